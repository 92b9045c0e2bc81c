/** The part of `@jest/globals` that the pure tests use, on top of Mocha. tsconfig.json puts it in that module's place. */
import fc from 'fast-check';
import { bind } from 'jest-each';

export { expect } from 'expect';

// One counterexample kills a mutant, and nobody reads it, so it need not be made smaller.
fc.configureGlobal({ endOnFailure: true });

function withEach(mochaName) {
  const declare = (title, body) => globalThis[mochaName](title, body);
  return Object.assign(declare, { each: bind(declare, false) });
}

export const describe = withEach('describe');
export const test = withEach('it');

// Stryker starts a new process for each mutant that is reached while the files load, as the tables of some tests do.
// Where a test reaches the mutant too, that is not needed.
globalThis.after(() => {
  const coverage = globalThis.__stryker__?.mutantCoverage ?? { perTest: {} };
  for (const id of Object.values(coverage.perTest).flatMap(Object.keys)) delete coverage.static[id];
});
