/** The rules that keep a fleet from shrinking or growing on bad evidence, stated so that any design must keep them. */
import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { recordChange } from '../../src/decision/history.ts';
import { SETUPS } from './setups.ts';
import { FAILED, NO_DOWN_WINDOW, pods, QUEUE, SEEDS, shared, total, World } from './world.ts';

const REPLICAS = 20;
const AT_ONCE = { draws: 'Coordinated', ...NO_DOWN_WINDOW };

/** A fleet that shrank from 40 to 20 in the last cycle, 15 s ago. */
function justShrunk(setup) {
  const world = new World(2 * REPLICAS, AT_ONCE, 1, setup);
  world.history = recordChange(world.history, { timeMs: world.nowMs - 15_000, from: 2 * REPLICAS, to: REPLICAS }, true);
  world.counts.push(REPLICAS);
  return world;
}
const countUnder =
  (setup) =>
  (...readings) =>
    justShrunk(setup).cycle(...readings.map((reading) => () => reading)).replicas;
const countAfter = countUnder({});

describe.each(SETUPS)('with %s, whatever the metrics read,', (name, setup) => {
  const countAfter = countUnder(setup);
  const load = fc.integer({ min: 0, max: 80 }).map((hundredths) => hundredths / 100);
  const window = fc.constantFrom(0, 0, 10, 60);
  const count = fc.integer({ min: 1, max: REPLICAS });
  const flawed = fc.constantFrom(
    ...pods(1, undefined),
    ...pods(1, NaN),
    ...pods(1, -1),
    ...pods(1, Infinity),
    ...pods(1, 0, { sampleAge: 181 }),
    ...pods(1, 50, { sampleAge: 181 }),
    ...pods(1, 0, { age: 20, ready: 10, window: 15 }),
    ...pods(1, 50, { age: 20, ready: 10, window: 15 }),
  );
  const doubtful = fc.oneof(flawed, fc.constant(pods(1, 0, { state: 'failing' })[0]));
  const perPod = fc
    .tuple(count, load, window, fc.array(doubtful, { maxLength: 3 }), fc.constantFrom(Infinity, 5))
    .map(([size, each, window, others, lastRemoval]) => ({
      pods: [...pods(size, each, { window }), ...others],
      lastRemoval,
    }));
  const fleetWide = fc
    .tuple(count, load, window)
    .chain(([size, each, window]) =>
      fc.constantFrom(
        { total: each * size, window, pods: pods(size, 0) },
        { average: each, window, pods: pods(size, 0) },
      ),
    );
  const measured = fc.oneof(perPod, fleetWide);
  const reading = fc.oneof({ arbitrary: measured, weight: 8 }, fc.constant(undefined));
  const readings = fc.array(reading, { minLength: 1, maxLength: 3 });
  const holds = (...parts) => fc.assert(fc.property(...parts), { seed: name.length, numRuns: 2 * SEEDS.length });

  test('one more metric never allows a shrink that was forbidden', () => {
    holds(readings, reading, (others, extra) => {
      fc.pre(countAfter(...others) >= REPLICAS);
      return countAfter(...others, extra) >= REPLICAS && countAfter(extra, ...others) >= REPLICAS;
    });
  });

  test('one more metric, even a failing one, never leaves fewer pods', () => {
    holds(readings, reading, (others, extra) => {
      const alone = countAfter(...others);
      return countAfter(...others, extra) >= alone && countAfter(extra, ...others) >= alone;
    });
  });

  test('one more doubtful pod never allows a shrink, nor a deeper one', () => {
    holds(perPod, doubtful, (read, pod) => {
      return countAfter({ ...read, pods: [...read.pods, pod] }) >= Math.min(REPLICAS, countAfter(read));
    });
  });

  test('one more pod that the watch has not shown never allows a shrink, nor a deeper one', () => {
    holds(measured, (read) => countAfter({ ...read, unseenPods: 1 }) >= Math.min(REPLICAS, countAfter(read)));
  });

  test('a flawed sample, whatever its value, counts as no sample', () => {
    holds(perPod, flawed, (read, pod) => {
      const withPod = (extra) => countAfter({ ...read, pods: [...read.pods, extra] });
      return withPod(pod) === withPod({ ...pod, load: undefined });
    });
  });

  test('a shrink leaves enough pods for the work that was measured', () => {
    holds(count, load, fc.array(doubtful, { maxLength: 3 }), (size, each, others) => {
      const left = countAfter([...pods(size, each), ...others]);
      // Each doubtful pod stands for a whole pod, give or take the band.
      return left >= REPLICAS || (size * each) / setup.mostLoad + others.length / 1.1 <= left + 1e-9;
    });
  });

  test('a total of which a part is missing allows no shrink', () => {
    holds(fleetWide, (read) => countAfter({ ...read, partial: true }) >= REPLICAS);
  });

  test('a metric with no pod serving allows no shrink while it shows work', () => {
    holds(fc.integer({ min: 1, max: 100 }), (tenths) => countAfter({ total: tenths / 10, pods: [] }) >= REPLICAS);
  });

  test('memory that is the same at any count stops growing the fleet', () => {
    const flat = (replicas) => ({ isCpu: false, isMemory: true, pods: pods(replicas, 0.9) });
    const world = new World(8, {}, 1, setup).run(900, flat);
    expect([world.reason, world.replicas <= 4 * 8]).toEqual(['GrowthNotHelping', true]);
  });
});

