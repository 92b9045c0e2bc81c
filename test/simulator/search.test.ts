import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import type { Scores } from '../../src/simulator/scores.ts';
import { highestWithinBudget } from '../../src/simulator/search.ts';

test('finds what trying every load would, on any rising curve and for any budget and guess', () => {
  const share = fc.oneof(fc.constant(0), fc.double({ min: 0, max: 1, noNaN: true }));
  const property = fc.property(fc.array(share, { maxLength: 60 }), share, fc.nat(70), (unsorted, budget, guess) => {
    const shares = unsorted.toSorted((a, b) => a - b);
    const loads = shares.map((_, index) => index);
    const found = highestWithinBudget(loads, budget, (load) => ({ unservedShare: shares[load] }) as Scores, guess);
    expect(found?.desiredLoad).toBe(loads.findLast((load) => shares[load] <= budget));
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
