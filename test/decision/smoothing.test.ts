import { describe, expect, test } from '@jest/globals';
import { MOST_PODS } from '../../src/decision/evidence/evidence.ts';
import { smooth } from '../../src/decision/evidence/smoothing.ts';
import { about } from './worked.ts';
import { START_MS } from './world.ts';

const repeat = (times, ...values) => Array(times).fill(values).flat();

/** Evidence at a desired load of 1, so that work and pods are the same numbers. */
const workOf = (measured, { low = measured, high = measured, lowDoubt, ...rest } = {}) => ({
  metric: { desiredLoad: 1 },
  work: { low, measured, high, lowDoubt },
  extraPods: [],
  vetoes: [],
  podsWithoutSample: 0,
  ...rest,
});

/** The cycles before had the demands in `past`, a period apart. The last of them was `gap` seconds ago. */
function smoothed(past, demand, { window = 10, period = 10, gap = period, span = period, ...rest } = {}) {
  const { isSampled = false, wasSampled = () => isSampled } = rest;
  const levels = past.map((pods, index) => ({
    ...workOf(pods).work,
    podsWithoutSample: 0,
    timeMs: START_MS - (gap + (past.length - 1 - index) * period) * 1000,
    spanMs: period * 1000,
    isSampled: wasSampled(index),
  }));
  const now = { timeMs: START_MS, spanMs: span * 1000, isSampled };
  const rules = { windowMs: window * 1000, periodMs: period * 1000 };
  const result = smooth(typeof demand === 'number' ? workOf(demand) : demand, now, levels, rules);
  return { ...result, work: result.evidence.work };
}

/** The formula in smoothing.ts. */
const towards = (from, to, noise) =>
  Math.abs(to - from) <= noise ? from : from + (to - from) * (1 - (noise / (to - from)) ** 4);

describe('with no noise', () => {
  test.each([30, 2, 0])('a step from 10 to %d is followed at once', (pods) => {
    const expected = { measured: pods, low: pods, high: pods };
    expect(smoothed(repeat(19, 10), pods).work).toMatchObject(about(expected));
  });

  test.each([
    ['a window of three cycles is their mean', { window: 30 }, 20],
    ['a cycle that is partly in the window counts in part', { window: 15 }, 30],
    ['a late cycle stands for the time since the last', { window: 40, gap: 30 }, 32.5],
    ['after a longer gap, it stands for its own span', { window: 41, gap: 31, span: 5 }, 20],
    ['a window under a period is the last cycle, even an early one', { window: 1, gap: 5 }, 40],
    ['one that is over half a period early shares it', { window: 1, gap: 4 }, 34],
  ])('from 10 to 40, %s', (_, timing, pods) => {
    expect(smoothed(repeat(19, 10), 40, timing).work.measured).toBeCloseTo(pods, 6);
  });
});

describe('with noise', () => {
  // Neighbours differ by 2, so one level deviates by √2.
  const past = [...repeat(9, 99, 101), 99];
  const estimate = (last, deviation, doubt = 0) =>
    towards(towards((1899 + last) / 20 - doubt, (299 + last) / 4, 2 * deviation), last, 4 * deviation);

  test('a level within the noise gives the long mean, and growth starts two deviations under it', () => {
    expect(smoothed(past, 101, { isSampled: true }).work).toMatchObject(
      about({ measured: 100, low: 100 - 2 * Math.sqrt(2 / 20), high: 100 }),
    );
  });

  test.each([108, 130, 85])('a step to %d is followed as far as it stands out', (last) => {
    expect(smoothed(past, last, { isSampled: true }).work.measured).toBeCloseTo(estimate(last, Math.SQRT2), 6);
  });

  test('a reading of all the pods allows more for a short history', () => {
    expect(smoothed(past, 112).work.measured).toBeCloseTo(estimate(112, Math.SQRT2 * (1 + 2 / Math.sqrt(20))), 6);
  });

  test("the samples' noise is not held against a reading of all the pods", () => {
    const { work, levels } = smoothed(past, 103, { wasSampled: (index) => index % 2 === 0 });
    expect([work.measured, levels.length]).toEqual([103, 20]);
  });

  test('a sample is judged with the readings of all the pods before it', () => {
    expect(smoothed(past, 101, { isSampled: true, wasSampled: () => false }).work.measured).toBeCloseTo(100, 6);
  });

  /** With the last level at the long mean, this is two deviations of that mean. */
  const doubtOf = (levels, window) => {
    const { work } = smoothed(levels.slice(0, -1), levels.at(-1), { window, isSampled: true });
    return work.measured - work.low;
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
    expect(smoothed(bursts.slice(0, -1), 40, { window: 40 }).work.low).toBeCloseTo(40, 6);
  });

  test('what a cycle adds for doubt is not averaged away', () => {
    const demand = workOf(101, { high: 104 });
    expect(smoothed(past, demand).work).toMatchObject(about({ measured: 100, high: 103 }));
  });
});

