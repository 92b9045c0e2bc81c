const tier = (displayName, settings) => ({
  displayName,
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      '@swc/jest',
      { jsc: { target: 'es2022', parser: { syntax: 'typescript' }, experimental: { keepImportAttributes: true } } },
    ],
  },
  ...settings,
});

/** The sandbox gets its programs before any test starts, so that no test's deadline covers an install or a build. */
const onSandbox = {
  globalSetup: '<rootDir>/test/support/prepare-sandbox.js',
  setupFilesAfterEnv: ['<rootDir>/test/support/slow-tests.ts'],
};

export default {
  testTimeout: 30_000,
  maxConcurrency: 10,
  projects: [
    tier('unit', {
      testMatch: ['<rootDir>/test/**/*.test.ts'],
      testPathIgnorePatterns: ['<rootDir>/test/cluster/', '<rootDir>/test/long/'],
    }),
    tier('cluster', { testMatch: ['<rootDir>/test/cluster/**/*.test.ts'], ...onSandbox }),
    tier('long', { testMatch: ['<rootDir>/test/long/**/*.test.ts'], ...onSandbox }),
  ],
};
