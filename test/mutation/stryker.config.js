/**
 * `npm run test:mutation` breaks the pure code in one place at a time, and checks that a test fails each time.
 * A rerun tries only the code that changed and the tests that are new. After you edit a test, add `-- --force`.
 */
export default {
  mutate: ['src/decision/**/*.ts'],
  thresholds: { high: 95, low: 90, break: 90 },

  // Stryker cannot stop Jest at the first failure, and Jest loads every module again for each mutant. Mocha runs the
  // same files from memory.
  testRunner: 'mocha',
  mochaOptions: {
    // Quick files come first, because most mutants then die before a slow one starts.
    spec: ['test/decision/{band,demand,limits,stabilization}.test.ts', 'test/decision/*.test.ts'],
    // These take most of the time. Leaving them out can only lower the score.
    grep: '/^(?!.*(a day of|however long|lands in the band|never flap|always whole))/',
  },
  testRunnerNodeArgs: ['--import=tsx'],
  coverageAnalysis: 'perTest',
  concurrency: 1,
  // A timeout counts as a kill, so a busy machine must not cause one.
  timeoutMS: 60_000,
  dryRunTimeoutMinutes: 15,
  disableTypeChecks: false,
  ignorePatterns: ['/*', '!/src', '!/test', '!/package.json'],

  incremental: true,
  incrementalFile: 'coverage/mutation/incremental.json',
  tempDirName: 'coverage/mutation/work',
  reporters: ['progress', 'clear-text', 'html'],
  clearTextReporter: { reportTests: false, logTests: false },
  htmlReporter: { fileName: 'coverage/mutation/index.html' },
};
