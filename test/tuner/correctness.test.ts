import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { exactCorrectness, isInBand } from '../../src/tuner/correctness.ts';

/** Adds the pods one by one, and judges every outcome in whole numbers. The load and ε are in hundredths of L0. */
function byEnumeration(replicas: number, load: number, epsilon: number) {
  if (Math.abs(load - 100) < epsilon) return 1;
  const indicator = Math.abs(load - 100);
  const p = load < 100 ? indicator / 100 : (indicator % 100) / 100;
  let chances = [1];
  for (let pod = 0; pod < replicas; pod++) {
    const before = chances;
    chances = [...before, 0].map((chance, acting) => chance * (1 - p) + (before[acting - 1] ?? 0) * p);
  }
  return chances.reduce((sum, chance, acting) => {
    const pods = load < 100 ? replicas - acting : replicas * (1 + Math.floor(indicator / 100)) + acting;
    return Math.abs(replicas * load - pods * 100) < pods * epsilon ? sum + chance : sum;
  }, 0);
}

test.each([
  [100, 0.094, 1.2, 0.999066],
  [100, 0.094, 1.0, 0.999459],
  [100, 0.094, 0.6, 0.94432],
  [100, 0.094, 0.4, 0.7677],
  [100, 0.094, 0.2, 0.506091],
  [1000, 0.03, 0.4, 0.770291],
])('%d replicas with δ = %d at a load of %d are correct with probability %d, as SciPy finds', (n, delta, load, P) => {
  expect(exactCorrectness(n, load / 0.8, delta / 0.8)).toBeCloseTo(P, 6);
});

test('matches an enumeration of every outcome, in both directions and past twice the desired load', () => {
  const upTo = (min: number, max: number, unit = 1) => fc.integer({ min, max }).map((k) => k * unit);
  // Multiples of five put many outcomes exactly on an edge.
  const loads = fc.oneof(upTo(0, 400), upTo(0, 80, 5));
  const epsilons = fc.oneof(upTo(1, 99), upTo(1, 10, 5));
  const matches = fc.property(upTo(1, 60), loads, epsilons, (replicas, load, epsilon) => {
    expect(exactCorrectness(replicas, load / 100, epsilon / 100)).toBeCloseTo(
      byEnumeration(replicas, load, epsilon),
      12,
    );
  });
  fc.assert(matches, { seed: 2012, numRuns: 400 });
});

test('a load on an edge is outside the band, whichever way its digits round', () => {
  for (const load of [0.72, 0.88]) expect(isInBand(load / 0.8, 0.08 / 0.8)).toBe(false);
  for (const load of [0.7200001, 0.8799999]) expect(isInBand(load / 0.8, 0.08 / 0.8)).toBe(true);
});

test('a cycle that removes every pod is not correct', () => {
  expect(exactCorrectness(10, 0, 0.1)).toBe(0);
});

test('the largest fleet follows the normal curve', () => {
  const replicas = 2 ** 31;
  expect(exactCorrectness(replicas, 0.5, 1 / Math.sqrt(replicas))).toBeCloseTo(0.682689, 4);
});
