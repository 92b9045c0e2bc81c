import { describe, expect, test } from '@jest/globals';
import { MOST_PODS } from '../../src/decision/estimate.ts';
import { smooth } from '../../src/decision/evidence/smoothing.ts';
import { about, demandFor } from './worked.ts';
import { START_MS } from './world.ts';

const repeat = (times, ...values) => Array(times).fill(values).flat();

/** The cycles before had the demands in `past`, a period apart. The last of them was `gap` seconds ago. */
function smoothed(past, demand, { window = 10, period = 10, gap = period, span = period, ...rest } = {}) {
  const { replicas = 10, isSampled = false, wasSampled = () => isSampled } = rest;
  const levels = past.map((pods, index) => ({
    ...demandFor(pods),
    timeMs: START_MS - (gap + (past.length - 1 - index) * period) * 1000,
    spanMs: period * 1000,
    isSampled: wasSampled(index),
  }));
  const now = { timeMs: START_MS, spanMs: span * 1000, isSampled };
  const rules = { windowMs: window * 1000, periodMs: period * 1000, replicas };
  return smooth(typeof demand === 'number' ? demandFor(demand) : demand, now, levels, rules);
}

/** The formula in smoothing.ts. */
const towards = (from, to, noise) =>
  Math.abs(to - from) <= noise ? from : from + (to - from) * (1 - (noise / (to - from)) ** 4);

describe('with no noise', () => {
  test.each([30, 2, 0])('a step from 10 to %d is followed at once', (pods) => {
    const expected = { pods, podsForGrowing: pods, podsForShrinking: pods };
    expect(smoothed(repeat(19, 10), pods).demand).toMatchObject(about(expected));
  });

  test.each([
    ['a window of three cycles is their mean', { window: 30 }, 20],
    ['a cycle that is partly in the window counts in part', { window: 15 }, 30],
    ['a late cycle stands for the time since the last', { window: 40, gap: 30 }, 32.5],
    ['after a longer gap, it stands for its own span', { window: 41, gap: 31, span: 5 }, 20],
    ['a window under a period is the last cycle, even an early one', { window: 1, gap: 5 }, 40],
    ['one that is over half a period early shares it', { window: 1, gap: 4 }, 34],
  ])('from 10 to 40, %s', (_, timing, pods) => {
    expect(smoothed(repeat(19, 10), 40, timing).demand.pods).toBeCloseTo(pods, 6);
  });
});

describe('with noise', () => {
  // Neighbours differ by 2, so one level deviates by √2.
  const past = [...repeat(9, 99, 101), 99];
  const estimate = (last, deviation, doubt = 0) =>
    towards(towards((1899 + last) / 20 - doubt, (299 + last) / 4, 2 * deviation), last, 4 * deviation);

  test('a level within the noise gives the long mean, and growth starts two deviations under it', () => {
    expect(smoothed(past, 101, { isSampled: true }).demand).toMatchObject(
      about({ pods: 100, podsForGrowing: 100 - 2 * Math.sqrt(2 / 20), podsForShrinking: 100 }),
    );
  });

  test.each([108, 130, 85])('a step to %d is followed as far as it stands out', (last) => {
    expect(smoothed(past, last, { isSampled: true }).demand.pods).toBeCloseTo(estimate(last, Math.SQRT2), 6);
  });

  test('a reading of all the pods allows more for a short history', () => {
    expect(smoothed(past, 112).demand.pods).toBeCloseTo(estimate(112, Math.SQRT2 * (1 + 2 / Math.sqrt(20))), 6);
  });

  test("the samples' noise is not held against a reading of all the pods", () => {
    const { demand, levels } = smoothed(past, 103, { wasSampled: (index) => index % 2 === 0 });
    expect([demand.pods, levels.length]).toEqual([103, 20]);
  });

  test('a sample is judged with the readings of all the pods before it', () => {
    expect(smoothed(past, 101, { isSampled: true, wasSampled: () => false }).demand.pods).toBeCloseTo(100, 6);
  });

  /** With the last level at the long mean, this is two deviations of that mean. */
  const doubtOf = (levels, window) => {
    const { demand } = smoothed(levels.slice(0, -1), levels.at(-1), { window, isSampled: true });
    return demand.pods - demand.podsForGrowing;
  };

  test.each([
    ['two levels show no noise', [99, 101], 10, 0],
    ['three do', [99, 101, 99], 10, 2 * Math.sqrt(2 / 3)],
    ['a difference of three times the usual is noise', [100, 101, 100, 103, 102], 10, 2 * Math.sqrt(12 / 8 / 5)],
    ['a short history is judged by single levels', repeat(6, 99, 101), 40, 2 * Math.sqrt(2 / 12)],
    ['noise that cancels within a window is none', repeat(15, 99, 101), 20, 0],
    ['noise that lasts counts in full', repeat(8, 99, 99, 101, 101).slice(1), 20, 2 * Math.sqrt(1 / 15.5)],
  ])('%s', (_, levels, window, doubt) => expect(doubtOf(levels, window)).toBeCloseTo(doubt, 6));

  test('bursts every few windows are not noise', () => {
    const bursts = repeat(8, 10, 10, 10, 10, 10, 10, 10, 10, 40, 40, 40, 40);
    expect(smoothed(bursts.slice(0, -1), 40, { window: 40 }).demand.podsForGrowing).toBeCloseTo(40, 6);
  });

  test('what a cycle adds for doubt or for replacements is not averaged away', () => {
    const demand = demandFor(101, { podsForGrowing: 102, podsForShrinking: 104 });
    expect(smoothed(past, demand).demand).toMatchObject(about({ pods: 100, podsForShrinking: 103 }));
  });
});

