import root from '../../jest.config.js';

const { testEnvironment, extensionsToTreatAsEsm, transform } = root.projects[0];

/** Runs inside the node's namespaces, through run.ts. Every wait has a deadline of its own, before this one. */
export default {
  testEnvironment,
  extensionsToTreatAsEsm,
  transform,
  testMatch: ['<rootDir>/*.node.ts'],
  testTimeout: 1_200_000,
  maxConcurrency: 50,
  verbose: true,
};
