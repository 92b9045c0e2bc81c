import { describe, expect, test } from '@jest/globals';
import { decidedOn } from './cycles.ts';
import { about } from '../decision/worked.ts';
import { QUEUE, START_MS } from '../decision/world.ts';

const REQUESTS = { type: 'Pods', pods: { metric: { name: 'requests' }, capacity: 10 } };
const sample = (load, ageSeconds = 0) => ({ load, timeMs: START_MS - ageSeconds * 1000, windowMs: 0 });
const perPod = (...samples) => ({ kind: 'perPod', isCpu: false, samples });
const total = (...parts) => ({ kind: 'total', sample: parts[0], parts: parts.length > 1 ? parts : undefined });

function measured(metric, reading, states = reading.samples?.map(() => 'serving') ?? ['serving']) {
  const pods = states.map((state, index) => ({ name: `web-${index}`, state, startedMs: 0, sinceMs: 0 }));
  return decidedOn({ maxSampleAgeSeconds: 600, metrics: [metric] }, pods, [reading]).snapshot.measurements[0];
}

test.each([
  [{}, 0.5, { hasOwnDesiredLoad: false }, false],
  [{ desiredLoad: 0.25, idleLoad: 4 }, 0.25, { hasOwnDesiredLoad: true }, true],
])('a total with %j is measured against %d', (fields, desiredLoad, rules, idle) => {
  const metric = { ...QUEUE, ...fields };
  const usage = { value: 4, valueIs: 'Total', capacity: 1 };
  const measurement = measured(metric, total(sample(4)));
  expect(measurement).toMatchObject({ kind: 'measured', usage, evidence: { metric: { desiredLoad, ...rules }, idle } });
  expect(measured(metric, total(sample(NaN)))).toMatchObject({ kind: 'failed' });
});

test('only the usable samples of serving pods are shown, and offered for choosing pods', () => {
  const reading = perPod(sample(0.2), sample(0.4), sample(9), sample(9, 9000), undefined);
  const { usage, podLoads } = measured(REQUESTS, reading, ['serving', 'serving', 'failing', 'serving', 'serving']);
  expect(usage).toEqual(about({ value: 3, valueIs: 'PerPod', capacity: 10 }));
  expect(Object.fromEntries(podLoads())).toEqual({ 'web-0': 0.4, 'web-1': 0.8 });
  expect(measured(REQUESTS, perPod(sample(1)), ['failing']).usage).toEqual({});
});

test.each([
  ['no sample', perPod(undefined, undefined), ['serving', 'draining'], /^failed NoSample (?!The data is)/],
  ['no pod', perPod(undefined), ['draining'], /^failed NoReadyPods/],
  ['no pod and a bad value', total(sample(NaN)), [], /^failed InvalidSample/],
  [
    'stale pods',
    perPod(sample(1, 9000), sample(1, 7000), undefined),
    undefined,
    /^failed StaleSample The data is 70\d\d s.* 600/,
  ],
  ['a stale total', total(sample(1, 7000)), undefined, /^failed StaleSample The data is 70\d\d s/],
  ['a stale series', total(sample(1), sample(1, 7000)), undefined, /^measured StaleSample A series is 70\d\d s/],
])('the problem of a metric with %s', (_, reading, states, expected) => {
  const { kind, problem } = measured(REQUESTS, reading, states);
  expect(`${kind} ${problem.reason} ${problem.message}`).toMatch(expected);
});

describe('a load', () => {
  const unevenOf = (loads) => measured(REQUESTS, perPod(...loads.map((load) => sample(load)))).usage.uneven;

  test('is uneven where the pods above the middle are hot, and the others are not', () => {
    expect(unevenOf([0.25, 0.5, 0.75, 1, 1.25])).toEqual({
      busyPods: 2,
      busyLoad: 1.125,
      otherPods: 3,
      otherLoad: 0.5,
    });
  });

  test.each([
    ['no pod is over a fifth above the target', [0, 0.6]],
    ['the busy pods together are not', [0, 0.4, 0.7]],
    ['they are at most 1.75 times the others', [1, 1.75]],
  ])('is even where %s', (_, loads) => expect(unevenOf(loads)).toBeUndefined());
});

test("a source's failure is passed on, and a metric that was not read has none", () => {
  const failure = { kind: 'failed', reason: 'NoData', message: 'None.' };
  expect(measured(QUEUE, failure)).toMatchObject({ kind: 'failed', problem: { reason: 'NoData', message: 'None.' } });
  expect(measured(REQUESTS, undefined, [])).toEqual({ metric: REQUESTS, kind: 'idle' });
});
