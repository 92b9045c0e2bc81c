import { describe, expect, test } from '@jest/globals';
import { bandFor } from '../../src/decision/target/band.ts';
import { draw } from '../../src/decision/draws.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { settingsOf } from './world.ts';

function drawMany(draws, input, trials) {
  const random = seededRandom(7);
  return Array.from({ length: trials }, () => draw({ draws, correctnessProbability: 0.99 }, input, random));
}

const shareInBand = (results, { demandPods, epsilon }) =>
  results.filter(({ replicas }) => Math.abs(demandPods / replicas - 1) < epsilon - 1e-9).length / results.length;

/** Four standard errors of a share. */
const margin = (probability, trials) => 4 * Math.sqrt((probability * (1 - probability)) / trials);

describe.each(['Independent', 'Coordinated', 'Auto'])('%s draws', (draws) => {
  test.each([
    ['removes itself', 25.4, 0.365],
    ['adds a pod', 52.6, 0.315],
    ['adds one pod beyond the certain two', 130.5, 0.2625],
  ])('each of 40 pods %s with probability pi', (_, demandPods, pi) => {
    const trials = 8000;
    const results = drawMany(draws, { replicas: 40, demandPods, epsilon: 0.1 }, trials);
    const acted = new Array(40).fill(0);
    for (const { acting } of results) for (const pod of acting) acted[pod]++;
    for (const count of acted) expect(Math.abs(count / trials - pi)).toBeLessThan(margin(pi, trials));
    const mean = results.reduce((sum, { replicas }) => sum + replicas, 0) / trials;
    expect(Math.abs(mean - demandPods)).toBeLessThan(draws === 'Coordinated' ? 0.03 : 0.15);
  });
});

test.each([
  [100, 0.094, 1.2, 0.999066],
  [100, 0.094, 1.0, 0.999459],
  [100, 0.094, 0.6, 0.94432],
  [100, 0.094, 0.4, 0.7677],
  [100, 0.094, 0.2, 0.506091],
  [1000, 0.03, 0.4, 0.770291],
])(
  'independent draws of %d pods with δ = %d at load %d land in the band with probability %d',
  (n, delta, load, exact) => {
    const input = { replicas: n, demandPods: (n * load) / 0.8, epsilon: delta / 0.8 };
    const trials = n > 100 ? 2000 : 10_000;
    const results = drawMany('Independent', input, trials);
    expect(results[0].correctnessProbability).toBeCloseTo(exact, 5);
    expect(Math.abs(shareInBand(results, input) - exact)).toBeLessThan(margin(exact, trials));
  },
);

describe.each([50, 150, 500])('Auto with %d pods', (replicas) => {
  const { epsilon } = bandFor(settingsOf(), replicas);
  test.each([0.25, 0.5, 0.75, 0.88, 1.13, 1.5, 1.9, 3.4])(
    'lands in the band at least P0 of the time from %d L0',
    (ratio) => {
      const input = { replicas, demandPods: replicas * ratio, epsilon };
      const results = drawMany('Auto', input, 1000);
      expect(results[0].correctnessProbability).toBeGreaterThanOrEqual(0.99);
      expect(shareInBand(results, input)).toBeGreaterThanOrEqual(0.99 - margin(0.99, 1000));
    },
  );
});

test('Auto tosses independent coins to grow a large fleet, and coordinates to halve it', () => {
  const { epsilon } = bandFor(settingsOf(), 500);
  const kindFor = (demandPods) => drawMany('Auto', { replicas: 500, demandPods, epsilon }, 1)[0].kind;
  expect([kindFor(700), kindFor(250)]).toEqual(['Independent', 'Coordinated']);
});

test.each([
  ['the only rounding inside the band', { demandPods: 3.2 }, [3], 1],
  ['more pods when neither rounding is inside', { demandPods: 1.6 }, [2], 0],
  ['either rounding when both are inside', { demandPods: 20.5 }, [20, 21], 1],
  ['more pods than the count last outgrown', { demandPods: 3.2, outgrownReplicas: 3 }, [4], 0],
  ['the count last outgrown once it suffices', { demandPods: 3, outgrownReplicas: 3 }, [3], 1],
  ['no extra pod for the rounding of samples', { demandPods: 20.009, roundsUp: true }, [20], 1],
  ['one for more than that', { demandPods: 20.011, roundsUp: true }, [21], 1],
  ['no extra pod for the error of a sum', { demandPods: 2.0000000000000004, outgrownReplicas: 2 }, [2], 1],
])('coordinated draws take %s', (_, input, counts, correctnessProbability) => {
  const results = drawMany('Coordinated', { replicas: 8, epsilon: 0.1, ...input }, 50);
  expect([...new Set(results.map(({ replicas }) => replicas))].sort()).toEqual(counts);
  expect(results[0].correctnessProbability).toBe(correctnessProbability);
});

test('small seeds give evenly spread first numbers', () => {
  const firsts = Array.from({ length: 2000 }, (_, seed) => seededRandom(seed)());
  expect(Math.abs(firsts.filter((value) => value < 0.5).length / 2000 - 0.5)).toBeLessThan(margin(0.5, 2000));
});

describe('with given random numbers', () => {
  function drawWith(draws, demandPods, numbers, fields = {}) {
    const input = { replicas: 4, demandPods, epsilon: 0.2, ...fields };
    return draw({ draws, correctnessProbability: 0.99 }, input, () => numbers.shift() ?? 0.5);
  }

  test.each([
    ['leave', 3, 0.25, [0, 3], 2],
    ['add a pod', 5, 0.25, [0, 3], 6],
    ['add a pod beyond the certain two', 13, 2.25, [0, 3], 14],
  ])('the pods whose coin is under pi %s', (_, demandPods, probability, acting, replicas) => {
    const drawn = drawWith('Independent', demandPods, [0.24, 0.25, 0.9, 0]);
    expect(drawn).toMatchObject({ kind: 'Independent', probability, acting, replicas });
  });

  test('a coordinated draw rounds up with the chance of the fraction, and picks as many pods as act', () => {
    const coordinated = (...numbers) => drawWith('Coordinated', 10.25, numbers);
    expect(coordinated(0.24, 0.75, 0, 0, 0)).toMatchObject({ kind: 'Coordinated', replicas: 11, acting: [1, 2, 3] });
    expect(coordinated(0.25, 0.49, 0.34, 0.5, 0.99)).toMatchObject({ replicas: 10, acting: [0, 3] });
  });

  test('coordinated draws stay so where coins would do, and a large sum gets no extra pod for its error', () => {
    expect(drawWith('Coordinated', 8, []).kind).toBe('Coordinated');
    expect(drawWith('Coordinated', 1000 + 1e-7, [0]).replicas).toBe(1000);
  });
});
