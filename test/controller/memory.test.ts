import { describe, expect, test } from '@jest/globals';
import { afterCount, afterPods, afterUnconfirmedWrite, afterWrite } from '../../src/controller/state/memory.ts';
import { recall } from '../../src/controller/state/record.ts';

const members = (sparePods, lastRemovalMs = 0, draining = []) => ({
  pods: Array(5 + sparePods).fill({ state: 'serving' }),
  draining,
  scale: { replicas: 5 },
  removalsMs: [lastRemovalMs],
});

test('a shrink lasts until its last pod goes, and later churn does not prolong it', () => {
  let memory = recall({ observedGeneration: -1 }, 'uid', 0);
  const lastShrinkAfter = (lastRemovalMs, sparePods) => {
    memory = afterPods(memory, members(sparePods, lastRemovalMs), lastRemovalMs);
    return memory.history.lastShrinkMs;
  };
  ({ memory } = afterCount(memory, 500, 0));
  expect(lastShrinkAfter(500, 0)).toBeUndefined();

  ({ memory } = afterCount(memory, 20, 1000));
  expect(lastShrinkAfter(500, 480)).toBe(1000);
  expect(lastShrinkAfter(2000, 200)).toBe(2000);
  expect(lastShrinkAfter(3000, 0)).toBe(3000);
  expect(lastShrinkAfter(4000, 0)).toBe(3000);

  ({ memory } = afterCount(memory, 10, 5000));
  expect(lastShrinkAfter(6000, 0)).toBe(6000);
});

/** A memory that has seen this count, and has drawn twice at it. */
const at = (replicas) => ({ ...afterCount(recall({}, 'uid', 0), replicas, 0).memory, drawsAtCount: 2 });
const wrote = (memory, to, kind = 'Draw') =>
  afterWrite(memory, { from: memory.replicas, to, proposal: { kind } }, 1000);

describe('a change of the count', () => {
  test('is none at the first sight of a target, or at the same count', () => {
    expect(afterCount(recall({}, 'uid', 0), 5, 0).overwrittenReplicas).toBeUndefined();
    expect(afterCount(at(5), 5, 1000)).toEqual({ memory: at(5) });
  });

  test('that we wrote counts against rate policies, and is not blamed on another writer', () => {
    const { memory, overwrittenReplicas } = afterCount(wrote(at(5), 3), 3, 2000);
    expect(overwrittenReplicas).toBeUndefined();
    expect(memory).toMatchObject({ ownsZero: false, drawsAtCount: 0 });
    expect(memory.history).toMatchObject({ changes: [{ timeMs: 1000, from: 5, to: 3 }], lastShrinkMs: 1000 });
  });

  test('shows that a count was outgrown only if draws caused it', () => {
    const unconfirmed = afterCount(afterUnconfirmedWrite(at(5), 8, 0), 8, 1000).memory;
    const memories = [wrote(at(5), 8), wrote(at(5), 8, 'Fallback'), unconfirmed];
    expect(memories.map(({ history }) => history.outgrownReplicas)).toEqual([7, undefined, undefined]);
  });

  test.each([
    [3, 1000],
    [8, undefined],
  ])('by another writer, from 5 to %d, is noticed and uses up no policy', (to, lastShrinkMs) => {
    const { memory, overwrittenReplicas } = afterCount(at(5), to, 1000);
    expect([overwrittenReplicas, memory.replicas, memory.drawsAtCount]).toEqual([5, to, 0]);
    expect([memory.history.changes, memory.history.lastShrinkMs]).toEqual([[], lastShrinkMs]);
  });

  test('is ours if it is any of the writes that had no answer', () => {
    const unsure = afterUnconfirmedWrite(afterUnconfirmedWrite(at(5), 3, 0), 2, 0);
    expect([3, 2, 4].map((to) => afterCount(unsure, to, 1000).overwrittenReplicas)).toEqual([undefined, undefined, 5]);
    expect(afterCount(unsure, 3, 1000).memory.history.changes).toEqual([{ timeMs: 1000, from: 5, to: 3 }]);
  });
});

describe('a zero', () => {
  const ownsAfter = (start, ...sightings) =>
    sightings.reduce((memory, [count, nowMs]) => afterCount(memory, count, nowMs).memory, start).ownsZero;
  const unanswered = (count, memory = at(5)) => afterUnconfirmedWrite(memory, count, 0);

  test.each([
    ['that we wrote', () => wrote(at(5), 0), [[0, 2000]]],
    ['that we wrote with no answer', () => unanswered(0), [[0, 2000]]],
    [
      'that lands just within a minute',
      () => unanswered(0),
      [
        [5, 59_999],
        [0, 70_000],
      ],
    ],
    [
      'that lands after another write had no answer either',
      () => unanswered(3, unanswered(0)),
      [
        [5, 1000],
        [0, 2000],
      ],
    ],
    ['whose wake had no answer', () => unanswered(3, wrote(at(5), 0)), [[0, 2000]]],
  ])('%s is ours', (_, memory, sightings) => expect(ownsAfter(memory(), ...sightings)).toBe(true));

  test.each([
    ['that we never wrote', () => at(5), [[0, 2000]]],
    ['where we wrote another count with no answer', () => unanswered(3), [[0, 2000]]],
    [
      'a cycle after that',
      () => unanswered(3),
      [
        [5, 1000],
        [0, 2000],
      ],
    ],
    [
      'after ours was raised',
      () => wrote(at(5), 0),
      [
        [2, 2000],
        [0, 3000],
      ],
    ],
    [
      'after ours could no longer land',
      () => unanswered(0),
      [
        [5, 60_000],
        [0, 70_000],
      ],
    ],
    [
      'after the count has moved past ours',
      () => unanswered(0),
      [
        [6, 1000],
        [0, 2000],
      ],
    ],
    [
      'after a later write of ours has landed',
      () => wrote(unanswered(0), 8),
      [
        [8, 2000],
        [0, 3000],
      ],
    ],
  ])("%s is someone else's", (_, memory, sightings) => expect(ownsAfter(memory(), ...sightings)).toBe(false));
});

