import { describe, expect, test } from '@jest/globals';
import { callsForChange } from '../../src/controller/decide/step.ts';
import { afterUnconfirmedWrite, afterWrite, newMemory } from '../../src/controller/state/memory.ts';
import { QUEUE, START_MS } from '../decision/world.ts';
import { decidedOn } from './cycles.ts';

const CPU = { type: 'Resource', resource: { name: 'cpu' } };
const FAILURE = { kind: 'failed', reason: 'NoData', message: 'None.' };
const serving = (count) => Array(count).fill({ state: 'serving', createdMs: 0, startedMs: 0, sinceMs: 0 });
const total = (load, rest) => ({ kind: 'total', sample: { load, timeMs: START_MS, windowMs: 0 }, ...rest });
const onQueue = (fields, replicas, reading, options) =>
  decidedOn({ metrics: [QUEUE], ...fields }, serving(replicas), [reading], options);

/** The seeds of four cycles in a row, none of which is applied. */
function seedsOf(fields, work) {
  let choice = {};
  return [1, 2, 3, 4].map(() => (choice = onQueue(fields, 10, total(work), { memory: choice.memory })).seed);
}

test('a fixed seed repeats a run, yet a draw that changed nothing is not repeated', () => {
  expect(seedsOf({ seed: 7 }, 8)).toEqual(seedsOf({ seed: 7 }, 8));
  expect(new Set(seedsOf({ seed: 7 }, 8)).size).toBe(4);
});

test('the time spent in the band does not change what a fixed seed draws', () => {
  expect(new Set(seedsOf({ seed: 7 }, 5)).size).toBe(1);
});

test('a count that someone else has set draws as if it were new', () => {
  const { memory } = onQueue({ seed: 7 }, 5, total(8));
  expect(onQueue({ seed: 7 }, 10, total(8), { memory }).seed).toBe(seedsOf({ seed: 7 }, 8)[0]);
});

test('with no seed, no two runs are alike', () => {
  expect(seedsOf({}, 8)).not.toEqual(seedsOf({}, 8));
});

test.each([
  [{}, {}, false],
  [{ paused: true }, {}, true],
  [{ dryRun: true }, {}, true],
  [{}, { hasRival: true }, true],
  [{}, { memory: afterUnconfirmedWrite({ ...newMemory('uid', false), replicas: 10 }, 5, START_MS) }, true],
])('whether hands are off with %j (%#)', (fields, options, handsOff) => {
  expect(onQueue(fields, 10, total(5), options).snapshot.observation.handsOff).toBe(handsOff);
});

test("a snapshot's desired load is the one in force", () => {
  const desiredLoadOf = (fields) => onQueue(fields, 10, total(5)).snapshot.settings.desiredLoad;
  expect(
    [{ desiredLoad: 0.61234 }, { desiredLoad: 0.61234, budget: { maxUnserved: 0.01 } }].map(desiredLoadOf),
  ).toEqual([0.61234, 0.612]);
});

describe('a failed metric', () => {
  const woken = afterWrite(newMemory('uid', true), { from: 0, to: 1, proposal: { kind: 'Wake' } }, START_MS);
  const counted = (replicas, readings, memory) => {
    const { observation } = decidedOn({ metrics: [QUEUE, CPU] }, serving(replicas), readings, { memory }).snapshot;
    return [observation.failedMetrics, observation.awaitedMetrics];
  };

  test('is awaited if it measures pods that have just been woken, or do not exist', () => {
    expect(counted(1, [FAILURE, FAILURE], woken)).toEqual([2, 1]);
    expect(counted(0, [total(0), FAILURE])).toEqual([1, 1]);
    expect(counted(1, [total(NaN), FAILURE])).toEqual([2, 0]);
  });

  test('is not one that was not read', () => expect(counted(0, [total(0), undefined])).toEqual([0, 0]));
});

describe('what is kept of a metric', () => {
  const averaged = (load) => total(load, { averageOverMs: 30_000, state: { load } });
  const after = (...cycles) =>
    cycles.reduce(
      ({ memory }, [reading, fields], index) =>
        onQueue(fields, 10, reading, { memory, nowMs: START_MS + index * 15_000 }),
      {},
    );
  const workOf = (choice) => choice.snapshot.observation.metrics[0].work.measured;

  test("is its source's state, and its average", () => {
    const choice = after([averaged(4)], [averaged(6)]);
    expect([workOf(choice), choice.memory.sourceStates[0].state]).toEqual([5, { load: 6 }]);
    expect(after([total(4)]).memory).toMatchObject({ averages: undefined, sourceStates: undefined });
  });

  test('outlasts a failure', () => {
    expect(after([averaged(4)], [FAILURE], [averaged(6)]).memory.averages[0].levels).toHaveLength(2);
  });

  test.each([
    [{ idleLoad: 1 }, 5],
    [{ desiredLoad: 0.4 }, 6],
    [{ external: { ...QUEUE.external, capacity: 2 } }, 6],
  ])('after an edit to %j averages %d', (edit, work) => {
    expect(workOf(after([averaged(4)], [averaged(6), { metrics: [{ ...QUEUE, ...edit }] }]))).toBe(work);
  });
});

test.each([
  [20, 21, false],
  [20, 19, false],
  [20, NaN, false],
  [20, 23, true],
  [20, 17, true],
  [30, 40, false],
  [30, 20, true],
  [10, 5, false],
  [10, 15, true],
])('whether %d pods, of 10 to 30, call for a change under a demand of %d', (replicas, pods, calls) => {
  const bounds = { minReplicas: 10, maxReplicas: 30 };
  expect(callsForChange(bounds, onQueue(bounds, replicas, total(pods / 2)).decision)).toBe(calls);
});

test('an unsafe order of removal reaches the decision', () => {
  const { proposal } = onQueue({}, 10, total(1), { unsafeRemovalOrder: true }).decision;
  expect(proposal.reason).toBe('UnsafeRemovalOrder');
});
