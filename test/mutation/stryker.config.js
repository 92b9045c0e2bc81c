/**
 * `npm run test:mutation` breaks the pure code in one place at a time, and checks that a test fails each time.
 * A rerun tries only the code that changed and the tests that are new. After you edit a test, add `-- --force`.
 */
import { tmpdir } from 'node:os';

/** Text with a space in it is for people. Its wording is free to change, so no test pins it. Reasons are mutated. */
const wording = {
  shouldIgnore: ({ node }) =>
    (node.quasis?.map(({ value }) => value.raw) ?? [node.value]).some((text) => text?.includes?.(' '))
      ? 'wording for people'
      : undefined,
};
export const strykerPlugins = [{ kind: 'Ignore', name: 'wording', value: wording }];

const SLOW_TITLES = [
  'a day of',
  'however long',
  'lands? in the band',
  'probability pi',
  'calms down',
  'jumpy demand',
  'period of [12] s a steady scaler',
  'a night at zero',
  'the time while',
  'headroom does not keep',
  '^with (headroom|a budget|a fixed target and (a schedule|zero|Scrape))',
  'a budget stops growing',
];

export default {
  // The decision, and the controller's files that do no I/O.
  mutate: [
    'src/decision/**/*.ts',
    'src/controller/{api-failure,beat,cache/pod,cache/multi-map,decide/*}.ts',
    'src/controller/observe/{fleet,removal-order}.ts',
    'src/controller/apply/{victims,write-conditions}.ts',
    'src/controller/{state,report}/*.ts',
    '!src/controller/{state/status-store,report/report}.ts',
  ],
  plugins: ['@stryker-mutator/mocha-runner', import.meta.url],
  ignorers: ['wording'],
  thresholds: { high: 95, low: 90, break: 90 },

  // Stryker cannot stop Jest at the first failure, and Jest loads every module again for each mutant. Mocha runs the
  // same files from memory.
  testRunner: 'mocha',
  mochaOptions: {
    spec: ['test/{controller,decision}/*.test.ts'],
    // These take most of the time. Leaving them out can only lower the score.
    ignore: ['test/controller/{closed-loop,scrape}.test.ts', 'test/decision/{budget,properties}.test.ts'],
    grep: `/^(?!.*(${SLOW_TITLES.join('|')}))/`,
  },
  testRunnerNodeArgs: ['--import=tsx', '--max-old-space-size=1024'],
  coverageAnalysis: 'perTest',
  // Constants are left out: each would need a new process and every test.
  ignoreStatic: true,
  concurrency: 1,
  // A timeout counts as a kill, so a busy machine must not cause one.
  timeoutMS: 20_000,
  dryRunTimeoutMinutes: 15,
  disableTypeChecks: false,
  ignorePatterns: ['/*', '!/src', '!/test', '!/package.json'],

  incremental: true,
  incrementalFile: 'coverage/mutation/incremental.json',
  tempDirName: `${tmpdir()}/depas-mutation`,
  reporters: ['progress', 'clear-text', 'html'],
  clearTextReporter: { reportTests: false, logTests: false },
  htmlReporter: { fileName: 'coverage/mutation/index.html' },
};
