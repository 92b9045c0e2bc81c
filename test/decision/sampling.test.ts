import { expect, test } from '@jest/globals';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';
import { callsForChange, errorOfTotal, extrapolate, withError } from '../../src/decision/sampling.ts';
import { about, demandFor } from './worked.ts';
import { settingsOf, START_MS } from './world.ts';

const Z = Math.sqrt(2 * Math.log(100));

test.each([
  ['follows from the spread', [1, 3, 8], 12, Z * 12 * Math.sqrt(13 * (1 / 3 - 1 / 12))],
  ['of one pod takes its value for the spread', [3], 4, Z * 4 * 3 * Math.sqrt(1 - 1 / 4)],
  ['of all the pods is none', [1, 3, 8], 3, 0],
  ['of more pods than are left is none', [1, 3, 8], 2, 0],
  ['of an empty fleet is none', [], 0, 0],
])('the error of a sample %s', (_, sample, fleetSize, error) => {
  expect(errorOfTotal(sample, fleetSize, 0.99)).toBeCloseTo(error, 6);
});

test('a sample stands for the fleet in all that counts pods, and its loads stay', () => {
  const demandOfSize = (size) =>
    demandFor(10 * size, {
      podsForGrowing: 8 * size,
      podsForShrinking: 12 * size,
      outlierPods: 2 * size,
      mean: { pods: 6 * size, ratio: 3, isMemory: false },
      measuredPods: 4 * size,
      podsWithoutSample: 2 * size,
    });
  expect(extrapolate(demandOfSize(1), 2.5)).toEqual(demandOfSize(2.5));
  expect(extrapolate(demandFor(2), 3)).toEqual(demandFor(6, { outlierPods: 0 }));
});

test('an error widens both estimates, and no error leaves the doubts as they were', () => {
  const demand = demandFor(10, { growthDoubt: 'NewPods' });
  const doubts = { growthDoubt: 'FewReadings', shrinkDoubt: 'FewReadings' };
  expect(withError(demand, 3)).toMatchObject(about({ pods: 10, podsForGrowing: 7, podsForShrinking: 13, ...doubts }));
  expect(withError(demand, 30).podsForGrowing).toBe(0);
  expect(withError(demand, 0)).toEqual(demand);
});

test.each([
  [20, [21], false],
  [20, [19], false],
  [20, [], false],
  [20, [23], true],
  [20, [17], true],
  [30, [40], false],
  [30, [20], true],
  [10, [5], false],
  [10, [15], true],
])('whether %d pods, of 10 to 30, call for a change under a demand of %j', (replicas, pods, calls) => {
  const seen = { nowMs: START_MS, replicas, demands: pods.map((each) => demandFor(each)), failedMetrics: 0 };
  expect(callsForChange(settingsOf({ minReplicas: 10, maxReplicas: 30 }), seen, EMPTY_HISTORY)).toBe(calls);
});
