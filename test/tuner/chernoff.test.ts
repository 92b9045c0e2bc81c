import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { logWorstMiss } from '../../src/tuner/chernoff-bound.ts';
import { chernoffMinEpsilon, smallestSolvableFleet, solveMinEpsilon } from '../../src/tuner/chernoff-min-delta.ts';
import { chebyshevReplicas, chernoffMinReplicas } from '../../src/tuner/min-n.ts';
import { holdsAtEveryLoad } from '../../src/tuner/binomial-search.ts';
import { B1, B2, referenceMinEpsilon, referenceMinN } from './paper-reference.ts';

const SEEDED = { seed: 2012, numRuns: 60 };
const FINE = { p: 1e-3, epsilon: 1e-8, n: 1e-4 };

const between = (low: number, high: number) => fc.noBias(fc.nat(1e6)).map((k) => low + ((high - low) * k) / 1e6);
const fleets = (most: number) => between(0, Math.log(most)).map((log) => Math.round(Math.exp(log)));
const probabilities = fc.oneof(
  between(0.01, 0.99),
  between(2, 7).map((nines) => 1 - 10 ** -nines),
);

/** The paper's lower bound on correctness, at the worst of 2,000 loads. */
function worstOnGrid(replicas: number, epsilon: number) {
  const { min } = Math;
  let worst = 1;
  for (let p = epsilon; p < 1; p += 5e-4) worst = min(worst, (p <= 1 - 2 * epsilon ? B1 : B2)(p, epsilon, replicas));
  return worst;
}

test('the search for the worst load is never beaten by a grid, for any n and ε', () => {
  const beaten = [];
  for (let epsilon = 0.002; epsilon < 0.99; epsilon += Math.min(epsilon / 2, 0.01)) {
    for (const exponent of [0.1, 0.2, 0.4, 0.8, 2, 4]) {
      const replicas = Math.ceil(exponent / epsilon ** 2);
      const miss = Math.exp(logWorstMiss(replicas, epsilon));
      if (1 - worstOnGrid(replicas, epsilon) > miss * (1 + 1e-8) + 1e-15) beaten.push({ replicas, epsilon });
    }
  }
  expect(beaten).toEqual([]);
});

describe('Chernoff min δ', () => {
  test.each([
    [12, 0.297965],
    [25, 0.196409],
    [100, 0.093339],
    [250, 0.058519],
    [1000, 0.02915],
    [10_000, 0.009208],
  ])('for %d replicas is %d, as SciPy finds', (replicas, delta) => {
    expect(Math.abs(chernoffMinEpsilon(replicas, 0.99)! * 0.8 - delta)).toBeLessThan(1e-6);
  });

  test.each([
    [1e-300, 2],
    [0.9, 6],
    [0.95, 8],
    [0.99, 12],
    [0.999, 18],
    [1 - 2 ** -53, 91],
  ])('for P0 = %d has a solution from %d replicas', (probability, smallest) => {
    expect(smallestSolvableFleet(probability)).toBe(smallest);
    expect(chernoffMinEpsilon(smallest - 1, probability)).toBeUndefined();
    expect(chernoffMinEpsilon(smallest, probability)).toBeLessThan(0.5);
  });

  test("first narrows to the HPA's tolerance at 136 replicas", () => {
    expect(chernoffMinEpsilon(135, 0.99)).toBeGreaterThan(0.1);
    expect(chernoffMinEpsilon(136, 0.99)).toBeLessThan(0.1);
  });

  test("agrees with the paper's grid algorithm, from the safe side", () => {
    const agrees = fc.property(fleets(1e6), probabilities, (replicas, probability) => {
      const ours = chernoffMinEpsilon(replicas, probability);
      const reference = referenceMinEpsilon(replicas, probability, FINE);
      if (reference === undefined) return expect(ours).toBeUndefined();
      expect(Math.abs(ours! - reference)).toBeLessThan(1e-5);
      expect(worstOnGrid(replicas, ours!)).toBeGreaterThanOrEqual(probability);
    });
    fc.assert(agrees, SEEDED);
  });

  test('keeps its promise by the exact binomial sum, at every load', () => {
    const holds = fc.property(fleets(500), probabilities, (extra, probability) => {
      const replicas = smallestSolvableFleet(probability) + extra - 1;
      return holdsAtEveryLoad(replicas, chernoffMinEpsilon(replicas, probability)!, probability, { kind: 'exact' });
    });
    fc.assert(holds, SEEDED);
  });

  test.each([1e-300, 0.99, 1 - 2 ** -53])('for P0 = %d tends to √(ln(2/(1 − P0))/4n) in the largest fleets', (P0) => {
    const limit = Math.sqrt(Math.log(2 / (1 - P0)) / (4 * 2 ** 31));
    expect(chernoffMinEpsilon(2 ** 31, P0)! / limit).toBeCloseTo(1, 5);
  });

  test('gives the same answers after its cache has overflowed', () => {
    for (let replicas = 12; replicas < 8300; replicas++) chernoffMinEpsilon(replicas, 0.5);
    for (let percent = 50; percent < 90; percent++) {
      for (const replicas of [100, 8299, 100]) {
        expect(chernoffMinEpsilon(replicas, percent / 100)).toBe(solveMinEpsilon(replicas, percent / 100));
      }
    }
  });
});

describe('Chernoff min n', () => {
  test("agrees with the paper's grid algorithm, from the safe side, and is under the Chebyshev n", () => {
    const agrees = fc.property(between(0.01, 0.9), between(0.8, 0.9999), (epsilon, probability) => {
      const ceiling = chebyshevReplicas(epsilon, probability);
      const ours = chernoffMinReplicas(epsilon, probability);
      expect([0, 1]).toContain(ours - referenceMinN(epsilon, probability, ceiling, FINE));
      expect(ours).toBeLessThanOrEqual(ceiling);
    });
    fc.assert(agrees, SEEDED);
  });

  test('undoes min δ', () => {
    const undoes = fc.property(fleets(100_000), probabilities, (extra, probability) => {
      const replicas = smallestSolvableFleet(probability) + extra;
      expect(chernoffMinReplicas(chernoffMinEpsilon(replicas, probability)!, probability)).toBe(replicas);
    });
    fc.assert(undoes, SEEDED);
  });
});
