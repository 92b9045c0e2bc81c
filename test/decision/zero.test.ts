import { expect, test } from '@jest/globals';
import { FAILED, pods, QUEUE, shared, total, World } from './world.ts';

const SLEEPY = { minReplicas: 0, metrics: [QUEUE] };
const queue = (work, idleLoad, rest) => (replicas) => ({ ...total(work)(replicas), idleLoad, ...rest });
const cpu = (work, idleLoad) => (replicas) => Object.assign(shared(work)(replicas), { idleLoad });
const asleep = (spec) => Object.assign(new World(0, { ...SLEEPY, ...spec }), { ownsZero: true });

test.each([
  ['2% CPU beside an empty queue', [queue(0), cpu(0.02, 0.1)], 0],
  ['the same with no idleLoad', [queue(0), cpu(0.02)], 1],
  ['a pod that works off a job', [queue(0), cpu(0.4, 0.1)], 1],
  ['a trickle at the threshold', [queue(0.1 + 0.2, 0.3)], 0],
  ['a trickle that keeps its pod busy', [queue(0.52, 1)], 0],
  ['a trickle that is only a part of the data', [queue(0.1, 5, { partial: true })], 1],
  ['a trickle beside a failing metric', [queue(0.1, 5), FAILED], 1],
  ['CPU with no sample', [queue(0), () => Object.assign([...pods(1, 0.02), ...pods(1)], { idleLoad: 0.1 })], 1],
])('%s ends at the right count', (_, metrics, count) => {
  expect(new World(1, SLEEPY).run(600, ...metrics).replicas).toBe(count);
});

test('idleness must last the whole down window, as no work at all must', () => {
  const sleepsAfter = (idle) => {
    const world = new World(1, SLEEPY).run(600, queue(0.4)).run(200, idle).cycle(queue(0.4));
    const startMs = world.nowMs;
    while (world.replicas > 0 && world.nowMs < startMs + 600_000) world.cycle(idle);
    return (world.nowMs - startMs) / 1000;
  };
  expect([queue(0), queue(0.2, 0.3)].map(sleepsAfter)).toEqual([300, 300]);
});

test('idleLoad changes no count above zero', () => {
  const countsWith = (idleLoad) =>
    new World(2, SLEEPY).run(600, queue(0.1), cpu(10, idleLoad)).run(600, queue(0.1), cpu(3, idleLoad)).counts;
  expect(countsWith(1000)).toEqual([2, 20, 6]);
  expect(countsWith(0)).toEqual([2, 20, 6]);
});

test('a trickle neither wakes the fleet, even in doubt, nor fills the up window', () => {
  const world = asleep({ behavior: { scaleUp: { stabilizationWindowSeconds: 60 } } });
  world.run(300, queue(0.2, 0.3)).run(300, queue(0.2, 0.3, { partial: true }));
  expect(world.reason).toBe('NoDemand');
  expect(world.cycle(queue(2, 0.3)).counts).toEqual([0]);
  expect(world.run(60, queue(2, 0.3)).counts).toEqual([0, 4]);
});

test('a woken pod has its time to start, though the work has become a trickle', () => {
  const after = (woke) => new World(1, SLEEPY).run(600, queue(0.1, 5, { pods: [], woke })).replicas;
  expect([400, 700].map(after)).toEqual([1, 0]);
});

test.each([
  [{ ...SLEEPY }, 0],
  [{ ...SLEEPY, adoptZero: true }, 4],
  [{ adoptZero: true }, 0],
])("someone else's zero with %j ends at %d", (spec, count) => {
  expect(new World(0, spec).run(60, queue(2)).replicas).toBe(count);
});

test('AnyMetricFails waits for afterSeconds, and is a floor under what the other metrics ask for', () => {
  const world = new World(2, { fallback: { replicas: 5, when: 'AnyMetricFails' } });
  expect(world.run(45, FAILED, cpu(0.04)).cycle(queue(1), cpu(0.04)).run(60, FAILED, cpu(0.04)).counts).toEqual([2]);
  expect(world.cycle(FAILED, cpu(0.04)).counts).toEqual([2, 5]);
  expect(world.run(600, FAILED, cpu(4)).counts).toEqual([2, 5, 8]);
});

const night = { name: 'night', start: '01:00', end: '06:00', maxReplicas: 0 };

test('a night at zero ignores work, rate limits and the fallback, and its morning is no rise', () => {
  const behavior = { scaleDown: { selectPolicy: 'Disabled' } };
  const world = new World(20, { schedules: [night], behavior, headroom: 'Auto', fallback: { replicas: 5 } });
  expect(world.run(3 * 3600, queue(10)).run(3600, FAILED).reason).toBe('ScheduledOff');
  expect(world.run(3 * 3600, queue(10)).counts).toEqual([20, 0, 1, 20]);
});

test('a minimum is met exactly, and its end is an ordinary shrink', () => {
  const office = { name: 'office', start: '01:00', end: '02:00', minReplicas: 21 };
  const behavior = { scaleDown: { policies: [{ type: 'Pods', value: 1, periodSeconds: 60 }] } };
  const world = new World(20, { schedules: [office], behavior });
  expect(world.run(3600, queue(10)).cycle(FAILED).counts).toEqual([20, 21]);
  expect(world.run(3600 + 90, queue(1)).counts).toEqual([20, 21, 20, 19]);
});