test('a shortage of pods dates from its first cycle, and ends when they are all there', () => {
  let memory = at(5);
  const shortSince = (sparePods, nowMs) => (memory = afterPods(memory, members(sparePods), nowMs)).shortSinceMs;
  expect([shortSince(-2, 1000), shortSince(-1, 2000), shortSince(0, 3000)]).toEqual([1000, 1000, undefined]);
});

test('a shrink lasts while its pods drain', () => {
  const draining = afterPods(wrote(at(8), 5), members(0, 1500, [{}]), 2000);
  expect(afterPods(draining, members(0, 3000), 3000).history.lastShrinkMs).toBe(3000);
});

/** One fleet a second, one letter a pod: S serves, f fails, and d is down. */
test.each([
  ['are the serving and failing ones', 5, ['SSfd'], [[3, Infinity]]],
  [
    'end with each growth',
    5,
    ['S', 'SS', 'SS', 'SSS'],
    [
      [1, 1000],
      [2, 3000],
      [3, Infinity],
    ],
  ],
  [
    'replace any that were as many or more',
    5,
    ['S', 'SS', 'SSS', 'SS'],
    [
      [1, 1000],
      [2, Infinity],
    ],
  ],
  ['are not none while the fleet has replicas', 5, ['SS', 'd'], [[2, Infinity]]],
  ['are none at zero', 0, ['SS', ''], [[0, Infinity]]],
])('the fewest pods at work %s', (_, replicas, fleets, expected) => {
  const states = { S: 'serving', f: 'failing', d: 'down' };
  const { fewestServing } = fleets.reduce((memory, letters, second) => {
    const pods = [...letters].map((letter) => ({ state: states[letter] }));
    return afterPods(memory, { ...members(0), pods, scale: { replicas } }, second * 1000);
  }, at(5));
  expect(fewestServing.map(({ pods, untilMs }) => [pods, untilMs])).toEqual(expected);
});

test('a write of another count claims no zero that follows it at once', () => {
  expect(afterCount(wrote(at(5), 3), 0, 2000).memory.ownsZero).toBe(false);
});

test.each([
  [
    'a growth leaves a low behind',
    [
      [4, 8],
      [6, 8],
      [8, 8],
    ],
    [
      [4, 1],
      [6, 2],
      [8, Infinity],
    ],
  ],
  [
    "a rollout's dip does not",
    [
      [8, 8],
      [6, 8],
      [8, 8],
    ],
    [[8, Infinity]],
  ],
  [
    'nor does one that follows its surge',
    [
      [8, 8],
      [10, 8],
      [6, 8],
      [8, 8],
    ],
    [[8, Infinity]],
  ],
  [
    'nor does a time with no pod at work',
    [
      [8, 8],
      [0, 8],
      [8, 8],
    ],
    [[8, Infinity]],
  ],
  [
    'a deeper dip does',
    [
      [8, 8],
      [5, 8],
      [8, 8],
    ],
    [
      [5, 2],
      [8, Infinity],
    ],
  ],
  [
    'and so does a shrink, however small',
    [
      [8, 8],
      [7, 7],
      [8, 8],
    ],
    [
      [7, 2],
      [8, Infinity],
    ],
  ],
  [
    'and a sleep',
    [
      [8, 8],
      [0, 0],
      [8, 8],
    ],
    [
      [0, 2],
      [8, Infinity],
    ],
  ],
])('the fewest pods that have worked: %s', (_, sightings, expected) => {
  const seen = ([working, replicas]) => ({
    ...members(0),
    pods: [...Array(working).fill({ state: 'serving' }), { state: 'starting' }],
    scale: { replicas },
  });
  const { fewestServing } = sightings.reduce((memory, each, nowMs) => afterPods(memory, seen(each), nowMs), at(8));
  expect(fewestServing.map(({ pods, untilMs }) => [pods, untilMs])).toEqual(expected);
});

test("a successor whose predecessor claimed no zero takes a zero that follows for someone else's", () => {
  const running = afterCount(recall({ targetUID: 'uid', desiredReplicas: 5 }, 'uid', 0), 5, 1000).memory;
  expect(afterCount(running, 0, 2000).memory.ownsZero).toBe(false);
});

test('pods that go before any shrink are not taken for one', () => {
  expect(afterPods({ ...at(5), finishedShrinkMs: 1 }, members(0, 500), 1000).history.lastShrinkMs).toBeUndefined();
});
