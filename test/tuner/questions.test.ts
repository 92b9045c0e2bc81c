import { describe, expect, test } from '@jest/globals';
import { TunerInputError } from '../../src/tuner/checks.ts';
import { correctness } from '../../src/tuner/cycle-correctness.ts';
import { minDelta, planMinDelta } from '../../src/tuner/min-delta.ts';
import { minReplicas, planMinReplicas } from '../../src/tuner/min-n.ts';

const PAPER = { desiredLoad: 0.8, probability: 0.99 };
const BINOMIAL = { ...PAPER, method: 'binomial' } as const;
const solved = (delta: number) => ({ kind: 'solved', delta });

describe('min n', () => {
  test.each([
    ['chernoff', [342, 154, 88, 58, 41]],
    ['binomial', [224, 103, 61, 41, 30]],
    ['chebyshev', [6393, 2855, 1617, 1044, 732]],
  ] as const)("by %s gives the paper's and SciPy's values", (method, expected) => {
    expect([0.05, 0.075, 0.1, 0.125, 0.15].map((delta) => minReplicas({ ...PAPER, delta, method }))).toEqual(expected);
  });

  test('by chebyshev uses the one-tailed formula in a band wider than a third', () => {
    expect(minReplicas({ ...PAPER, delta: 0.32, method: 'chebyshev' })).toBe(Math.ceil(99 * 1.5));
  });

  test('by binomial grows as the grid of loads gets finer', () => {
    expect(minReplicas({ ...BINOMIAL, delta: 0.05, loadStep: 0.0001 })).toBe(225);
    expect(minReplicas({ ...BINOMIAL, delta: 0.05, loadStep: 'exact' })).toBe(226);
  });

  test.each([0.1, 0.17, 0.3])('with exact loads is the least size that no load defeats, for δ = %d', (delta) => {
    const worst = (replicas: number) => {
      const loads = Array.from({ length: 5000 }, (_, index) => 0.8 + delta + ((0.8 - delta) * index) / 5000);
      return Math.min(...loads.map((load) => correctness({ replicas, load, delta, desiredLoad: 0.8 })));
    };
    const replicas = minReplicas({ ...BINOMIAL, delta, loadStep: 'exact' });
    expect(worst(replicas)).toBeGreaterThanOrEqual(0.99);
    expect(worst(replicas - 1)).toBeLessThan(0.99);
  });

  test('rounds up to its step', () => {
    const answers = [0.1, 50].map((replicasStep) => minReplicas({ ...PAPER, delta: 0.05, replicasStep }));
    expect(answers).toEqual([342, 350]);
  });

  test('reports rising progress through a binomial search', () => {
    const shares: number[] = [];
    planMinReplicas({ ...BINOMIAL, delta: 0.15 }).solve((share) => shares.push(share));
    expect(shares).toEqual(Array.from({ length: 11 }, (_, index) => (index + 1) / 40));
  });
});

describe('min δ', () => {
  test("rounds up, to six digits or to the paper's values", () => {
    expect(minDelta({ ...PAPER, replicas: 100 })).toEqual(solved(0.0933393));
    expect(minDelta({ ...PAPER, replicas: 100, deltaStep: 0.001 })).toEqual(solved(0.094));
    expect(minDelta({ ...PAPER, replicas: 1000, deltaStep: 0.001 })).toEqual(solved(0.03));
  });

  test.each([
    [25, 0.165],
    [100, 0.076],
    [250, 0.048],
    [1000, 0.024],
  ])('by binomial for %d replicas is %d', (replicas, delta) => {
    expect(minDelta({ ...BINOMIAL, replicas })).toEqual(solved(delta));
  });

  test.each([
    [8, 0.76],
    [0.008, 0.00076],
  ])('scales, with its grid, to a desired load of %d', (desiredLoad, delta) => {
    expect(minDelta({ ...BINOMIAL, replicas: 100, desiredLoad })).toEqual(solved(delta));
  });

  test('names the smallest fleet that has a solution', () => {
    expect(minDelta({ ...PAPER, replicas: 11 })).toEqual({ kind: 'unsolvable', smallestReplicas: 12 });
    const strict = { ...BINOMIAL, probability: 0.9999999 };
    expect(minDelta({ ...strict, replicas: 1 })).toEqual({ kind: 'unsolvable', smallestReplicas: 3 });
    expect(minDelta({ ...strict, replicas: 3 }).kind).toBe('solved');
  });

  test('reports progress within a search that has one long step', () => {
    const shares: number[] = [];
    planMinDelta({ ...BINOMIAL, replicas: 1e6 }).solve((share) => shares.push(share));
    expect(shares.filter((share) => share < 1).length).toBeGreaterThan(5);
    expect(shares).toEqual(shares.toSorted((a, b) => a - b));
    expect(shares.at(-1)).toBe(1);
  });

  test('by binomial solves a fleet that is too small for the bound', () => {
    // The worst load is the band's edge, where the cycle fails if no pod acts: (1 − ε)⁴ ≤ 0.01 from δ = 0.54702.
    expect(minDelta({ ...BINOMIAL, replicas: 4 })).toEqual(solved(0.548));
  });
});

describe('a wrong argument is refused by name', () => {
  const valid = { ...PAPER, replicas: 100, delta: 0.05, load: 1 };
  const cases = [
    [minDelta, 'replicas', [0, 1.5, 2 ** 31, NaN, '100', undefined]],
    [minDelta, 'desiredLoad', [0, 10, -1, null]],
    [minDelta, 'probability', [0, 1, 99]],
    [minDelta, 'method', ['chebyshev']],
    [minDelta, 'deltaStep', [0, 0.1]],
    [minDelta, 'loadStep', [0, 0.1, 'fine']],
    [minReplicas, 'delta', [0, 0.8, 1e-5, 1e-300]],
    [minReplicas, 'desiredLoad', [Infinity]],
    [minReplicas, 'probability', [1]],
    [minReplicas, 'method', ['newton']],
    [minReplicas, 'replicasStep', [0, Infinity]],
    [correctness, 'load', [-0.1, Infinity]],
    [correctness, 'delta', [0, 0.8]],
    [correctness, 'replicas', [0]],
  ] as const;

  test.each(cases.map(([ask, field, values]) => ({ ask, name: ask.name, field, values })))(
    '$field of $name',
    ({ ask, field, values }) => {
      for (const value of values) {
        expect(() => ask({ ...valid, [field]: value })).toThrow(TunerInputError);
        expect(() => ask({ ...valid, [field]: value })).toThrow(new RegExp(`^${field} `));
      }
    },
  );

  test('a binomial search that is too long', () => {
    expect(() => minReplicas({ ...BINOMIAL, delta: 0.001 })).toThrow('past its limit');
    expect(() => minDelta({ ...BINOMIAL, replicas: 1e6, loadStep: 'exact' })).toThrow('past its limit');
  });
});
