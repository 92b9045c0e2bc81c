/** What a demand says besides its estimates, and the estimates of fleets in which pods come and go. */
import { describe, expect, test } from '@jest/globals';
import { EMPTY_HISTORY, hasJustWoken, recordChange } from '../../src/decision/history.ts';
import { isOutOfBounds } from '../../src/decision/limits.ts';
import { about } from './worked.ts';
import { demandFrom, pods, settingsOf, START_MS } from './world.ts';

const SETTINGS = settingsOf();
const two = pods(2, 0.4);
const plus = (state, load, fields) => [...two, ...pods(1, load, { state, ...fields })];
const high = (podsForShrinking, shrinkDoubt) => ({ podsForShrinking, shrinkDoubt });

function demands(spec, rows) {
  test.each(rows)('%s', (_, replicas, reading, expected) => {
    expect(demandFrom(reading, replicas, { ...SETTINGS, ...spec })).toMatchObject(about(expected));
  });
}

describe('samples of', () => {
  const memory = (members) => ({ isCpu: false, isMemory: true, pods: members });
  const custom = (load) => ({ isCpu: false, pods: pods(2, load) });
  demands({}, [
    ['a pod that drains', 2, plus('draining', 0.2), high(2, 'DrainingPods')],
    ['a pod that drains unmeasured', 2, plus('draining'), high(2.6, 'DrainingPods')],
    ['a pod that fails', 3, plus('failing', 0.1), { ...high(2.6, 'FailingPods'), measuredPods: 2 }],
    ['a pod that is down', 3, plus('down', 9), high(2.6, 'PodsDown')],
    [
      'a pod that is written off at half its share',
      3,
      plus('failing', 0.25, { writtenOff: true }),
      { podsForGrowing: 2.6 },
    ],
    ['the memory of a surge pod', 2, memory(pods(3, 0.4)), { ...high(2.4, 'ExtraPods'), pods: 1.6 }],
    ['memory with no surge pod', 3, memory(plus('failing', 0.4)), high(2.6, 'FailingPods')],
    ['one missing and one draining pod', 3, [...plus('draining'), ...pods(1)], high(3.6, 'NoSample')],
    [
      'pods that were replaced within their window',
      2,
      { pods: pods(2, 0.4, { window: 60 }), lastRemoval: 10, removals: [60, 59, 10] },
      high(3.6, 'RemovedPods'),
    ],
    ['a draining pod with no replacement', 3, { pods: plus('draining', 0), lastRemoval: -1 }, high(2.6, 'RemovedPods')],
    [
      'three pods at 0.5 and one at 100',
      4,
      [...pods(1, 100), ...pods(3, 0.5)],
      { podsForGrowing: 7, outlierPods: 196, growthDoubt: 'Outlier' },
    ],
    ['pods around a median of 1', 4, [2, 9, 0, 1].flatMap((load) => pods(1, load)), { outlierPods: 10 }],
    ['a pod at four times L0', 3, plus('serving', 2), { outlierPods: 0, growthDoubt: 'NewPods' }],
    ['failing pods alone', 2, pods(2, 1, { state: 'failing' }), { servingPodsBusy: false }],
    ['a pod that is five minutes old', 1, pods(1, 1, { age: 300, window: 301 }), { pods: 2 }],
    ['CPU', 2, pods(2, 1.5), { mean: undefined, roundsUp: false }],
    ['another metric', 2, custom(1.5), { mean: undefined, roundsUp: true }],
    ['memory at any load', 2, memory(two), { mean: { pods: 2, ratio: 0.8, isMemory: true } }],
  ]);
});

describe('with a warm-up,', () => {
  const members = [...plus('failing', 0.5), ...pods(1, 1, { ready: 10 })];
  demands({ warmUpSeconds: 60 }, [
    ['warming and failing pods each count by their own rule', 4, members, { podsForGrowing: 3.4, measuredPods: 3 }],
  ]);
});

describe('a total', () => {
  const total = (value, members, fields) => ({ total: value, pods: members, ...fields });
  const lost = plus('down', 0, { writtenOff: true });
  demands({}, [
    ['under the failing pods', 3, total(0.25, plus('failing', 0)), high(1, 'FailingPods')],
    [
      'under them, beside a draining one',
      3,
      total(0.25, [...plus('failing', 0), ...pods(1, 0, { state: 'draining' })]),
      high(1, 'FailingPods'),
    ],
    ['with no pod serving', 3, total(0.25, []), high(3, 'NoPodServing')],
    [
      'with a stale part',
      3,
      total(1, two, { parts: [{ load: 1 }, { load: 9, sampleAge: 999 }] }),
      high(3, 'StaleSample'),
    ],
    ['that is said to be partial', 3, total(1, two, { partial: true }), { ...high(3, 'PartialData'), pods: 2 }],
    ['of no parts', 3, total(1, two, { parts: [] }), { kind: 'unusable', flaw: 'NoSample' }],
    ['with a pod written off', 3, total(1, lost), { podsForGrowing: 3, podsForShrinking: 3, growthDoubt: 'NewPods' }],
    ['of 0 with a pod written off', 3, total(0, lost), { podsForGrowing: 0 }],
    ['of 0 is not busy', 3, total(0, []), { servingPodsBusy: false }],
    [
      'was borne by all the pods, though a rollout has replaced them',
      4,
      total(2, pods(4, 0, { ready: 10 }), { window: 300, lows: [[4, -Infinity]] }),
      { measuredPods: 4 },
    ],
    [
      'was borne by the pods that served as it began',
      4,
      total(
        9,
        [
          ...plus('serving', 0, { ready: 29 }),
          ...pods(1, 0, { ready: 30 }),
          ...pods(2, 0, { state: 'failing', ready: 1 }),
        ],
        { window: 30 },
      ),
      { measuredPods: 3, mean: undefined },
    ],
  ]);
});

