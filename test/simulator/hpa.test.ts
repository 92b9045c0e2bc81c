/** Each expected count is worked out by hand from the controller's rules. */
import { expect, test } from '@jest/globals';
import { censusOf } from '../../src/simulator/hpa/census.ts';
import { highestOf, propose } from '../../src/simulator/hpa/proposal.ts';

const AIM = { desiredLoad: 0.5, targetType: 'AverageValue', tolerance: { up: 0.1, down: 0.1 } };
const pods = (counted, load, others = {}) => ({
  kind: 'pods',
  counted,
  work: counted * load,
  unready: 0,
  missing: 0,
  ...others,
});

test.each([
  ['an unready pod is idle for growing', {}, pods(2, 1, { unready: 2 }), 4],
  ['an unready pod is left out for shrinking', {}, pods(2, 0.2, { unready: 2 }), 1],
  ['a pod with no sample is at the target for shrinking', {}, pods(3, 0.1, { missing: 1 }), 2],
  ['or at its request, for a utilization', { targetType: 'Utilization' }, pods(3, 0.1, { missing: 1 }), 3],
  ['what is assumed never turns the direction', {}, pods(1, 0.9, { missing: 3 }), 4],
  ['nor does the number of pods, once something is assumed', {}, pods(5, 0.4, { missing: 1 }), 4],
  ['with nothing assumed it can', {}, pods(6, 0.4), 5],
  ['no counted pod fails the metric', {}, pods(0, 0, { unready: 4 }), undefined],
  ['each direction has its tolerance', { tolerance: { up: 2, down: 0.1 } }, pods(4, 1.4), 4],
  ['and the other does not share it', { tolerance: { up: 2, down: 0.1 } }, pods(4, 0.25), 2],
  ['a Value is multiplied by the Ready pods', {}, { kind: 'Value', load: 1.5, pods: 2 }, 6],
  ['a tolerated Value keeps the count', {}, { kind: 'Value', load: 0.52, pods: 2 }, 4],
  ['an AverageValue is divided by the target', {}, { kind: 'AverageValue', load: 3.1, pods: 4 }, 7],
  ["a tolerated AverageValue takes a rollout's extra pod", {}, { kind: 'AverageValue', load: 2.4, pods: 5 }, 5],
])('at 4 replicas, %s', (_, aim, reading, proposal) => {
  expect(propose({ ...AIM, ...aim }, reading, 4)).toBe(proposal);
});

test.each([
  [[2, 3], 3],
  [[undefined, 3], undefined],
  [[undefined, 4], 4],
  [[6, undefined], 6],
  [[undefined], undefined],
])('at 4 replicas, the proposals %j give %s', (proposals, highest) => {
  expect(highestOf(proposals, 4)).toBe(highest);
});

const NOW_MS = 1_000_000;
const SAMPLE = { load: 1, timeMs: NOW_MS, windowMs: 15_000 };
const pod = (isReady, startedSecondsAgo, changedSecondsAgo) => ({
  isReady,
  startedMs: startedSecondsAgo && NOW_MS - startedSecondsAgo * 1000,
  sinceMs: NOW_MS - changedSecondsAgo * 1000,
});

test.each([
  ['is Pending', pod(false, undefined, 5), undefined, 'unready', 'unready'],
  ['runs with no sample', pod(false, 5, 5), undefined, 'missing', 'missing'],
  ['is young and unready', pod(false, 200, 20), SAMPLE, 'unready', 'counted'],
  ['is young, and became Ready during its sample', pod(true, 60, 10), SAMPLE, 'unready', 'counted'],
  ['is young, and was Ready before it', pod(true, 60, 15), SAMPLE, 'counted', 'counted'],
  ['is old, and was never Ready', pod(false, 400, 400), SAMPLE, 'unready', 'counted'],
  ['is old, and has become unready', pod(false, 400, 10), SAMPLE, 'counted', 'counted'],
])('a pod that %s', (_, each, sample, forCpu, forOthers) => {
  expect(censusOf([each], [sample], true, NOW_MS)[forCpu]).toBe(1);
  expect(censusOf([each], [sample], false, NOW_MS)[forOthers]).toBe(1);
});