test("a cycle's doubts count for as long as it is in the window", () => {
  const doubtful = smoothed([], workOf(10, { low: 4, high: 16 })).levels;
  const now = { timeMs: START_MS + 10_000, spanMs: 10_000, isSampled: false };
  const { evidence } = smooth(workOf(10), now, doubtful, { windowMs: 20_000, periodMs: 10_000 });
  expect(evidence.work).toMatchObject(about({ measured: 10, low: 7, high: 13 }));
});

test("a pod's absence is not taken for less work once it has come back", () => {
  const missing = workOf(9, { extraPods: [{ doubt: 'NoSample', pods: 1, work: 0 }] });
  const { levels, work } = smoothed([], missing);
  const now = { timeMs: START_MS + 10_000, spanMs: 10_000, isSampled: false };
  const back = smooth(workOf(10), now, levels, { windowMs: 20_000, periodMs: 10_000 }).evidence.work;
  expect([work.high, back]).toMatchObject(about([9, { measured: 9.5, high: 10, highDoubt: 'NoSample' }]));
});

test.each([
  ['a low estimate', 8, 'NewPods'],
  ['none', 10, 'FewReadings'],
])("a cycle's own doubt about growth is named if it had %s", (_, low, lowDoubt) => {
  expect(smoothed([10], workOf(10, { low, lowDoubt: 'NewPods' })).work).toMatchObject({ low, lowDoubt });
});

test.each([
  [10, 5.9, ['growth', 'shrink']],
  [10, 6, []],
  [2, 2, []],
])('a window of %d s with %d s of readings forbids %j', (window, span, forbidden) => {
  expect(smoothed([], 30, { window, span }).evidence.vetoes.map(({ forbids }) => forbids)).toEqual(forbidden);
});

test('the fleet is idle by the average, and not by one quiet reading', () => {
  const isIdle = (past) =>
    smoothed(past, workOf(0, { metric: { desiredLoad: 1, idleLoad: 1 } }), { window: 20 }).evidence.idle;
  expect([isIdle([2]), isIdle([2.1])]).toEqual([true, false]);
});

test.each([
  ['twenty windows', { window: 20 }, 40],
  ['twenty periods, if those are longer', { window: 1 }, 20],
  ['nothing from this instant or later', { gap: -10 }, 20],
])('the levels that are kept cover %s', (_, timing, count) => {
  expect(smoothed(repeat(50, 10), 10, timing).levels).toHaveLength(count);
});

test('an absurd demand is remembered as a finite one', () => {
  const { levels, work } = smoothed([], Infinity);
  expect([levels[0], work]).toMatchObject(repeat(2, { low: MOST_PODS, high: MOST_PODS }));
});

test('the demand dates from the start of the window, or of older samples', () => {
  const startOf = (windowStartMs) => smoothed([], workOf(10, { windowStartMs })).evidence.windowStartMs;
  expect([undefined, START_MS - 1, 5].map(startOf)).toEqual([undefined, START_MS - 10_000, 5]);
});