describe.each(SETUPS)('with %s, one metric is enough to hold a shrink that the others ask for', (_, setup) => {
  const idle = total(1);

  test('with no such metric, the fleet shrinks', () => {
    expect(justShrunk(setup).cycle(idle, shared(1)).replicas).toBeLessThanOrEqual(4);
  });

  test.each([
    ['MetricFailed', FAILED],
    ['ServingPodsBusy', () => pods(5, 0.9)],
    ['SamplesPredateShrink', (replicas) => pods(replicas, 0.05, { window: 60 })],
    ['SamplesPredateShrink', (replicas) => [...pods(replicas - 1, 0.05), ...pods(1, 0.05, { sampleAge: 16 })]],
    ['SamplesPredateShrink', (replicas) => ({ average: 0.05, window: 60, pods: pods(replicas, 0) })],
    ['DoubtfulSamples', (replicas) => [...pods(1, 0.05), ...pods(replicas - 1, undefined)]],
  ])('%s (%#)', (reason, metric) => {
    for (const world of [justShrunk(setup).cycle(idle, metric), justShrunk(setup).cycle(metric, idle)]) {
      expect([world.replicas, world.reason]).toEqual([REPLICAS, reason]);
    }
  });
});

describe('the wait for samples from after a shrink', () => {
  test('ends with the first window that begins at the shrink', () => {
    expect(countAfter(pods(REPLICAS, 0.05, { window: 15.001 }))).toBe(REPLICAS);
    expect(countAfter(pods(REPLICAS, 0.05, { window: 15 }))).toBe(2);
  });

  test('does not apply to a total, which is the same for any fleet', () => {
    expect(countAfter({ total: 1, window: 60, pods: pods(REPLICAS, 0) })).toBe(2);
  });

  test('does not hold back growth', () => {
    expect(countAfter(pods(REPLICAS, 1, { window: 60 }))).toBe(40);
  });

  test('outlasts a growth that follows the shrink, and is not started by one', () => {
    const lagging = (replicas) => pods(replicas, 0.05, { window: 60 });
    expect(justShrunk().cycle(total(15)).cycle(lagging).counts).toEqual([40, 20, 30]);
    expect(new World(20, AT_ONCE).cycle(total(15)).cycle(lagging).counts).toEqual([20, 30, 3]);
  });
});

describe.each(SETUPS.filter(([, { spec }]) => !spec.schedules))('with %s, a fleet goes to zero', (_, setup) => {
  const sleeper = () => new World(5, { ...AT_ONCE, minReplicas: 0, metrics: [QUEUE] }, 1, setup);

  test('when every metric shows no work', () => {
    expect(sleeper().cycle(total(0), shared(0)).last).toMatchObject({ to: 0, proposal: { kind: 'Sleep' } });
  });

  test.each([
    ['another metric has failed', FAILED],
    ['a part of the data is missing', (replicas) => ({ ...total(0)(replicas), partial: true })],
    ['another metric shows a little work', shared(0.001)],
    ['a serving pod has no sample', (replicas) => [...pods(replicas - 1, 0), ...pods(1, undefined)]],
  ])('but not while %s', (_, other) => {
    expect(Math.min(...sleeper().run(600, total(0), other).counts)).toBeGreaterThan(0);
  });
});

test('no work lets a shrink remove pods in any order only if all of them go', () => {
  const world = new World(5, AT_ONCE);
  world.unsafeRemovalOrder = true;
  expect(world.cycle(total(0)).last).toMatchObject({ to: 5, proposal: { kind: 'Hold', reason: 'UnsafeRemovalOrder' } });
});

test('a fleet does not go back to a count that it outgrew, while the load there would be above the desired one', () => {
  expect(new World(3, AT_ONCE).cycle(total(2)).cycle(total(1.6)).counts).toEqual([3, 4]);
  expect(new World(3, AT_ONCE).cycle(total(2)).cycle(total(1.5)).counts).toEqual([3, 4, 3]);
  expect(new World(8, AT_ONCE).cycle(total(2.5)).cycle(total(1.6)).counts).toEqual([8, 5, 3]);
});

describe('a hold names the doubt of the metric that causes it', () => {
  const doubtOf = (...metrics) => new World(4, { ...AT_ONCE, warmUpSeconds: 60 }).cycle(...metrics).last.proposal.doubt;
  const beside = (others) => () => [...pods(2, 0.1), ...others];

  test.each([
    ['NoSample', beside(pods(4, undefined))],
    ['StaleSample', beside([...pods(1, 0.1, { sampleAge: 181 }), ...pods(3, undefined)])],
    ['PodsDown', beside(pods(4, 0, { state: 'down' }))],
    ['FailingPods', beside(pods(4, 0, { state: 'failing' }))],
    ['RemovedPods', () => ({ pods: pods(1, 0.4, { window: 60 }), lastRemoval: 1 })],
    ['RemovedPods', () => ({ average: 0.4, window: 60, pods: pods(1, 0), lastRemoval: 1 })],
    ['FailingPods', () => ({ total: 0.1, pods: [...pods(1, 0), ...pods(4, 0, { state: 'failing' })] })],
    ['NoPodServing', () => ({ total: 0, pods: [] })],
    ['NewPods', () => [...pods(3, 0.5), ...pods(1, 1.9, { ready: 10 })]],
  ])('%s (%#)', (doubt, metric) => {
    expect([doubtOf(metric, shared(0.1)), doubtOf(shared(0.1), metric)]).toEqual([doubt, doubt]);
  });
});
