/** In which cycle a status is written out of turn. */
import { describe, expect, test } from '@jest/globals';
import { statusTiming, refreshSeconds } from '../../src/controller/report/status-timing.ts';

const ready = (reason, status = 'True') => ({ conditions: [{ type: 'Ready', status, reason }] });
const limited = (status, reason) => ({ conditions: [{ type: 'ScalingLimited', status, reason }] });
const times = (count, status) => Array(count).fill(status);

/** The cycles that write, after cycle 0 has written the first status. */
function writes([first, ...statuses], periodSeconds = 5) {
  let [stored, before] = [first, first];
  let { trend } = statusTiming(undefined, { stored: undefined, before: {}, next: first }, periodSeconds);
  return statuses.flatMap((next, index) => {
    const judged = statusTiming(trend, { stored, before, next }, periodSeconds);
    [trend, before] = [judged.trend, next];
    if (judged.writeNow) stored = next;
    return judged.writeNow ? [index + 1] : [];
  });
}

test('a status is refreshed after a whole number of periods, of a minute or, for a quick scaler, 70 s', () => {
  expect([1, 14, 15, 45, 600].map(refreshSeconds)).toEqual([70, 70, 60, 90, 600]);
});

test.each([
  [5, undefined, true],
  [15, undefined, true],
  [5, {}, true],
  [15, {}, false],
])("whether a term's first status is news at a period of %d s, with %j stored", (period, stored, writeNow) => {
  expect(statusTiming(undefined, { stored, before: {}, next: {} }, period).writeNow).toBe(writeNow);
});

test.each([
  ['target', { targetUID: 'a' }, { targetUID: 'b' }],
  ['window', { schedule: { open: [] } }, { schedule: { open: ['night'] } }],
  ["metric's problem", { metrics: [{}] }, { metrics: [{ reason: 'NoData' }] }],
  ['problem', ready('InBand'), ready('NoData', 'False')],
  ['cause of a problem', ready('PodsFailing', 'False'), ready('NoData', 'False')],
])('a new %s is written at once, at any period', (_, old, next) => {
  for (const period of [5, 15]) expect(writes([old, ...times(5, next)], period)).toEqual([1]);
});

test.each([
  ['reason to hold', ready('InBand'), ready('DoubtfulSamples')],
  ['limit', limited('False', 'DesiredWithinRange'), limited('True', 'TooManyReplicas')],
  ['count of pods with no sample', { metrics: [{}] }, { metrics: [{ podsWithoutSample: 1 }] }],
  ['wish', { decisions: [] }, { decisions: [{ to: 4 }] }],
  ['count of starting pods', { pods: { starting: 1 } }, { pods: { starting: 0 } }],
])('a new %s is written by a quick scaler once it has lasted three cycles', (_, old, next) => {
  const statuses = [old, ...times(5, next)];
  expect([writes(statuses), writes(statuses, 15), writes([old, next, next, ...times(12, old)])]).toEqual([[3], [], []]);
});

test('each recent flip of the verdict adds three cycles to the wait, and flips are forgotten in minutes', () => {
  const [calm, doubtful] = [ready('InBand'), ready('DoubtfulSamples')];
  expect(writes([calm, doubtful, calm, ...times(20, doubtful)])).toEqual([2 + 9]);
  // Five minutes leave 1/e of two flips.
  expect(writes([calm, doubtful, ...times(60, calm), ...times(20, doubtful)])).toEqual([61 + 5]);
});

describe('a load, as a share of the desired one,', () => {
  test.each([
    ['is written after three cycles over 15% higher', [1, 1, 1.16, 1.16, 1.16, 1.16, 1.16], [4]],
    ['or lower', [1, 0.84, 0.84, 0.84], [3]],
    ['but not for less', [1, 1.14, 1.14, 1.14], []],
    ['nor for a doubling that is small beside the target', [0.1, 0.2, 0.2, 0.2], []],
    ['nor for a move that is small beside the load', [4, 4.5, 4.5, 4.5], []],
    ['nor if one of the three is back', [1, 2, 1, 2], []],
    ['nor within the range of the last minute', [1, 2, ...times(11, 1), 2, 2, 2], []],
    ['which is all that counts', [1, 2, ...times(12, 1), 2, 2, 2], [16]],
    ['and starts afresh after a move', [1, 2, 2, 2, 1, 1, 1], [3, 6]],
  ])('%s', (_, loads, cycles) => {
    const statusAt = (load) => ({ metrics: [{ load: 0.5 }, { load: load / 4, desiredLoad: 0.25 }] });
    expect(writes(loads.map(statusAt))).toEqual(cycles);
  });
});
