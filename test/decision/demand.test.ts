import { expect, test } from '@jest/globals';
import { demandFrom, pods, settingsOf } from './world.ts';

const settings = settingsOf({ warmUpSeconds: 180 });
const two = pods(2, 0.4);

/** W for growing and W for shrinking. */
function work(reading, replicas = 3) {
  const { podsForGrowing, podsForShrinking } = demandFrom(reading, replicas, settings);
  return [podsForGrowing, podsForShrinking].map((asked) => Number((asked * 0.5).toFixed(9)));
}

test.each([
  ['a serving pod counts as measured', pods(1, 0.9), [1.7, 1.7]],
  ["a warming pod grows the fleet by no more than the others' mean", pods(1, 2, { ready: 60 }), [1.2, 2.8]],
  ['a quiet warming pod keeps its place', pods(1, 0.1, { ready: 60 }), [0.9, 1.3]],
  ['a quiet failing pod counts as L0 for shrinking', pods(1, 0.02, { state: 'failing' }), [0.82, 1.3]],
  ['a busy failing pod counts as measured', pods(1, 1, { state: 'failing' }), [1.8, 1.8]],
  ['a pod with no sample counts as 0 and as L0', pods(1, undefined), [0.8, 1.3]],
  ['so does one with a stale sample', pods(1, 3, { sampleAge: 181 }), [0.8, 1.3]],
  ['so does one with a negative sample', pods(1, -1), [0.8, 1.3]],
  ['so does one with an infinite sample', pods(1, Infinity), [0.8, 1.3]],
  ['so does a young one whose CPU covers its start', pods(1, 3, { age: 290, ready: 200, window: 201 }), [0.8, 1.3]],
  ['but not an old one that was lately unready', pods(1, 2, { age: 301, ready: 200, window: 201 }), [2.8, 2.8]],
  ['a sample of a part of a pod counts, and L0 more for shrinking', pods(1, 0.9, { partial: true }), [1.7, 2.2]],
])('%s', (_, third, expected) => {
  expect(work([...two, ...third])).toEqual(expected);
});

test('only CPU is ignored for covering a start', () => {
  expect(work({ isCpu: false, pods: pods(1, 3, { age: 290, ready: 200, window: 201 }) })).toEqual([3, 3]);
});

test('warming pods with no others to compare with count as at most L0', () => {
  expect(work(pods(2, 2, { ready: 60 }))).toEqual([1, 4]);
});

test('pods that the target reports and the watch has not shown cannot be taken for idle', () => {
  expect(work({ pods: two, unseenPods: 4 }, 6)).toEqual([0.8, 2.8]);
});

test('a total is the work, and an average is multiplied by the serving and failing pods', () => {
  const members = [...two, ...pods(1, 0, { state: 'failing' })];
  expect(work({ total: 4, pods: members }, 10)).toEqual([4, 4]);
  expect(work({ average: 4, pods: members }, 10)).toEqual([12, 12]);
});

test('a total that falls because the pods fail their probes does not shrink them away', () => {
  expect(work({ total: 0, pods: pods(10, 0, { state: 'failing' }) }, 10)).toEqual([0, 5]);
});

test('an average can wake a fleet at zero', () => {
  expect(work({ average: 2, pods: [] }, 0)).toEqual([2, 2]);
});

test.each([
  ['StaleSample', pods(1, 0.1, { sampleAge: 1200 })],
  ['NoSample', pods(3, undefined)],
  ['StartUpSample', pods(1, 2, { age: 20, ready: 10, window: 15 })],
  ['InvalidSample', { total: NaN, pods: two }],
  ['StaleSample', { total: 1, sampleAge: 181, pods: two }],
  ['NoSample', { average: 1, pods: [] }],
])('a metric with no usable sample fails with %s', (flaw, reading) => {
  expect(demandFrom(reading, 3, settings)).toEqual({ kind: 'unusable', flaw });
});

test.each([
  ['a sample of exactly the greatest age is used', pods(1, 0.9, { sampleAge: 180 }), [1.7, 1.7]],
  ['a sample with no valid time is not', pods(1, 0.9, { sampleAge: NaN }), [0.8, 1.3]],
  [
    'CPU whose window begins as the pod gets Ready is used',
    pods(1, 0.9, { age: 290, ready: 200, window: 200 }),
    [1.7, 1.7],
  ],
  ['the warm-up ends on time', pods(1, 0.9, { ready: 180 }), [1.7, 1.7]],
])('%s', (_, third, expected) => {
  expect(work([...two, ...third])).toEqual(expected);
});

test('the demand as measured counts every usable sample in full, and says how many pods have none', () => {
  const members = [
    ...two,
    ...pods(1, 0.7, { ready: 60 }),
    ...pods(1, 0.25, { state: 'failing' }),
    ...pods(1, undefined),
  ];
  expect(demandFrom({ pods: members, unseenPods: 2 }, 7, settings)).toMatchObject({
    pods: expect.closeTo(3.5),
    podsWithoutSample: 3,
  });
});

test.each([
  ['samples at the desired load, give or take rounding', [...pods(1, 0.7), ...pods(1, 0.1), ...pods(1, 0.7)], true],
  ['samples just under it', pods(3, 0.499), false],
  ['busy samples beside an idle failing pod', [...pods(2, 0.5), ...pods(1, 0, { state: 'failing' })], true],
  ['a total that fills the pods which serve', { total: 1, pods: [...two, ...pods(1, 0, { state: 'failing' })] }, true],
  ['a smaller total', { total: 0.99, pods: two }, false],
])('whether the serving pods are busy: %s', (_, reading, busy) => {
  expect(demandFrom(reading, 10, settings).servingPodsBusy).toBe(busy);
});

test.each([
  ['samples', { pods: pods(2, 0.4, { window: 60 }) }, 60],
  ['an average, which may be warmUpSeconds late,', { average: 0.4, window: 60, pods: two }, 240],
])('for %s from before a removal, each missing pod counts as L0, once', (_, reading, seconds) => {
  expect(work({ ...reading, unseenPods: 1, lastRemoval: seconds - 1 }, 6)).toEqual([0.8, 2.8]);
  expect(work({ ...reading, unseenPods: 1, lastRemoval: seconds }, 6)).toEqual([0.8, 1.3]);
  expect(work({ ...reading, lastRemoval: 59 }, 2)).toEqual([0.8, 0.8]);
});

test('as many failing pods as serving ones are still measured', () => {
  const members = [...two, ...pods(2, 0.4, { state: 'failing' })];
  expect(work(members, 4)).toEqual([1.6, 1.8]);
  expect(work({ isCpu: false, isMemory: true, pods: members }, 2)).toEqual([0.8, 1.8]);
});

test('with no warm-up, a pod whose clock is ahead counts in full', () => {
  expect(demandFrom([...two, ...pods(1, 0.7, { ready: -5, age: 3600 })], 3, settingsOf()).podsForGrowing).toBeCloseTo(
    3,
  );
});

test('an average stands for failing pods and for those that were Ready as it began, and for no others', () => {
  const members = [15, 14].flatMap((ready) => pods(1, 0, { ready }));
  for (const state of ['failing', 'down', 'draining'])
    members.push(...pods(1, 0, { state, ready: state === 'failing' ? 1 : 99 }));
  expect(demandFrom({ average: 0.5, window: 15, pods: members }, 4, settingsOf()).podsForGrowing).toBe(2);
});
