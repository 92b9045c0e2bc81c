import { expect, test } from '@jest/globals';
import { decideOn } from '../../src/controller/decide/decide.ts';
import { recall } from '../../src/controller/state/record.ts';
import { demandFrom, settingsOf, shared, START_MS } from '../decision/world.ts';

/** The seeds of four cycles in a row, none of which is applied. */
function seedsOf(fields, work) {
  const settings = settingsOf(fields);
  const demands = [demandFrom(shared(work)(10), 10, settings)];
  const observation = { nowMs: START_MS, replicas: 10, demands, failedMetrics: 0 };
  let choice = { memory: recall({}, 'uid', START_MS) };
  return [1, 2, 3, 4].map(() => (choice = decideOn({ spec: settings, settings, observation, ...choice })).seed);
}

test('a fixed seed repeats a run, yet a draw that changed nothing is not repeated', () => {
  expect(seedsOf({ seed: 7 }, 8)).toEqual(seedsOf({ seed: 7 }, 8));
  expect(new Set(seedsOf({ seed: 7 }, 8)).size).toBe(4);
});

test('the time spent in the band does not change what a fixed seed draws', () => {
  expect(new Set(seedsOf({ seed: 7 }, 5)).size).toBe(1);
});

test('with no seed, no two runs are alike', () => {
  expect(seedsOf({}, 8)).not.toEqual(seedsOf({}, 8));
});