test("a cycle's doubts count for as long as it is in the window", () => {
  const doubtful = smoothed([], demandFor(10, { podsForGrowing: 4, podsForShrinking: 16 })).levels;
  const now = { timeMs: START_MS + 10_000, spanMs: 10_000, isSampled: false };
  const { demand } = smooth(demandFor(10), now, doubtful, { windowMs: 20_000, periodMs: 10_000, replicas: 10 });
  expect(demand).toMatchObject(about({ pods: 10, podsForGrowing: 7, podsForShrinking: 13 }));
});

test('pods that are written off are replaced at once where there is no noise', () => {
  const demand = demandFor(10, { podsForGrowing: 12, podsForShrinking: 12 });
  expect(smoothed(repeat(19, 10), demand).demand.podsForGrowing).toBeCloseTo(12, 6);
});

test.each([
  ['a low estimate', 8, 'NewPods'],
  ['none', 10, 'FewReadings'],
])("a cycle's own doubt about growth is named if it had %s", (_, podsForGrowing, growthDoubt) => {
  const demand = demandFor(10, { podsForGrowing, growthDoubt: 'NewPods', shrinkDoubt: 'NoSample' });
  expect(smoothed([10], demand).demand).toMatchObject({ podsForGrowing, growthDoubt, shrinkDoubt: 'NoSample' });
});

test.each([
  [30, 10, 5.9, [10, 30]],
  [3, 10, 5.9, [3, 10]],
  [30, 10, 6, [30, 30]],
  [3, 2, 2, [3, 3]],
])(
  'a demand of %d on 10 pods, with a window of %d s and %d s of readings, is between %j',
  (pods, window, span, ends) => {
    const { demand } = smoothed([], pods, { window, span });
    expect([demand.podsForGrowing, demand.podsForShrinking]).toEqual(about(ends));
    expect(demand.shrinkDoubt).toBe(ends[0] === ends[1] ? undefined : 'FewReadings');
  },
);

test.each([
  ['twenty windows', { window: 20 }, 40],
  ['twenty periods, if those are longer', { window: 1 }, 20],
  ['nothing from this instant or later', { gap: -10 }, 20],
])('the levels that are kept cover %s', (_, timing, count) => {
  expect(smoothed(repeat(50, 10), 10, timing).levels).toHaveLength(count);
});

test('an absurd demand is remembered as a finite one', () => {
  const { levels, demand } = smoothed([], Infinity);
  expect([levels[0], demand]).toMatchObject(repeat(2, { podsForGrowing: MOST_PODS, podsForShrinking: MOST_PODS }));
});

test('the demand dates from the start of the window, or of older samples', () => {
  const startOf = (windowStartMs) => smoothed([], demandFor(10, { windowStartMs })).demand.windowStartMs;
  expect([undefined, START_MS - 1, 5].map(startOf)).toEqual([START_MS - 10_000, START_MS - 10_000, 5]);
});