describe('an average', () => {
  const average = (value, members, fields) => ({ average: value, pods: members, ...fields });
  const renewed = pods(4, 0, { ready: 10 });
  demands({}, [
    ['with a draining pod', 2, average(0.4, plus('draining', 0)), { ...high(2.4, 'DrainingPods'), pods: 1.6 }],
    ['with an unseen pod', 3, average(0.4, two, { unseenPods: 1 }), high(2.6, 'RemovedPods')],
    ['with an unseen and a failing pod', 4, average(0, plus('failing', 0), { unseenPods: 1 }), { podsForShrinking: 2 }],
    ['with a pod that is down', 3, average(1.5, plus('down', 0)), { measuredPods: 2 }],
    [
      "without a rollout's extra pod",
      1,
      average(0.5, two),
      { podsForGrowing: 1, growthDoubt: 'ExtraPods', roundsUp: true },
    ],
    [
      'stands for the fewest pods since it began',
      4,
      average(1, renewed, {
        window: 60,
        lows: [
          [1, 60],
          [3, 59],
        ],
      }),
      { podsForGrowing: 6 },
    ],
    ['but not for a low that ended before', 2, average(1, two, { lows: [[1, 60]] }), { podsForGrowing: 4 }],
    ['but for no more than still work', 4, average(1, plus('down', 0), { lows: [[9, -1]] }), { podsForGrowing: 4 }],
  ]);
  demands({ warmUpSeconds: 100 }, [
    [
      'of a day looks back five minutes and the warm-up',
      2,
      average(
        1,
        [399, 400, 401].flatMap((ready) => pods(1, 0, { ready })),
        { window: 86_400 },
      ),
      { measuredPods: 2 },
    ],
  ]);
});

describe('where the fleet may sleep,', () => {
  const idle = (withinIdleLoad) => ({ withinIdleLoad });
  const trickle = (fields) => ({ total: 0.1, idleLoad: 0.1, pods: two, ...fields });
  demands({ minReplicas: 0 }, [
    ['failing pods stay while there is work', 3, { total: 0.1, pods: plus('failing', 0) }, { podsForShrinking: 1 }],
    ['a woken pod is awaited', 1, { total: 0, pods: [], woke: 599 }, { podsForShrinking: 1 }],
    ['for ten minutes', 1, { total: 0, pods: [], woke: 600 }, { podsForShrinking: 0 }],
    ['and not once it has come', 2, { total: 0, pods: two, woke: 1 }, { podsForShrinking: 0 }],
    ['nor once it is cancelled', 0, { total: 0, pods: [], woke: 1 }, { podsForShrinking: 0 }],
    ['a trickle is idle', 2, trickle(), idle(true)],
    ['unless a part is missing', 2, trickle({ partial: true }), idle(false)],
    ['which wakes nothing', 0, trickle({ partial: true, pods: [] }), idle(true)],
    ['an unseen pod is not idle', 3, { average: 0.01, idleLoad: 0.1, pods: two, unseenPods: 1 }, idle(false)],
    ['no idleLoad makes nothing idle', 2, { total: 0, pods: two }, idle(false)],
  ]);
});

test.each([
  [0, 299_999, true],
  [0, 300_000, false],
  [1, 0, false],
])('whether a fleet that grew from %d pods %d ms ago has just woken', (from, agoMs, woken) => {
  const before = recordChange(EMPTY_HISTORY, { timeMs: START_MS - 400_000, from: 5, to: from }, false);
  const history = recordChange(before, { timeMs: START_MS - agoMs, from, to: 5 }, false);
  expect(hasJustWoken(history, START_MS)).toBe(woken);
});

test.each([
  [1, false, false, true],
  [2, false, false, false],
  [0, undefined, undefined, false],
  [0, true, false, true],
  [0, false, true, true],
])(
  'whether %d pods are under a minimum of 2, with ownsZero %s and adoptZero %s',
  (replicas, ownsZero, adoptZero, isOut) => {
    expect(isOutOfBounds({ ...SETTINGS, minReplicas: 2, adoptZero }, replicas, ownsZero)).toBe(isOut);
  },
);

test('the history keeps the changes that the longest policy can count', () => {
  const changes = [0, 1, 1_800_000].map((timeMs) => ({ timeMs, from: 1, to: 2 }));
  const history = changes.reduce((past, change) => recordChange(past, change, false), EMPTY_HISTORY);
  expect(history.changes).toEqual(changes.slice(1));
});
