/** The part of `@jest/globals` that the pure tests use, on top of Mocha. tsconfig.json puts it in that module's place. */
import fc from 'fast-check';
import { bind } from 'jest-each';

export { expect } from 'expect';

// Nobody reads the failure that kills a mutant, so it needs no smaller counterexample and no stack.
fc.configureGlobal({ endOnFailure: true });
Error.stackTraceLimit = 0;

const withEach = (declare) => Object.assign(declare, { each: bind(declare, false) });

// All tests go into Mocha's root suite, so that they can run in any order.
const groups = [];
export const describe = withEach((title, body) => {
  groups.push(title);
  body();
  groups.pop();
});
export const test = withEach((title, body) => globalThis.it([...groups, title].join(' '), body));

// A mutant's run ends at the first failure, and the next mutant is its neighbour. So the test that failed goes first,
// and the others follow from the quickest to the slowest.
globalThis.after(function () {
  const rank = ({ state, duration = 0 }) => (state === 'failed' ? -1 : duration);
  this.test.parent.tests.sort((one, other) => rank(one) - rank(other));
});

// Stryker starts a new process for each mutant that is reached while the files load, as the tables of some tests do.
// Where a test reaches the mutant too, that is not needed.
globalThis.after(() => {
  const coverage = globalThis.__stryker__?.mutantCoverage ?? { perTest: {} };
  for (const id of Object.values(coverage.perTest).flatMap(Object.keys)) delete coverage.static[id];
});
