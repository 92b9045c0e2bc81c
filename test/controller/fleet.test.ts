import { describe, expect, test } from '@jest/globals';
import { fleetOf, strandedPods } from '../../src/controller/observe/fleet.ts';
import { EMPTY_HISTORY } from '../../src/decision/history.ts';

/** Times are seconds ago. */
const pod = (state, created, since = created, cause = undefined) => ({
  state,
  cause,
  createdMs: -created * 1000,
  startedMs: -created * 1000,
  sinceMs: -since * 1000,
});
const steady = pod('serving', 3600);
const lost = pod('down', 400, 0, 'NodeLost');
const stuck = (count) => Array.from({ length: count }, () => pod('starting', 4000));

const fleet = (
  pods,
  { draining = [], scale = { replicas: 5, statusReplicas: 0 }, removalsMs = [], startsInOrder, ...history } = {},
) => fleetOf({ pods, draining, scale, removalsMs, startsInOrder }, { history: { ...EMPTY_HISTORY, ...history } }, 0);

test.each([
  ['a pod on a lost node, at once', [lost], ['down']],
  ['a pod that has been failing for 30 s', [steady, pod('failing', 3600, 30), pod('failing', 3600, 29)], ['failing']],
  [
    'a pod that has been restarting for two minutes',
    [steady, pod('down', 3595, 120), pod('down', 3600, 119)],
    ['down'],
  ],
  ['a pod that never started, where a later one did', [steady, pod('starting', 3605)], ['down']],
  ['no pod that never started, beside one of its own batch', [steady, pod('starting', 3604)], []],
  ['no pod that is newer than all that serve', [steady, pod('down', 3594, 600)], []],
  ['no pod of a crash loop, where none serves for long', [pod('serving', 3600, 299), pod('down', 3600, 600)], []],
  ['no pod while another finds no node', [lost, pod('starting', 1, 1, 'Unschedulable')], []],
  ['no pod while the newest have long failed to start', [steady, lost, pod('starting', 301)], []],
  ['a lost pod while the newest are still starting', [steady, lost, pod('starting', 300)], ['down']],
  ["no pod of a stuck rollout's surge", [...Array(5).fill(steady), ...stuck(5)], []],
  ['only as many as that rollout has taken out of service', [...Array(4).fill(steady), ...stuck(3)], ['down']],
])('written off: %s', (_, pods, states) => {
  expect(
    fleet(pods)
      .pods.filter(({ writtenOff }) => writtenOff)
      .map(({ state }) => state),
  ).toEqual(states);
});

test('no pod is written off where pods start in order, since no other would be made', () => {
  expect(fleet([steady, lost], { startsInOrder: true }).pods.some(({ writtenOff }) => writtenOff)).toBe(false);
});

test("a StatefulSet's pod that is long past its grace period is lost, if its place is still wanted", () => {
  const deleted = (name, secondsPast) => ({ ...pod('draining', 3600), name, deadlineMs: -secondsPast * 1000 });
  const pods = [{ ...steady, name: 'db-0' }, deleted('db-1', 60), deleted('db-2', 61), deleted('db-3', 61)];
  expect(strandedPods(pods, 3, 0)).toMatchObject([{ name: 'db-2', state: 'down', cause: 'NodeLost' }]);
});

test('starting pods are left out, and draining ones are not', () => {
  const { pods } = fleet([steady, pod('starting', 1)], { draining: [pod('draining', 3600)] });
  expect(pods.map(({ state }) => state)).toEqual(['serving', 'draining']);
});

test.each([
  [5, 4, 3],
  [2, 4, 1],
  [5, 0, 0],
])('with %d replicas, %d reported and one seen, %d pods are unseen', (replicas, statusReplicas, unseen) => {
  expect(fleet([steady], { scale: { replicas, statusReplicas } }).unseenPods).toBe(unseen);
});

test('the fleet woke at its last change from zero', () => {
  const changes = [0, 1, 0, 2].map((from, timeMs) => ({ from, timeMs }));
  expect(fleet([], { changes }).wokeMs).toBe(2);
});

test('the removals of a shrink are told apart from later ones', () => {
  expect(fleet([], { removalsMs: [1, 2, 3], lastShrinkMs: 2 })).toMatchObject({ lastRemovalMs: 3, removalsMs: [3] });
});

describe('pods to make up for beside full ones', () => {
  const grew = (secondsAgo) => [{ timeMs: -secondsAgo * 1000, from: 1, to: 5 }];
  const late = pod('starting', 600);

  test.each([
    [
      'are those that failed lately, and those that have long not served',
      [pod('down', 3600, 10), pod('failing', 3600, 900), late],
      {},
      3,
    ],
    ['are not those that still have time to start', [pod('starting', 300)], {}, 0],
    ["are not a rollout's extra pods", [steady, steady, steady, late, late], {}, 1],
    ['are none while a pod finds no node', [late, pod('starting', 1, 1, 'Unschedulable')], {}, 0],
    ['are none where pods start in order', [late], { startsInOrder: true }, 0],
    [
      'are not tried again while a pod of the last growth has not served',
      [late, pod('starting', 1)],
      { changes: grew(60) },
      0,
    ],
    ['nor if that pod seems a little older than the growth', [late, pod('starting', 14)], { changes: grew(10) }, 0],
    ['but are where it came long after', [late, pod('starting', 1)], { changes: grew(61) }, 1],
    ['or before', [late, pod('starting', 15)], { changes: grew(10) }, 1],
    [
      'nor where it crashes beside a pod that lasts',
      [pod('down', 400, 300), pod('down', 400, 301)],
      { changes: grew(400) },
      0,
    ],
  ])('%s', (_, pods, options, count) => expect(fleet([steady, ...pods], options).absentPods).toBe(count));
});

test('where no pod lasts, those that failed lately are made up for again', () => {
  const pods = [pod('serving', 3600, 300), pod('down', 400, 300), pod('down', 400, 301), pod('starting', 1)];
  expect(fleet(pods, { changes: [{ timeMs: -400_000, from: 1, to: 5 }] }).absentPods).toBe(1);
});
