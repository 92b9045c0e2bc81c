/** Pods that crash, drain or vanish, and data that misleads. test/cluster has the cases that need Kubernetes. */
import { describe, expect, test } from '@jest/globals';
import { demandFrom, settingsOf, NO_DOWN_WINDOW, pods, QUEUE, shared, total, World } from './world.ts';

const world = (replicas, spec) => new World(replicas, { draws: 'Coordinated', ...spec });
const held = ({ counts, last: { proposal } }) => [counts, proposal.doubt ?? proposal.reason];
const memory = (load) => (replicas) => ({ isCpu: false, isMemory: true, pods: pods(replicas, load) });
const custom = (load) => (replicas) => ({ isCpu: false, pods: pods(replicas, load) });

describe('a restart is a start', () => {
  test.each([1, 2, 3])('the burn of %d pods of 4 is not demand', (count) => {
    const reading = () => [...pods(4 - count, 2 / (4 - count)), ...pods(count, 3, { state: 'down' })];
    expect(world(4).run(600, reading).counts).toEqual([4]);
  });

  test('nor is that of them all', () => {
    expect(held(world(4).run(600, () => pods(4, 3, { state: 'down' })))).toEqual([[4], 'NoMetrics']);
  });

  const restarted = (count, load, age) => pods(count, load, { cause: 'Restarted', age });

  test('nor is that of pods that have no probe, and so are Ready at once', () => {
    const reading = (_, seconds) => [...pods(3, 0.5), ...restarted(3, 1.8, seconds)];
    expect(held(world(6).run(120, reading))).toEqual([[6], 'NewPods']);
    expect(world(6).run(135, reading).counts).toEqual([6, 14]);
  });

  test('where all such pods restart, that cannot be told from an overload, and the fleet doubles', () => {
    expect(world(4).run(120, (_, seconds) => restarted(4, 3, seconds)).counts).toEqual([4, 8]);
    expect(world(4).cycle(() => restarted(4, 3, 120)).counts).toEqual([4, 24]);
  });

  test('a sample that covers a restart counts only if restarts repeat, and then as the others do, or as a full pod', () => {
    const covering = (cause) => () => pods(4, 3, { cause, age: 20, window: 60 });
    expect(held(world(4).run(60, covering('Restarted')))).toEqual([[4], 'NoMetrics']);
    expect(world(5).cycle(() => [...covering('RestartedAgain')(), ...pods(1, 0.5)]).counts).toEqual([5]);
    expect(world(4).run(60, covering('RestartedAgain')).counts).toEqual([4, 8]);
    expect(world(4, { desiredLoad: 0.25 }).cycle(covering('RestartedAgain')).counts).toEqual([4, 16]);
    expect(world(4, { desiredLoad: 1.5 }).cycle(covering('RestartedAgain')).counts).toEqual([4, 8]);
  });

  test('pods that keep restarting are not held to the load of an idle one', () => {
    expect(world(4).cycle(() => [...pods(1, 0), ...pods(3, 1, { cause: 'RestartedAgain', age: 20 })]).counts).toEqual([
      4, 6,
    ]);
  });

  test('but the burn of one counts as no more than a full pod', () => {
    expect(world(4).cycle(() => [...pods(3, 0.5), ...pods(1, 2, { cause: 'RestartedAgain', age: 20 })]).counts).toEqual(
      [4, 5],
    );
  });

  test('the requests that pods had until they restarted are demand, and those of a lost pod have gone to the others', () => {
    const beside = (cause) => () => ({ isCpu: false, pods: [...pods(1, 1), ...pods(3, 1, { state: 'down', cause })] });
    expect([undefined, 'NodeLost'].map((cause) => world(4).cycle(beside(cause)).replicas)).toEqual([8, 4]);
  });

  test('pods that fail their probes from overload are demand', () => {
    expect(world(4).cycle(() => pods(4, 1, { state: 'failing' })).counts).toEqual([4, 8]);
  });
});

describe('pods that are written off are replaced, once', () => {
  const lost = pods(5, undefined, { state: 'down', writtenOff: true });

  test.each([
    ['samples', (replicas) => [...shared(5)(replicas - 5), ...lost]],
    ['a total', (replicas) => ({ total: 5, pods: [...pods(replicas - 5, 0), ...lost] })],
  ])('under %s', (_, reading) => {
    expect(world(10).run(900, reading).counts).toEqual([10, 15]);
  });

  test('but one that still does a full share of the work needs no replacement', () => {
    const reading = () => [...pods(8, 0.5), ...pods(2, 0.5, { state: 'failing', writtenOff: true })];
    expect(held(world(10).run(600, reading))).toEqual([[10], 'InBand']);
  });
});

describe('work that is draining', () => {
  const draining = (load) => (replicas) => [
    ...pods(replicas, 0.25),
    ...pods(16 - replicas, load, { state: 'draining' }),
  ];

  test.each([0.25, undefined])('holds the next shrink, with samples of %s', (load) => {
    expect(held(world(16, NO_DOWN_WINDOW).run(120, draining(load)))).toEqual([[16, 8], 'DrainingPods']);
  });

  test('counts under an average too', () => {
    const reading = (replicas) => ({ average: 0.25, pods: draining(0)(replicas) });
    expect(held(world(16, NO_DOWN_WINDOW).run(120, reading))).toEqual([[16, 8], 'DrainingPods']);
  });

  test('does not hold it once it is done, and never grows the fleet', () => {
    expect(world(16, NO_DOWN_WINDOW).run(30, draining(0)).counts).toEqual([16, 8, 4]);
    expect(world(4).run(60, () => [...pods(4, 0.5), ...pods(4, 1, { state: 'draining' })]).counts).toEqual([4]);
  });

  test('is not memory, which goes with its pod', () => {
    const reading = (replicas) => ({ isCpu: false, isMemory: true, pods: draining(0.25)(replicas) });
    expect(world(16, NO_DOWN_WINDOW).run(30, reading).counts).toEqual([16, 8, 4]);
  });
});

describe('an outlier', () => {
  const hot = (count) => (replicas) => [...pods(count, 100), ...shared(1.5)(replicas - count)];

  test('in one sample, however often that is read, is not a surge', () => {
    expect(held(world(4).run(75, hot(1)))).toEqual([[4, 7], 'Outlier']);
    expect(world(4).run(75, hot(1)).cycle(shared(3.5)).run(75, hot(1)).replicas).toBe(7);
  });

  test('nor are several, as from one node', () => expect(world(8).run(75, hot(3)).replicas).toBe(15));

  test('that lasts is demand', () => expect(world(4).run(90, hot(1)).counts).toEqual([4, 7, 203]));

  test('is measured from the median, so a rise on most pods is met at once', () => {
    expect(world(4).cycle(() => [...pods(3, 5), ...pods(1, 20)]).counts).toEqual([4, 70]);
  });
});

describe('an average', () => {
  test('that is late but stamped now does not compound, where warmUpSeconds covers the lag', () => {
    const late = (replicas, seconds) => ({
      average: seconds < 75 ? 1 : 4 / replicas,
      pods: [...pods(4, 0), ...pods(replicas - 4, 0, { age: seconds })],
    });
    expect(world(4, { warmUpSeconds: 75, ...NO_DOWN_WINDOW }).run(900, late).counts).toEqual([4, 8]);
  });

  const fresh = { average: 3, window: 300, pods: pods(6, 0, { age: 20 }) };

  test("stands for a rollout's new pods, which replaced as many", () => {
    expect(
      world(6).cycle(() => ({
        ...fresh,
        lows: [
          [1, 300],
          [6, -Infinity],
        ],
      })).counts,
    ).toEqual([6, 36]);
  });

  test('but not for those of a growth', () => {
    expect(
      held(
        world(6).cycle(() => ({
          ...fresh,
          lows: [
            [1, 299],
            [6, -Infinity],
          ],
        })),
      ),
    ).toEqual([[6], 'NewPods']);
  });

  test('with a range of a day holds back growth for five minutes at most', () => {
    expect(world(6).cycle(() => ({ average: 3, window: 86_400, pods: pods(6, 0, { age: 300 }) })).counts).toEqual([
      6, 36,
    ]);
  });
});

describe('growth that does not help', () => {
  const spec = { desiredLoad: 0.8, maxReplicas: 300 };

  test('stops, and says so', () => {
    expect(held(world(2, spec).run(3600, memory(1.66)))).toEqual([[2, 5], 'GrowthNotHelping']);
  });

  test('stops also where the load is just above the band', () => {
    expect(world(8, spec).run(3600, memory(0.9)).replicas).toBeLessThanOrEqual(18);
  });

  test.each([60, 240])('stops also where a new pod takes %d s to fill its memory', (fillSeconds) => {
    const births = [-3600, -3600];
    const filling = (replicas, seconds) => {
      while (births.length < replicas) births.push(seconds);
      const pod = (age) => pods(1, 1.66 * Math.min(1, 0.2 + (0.8 * age) / fillSeconds), { age });
      return { isCpu: false, isMemory: true, pods: births.flatMap((birth) => pod(seconds - birth)) };
    };
    expect(held(world(2, spec).run(3600, filling))).toEqual([[2, 5], 'GrowthNotHelping']);
  });

  test("stays stopped while a rollout's pods fill, and goes on if the load rises", () => {
    const stopped = () => world(2, spec).run(60, memory(1.6));
    const filling = (replicas) => ({ ...memory(0)(0), pods: pods(replicas, 0.8, { age: 10 }) });
    expect(stopped().cycle(filling).run(60, memory(1.7)).counts).toEqual([2, 4]);
    expect(stopped().run(60, memory(2)).counts).toEqual([2, 4, 10]);
  });

  test('is not seen in a fleet that came back to its band between growths', () => {
    expect(world(4, spec).cycle(memory(1.6)).cycle(memory(0.8)).cycle(memory(1.6)).counts).toEqual([4, 8, 16]);
  });

  test('does not stop another metric', () => {
    expect(world(2, spec).run(60, memory(1.6), shared(1)).cycle(memory(1.6), shared(16)).counts).toEqual([2, 4, 20]);
  });

  test.each([
    ['CPU at its limit', (replicas) => pods(replicas, 1.66)],
    ['a metric at its capacity', custom(1)],
    ['a metric with a higher cap', custom(1.6)],
    ['an average with one', (replicas) => ({ average: 1.6, pods: pods(replicas, 0) })],
  ])('is not %s', (_, reading) => expect(world(2, spec).run(400, reading).replicas).toBe(300));
});

describe('a metric of which a part is in doubt', () => {
  const cases = [
    ['StaleSample', (load) => ({ parts: [{ load }, { load: 50, sampleAge: 181 }] })],
    ['InvalidSample', (load) => ({ parts: [{ load }, { load: -1 }] })],
    ['PartialData', () => ({ partial: true })],
  ];

  test.each(cases)('grows the fleet by its good part, and holds a shrink: %s', (doubt, flawed) => {
    const reading = (load) => (replicas) => ({ ...total(load)(replicas), ...flawed(load) });
    expect(world(3).run(600, reading(4.5)).counts).toEqual([3, 9]);
    expect(held(world(10).run(600, reading(1.5)))).toEqual([[10], doubt]);
  });
});

describe('with minReplicas 0', () => {
  const spec = { minReplicas: 0, metrics: [QUEUE], ...NO_DOWN_WINDOW };

  test('workers that crash because the queue is empty go, in whatever order', () => {
    const crashing = world(10, spec);
    crashing.unsafeRemovalOrder = true;
    expect(
      crashing.cycle(() => ({ total: 0, pods: [...pods(1, 0), ...pods(9, 0, { state: 'down' })] })).counts,
    ).toEqual([10, 0]);
  });

  test('workers that crash while there is work stay', () => {
    expect(held(world(10, spec).cycle(() => ({ total: 1, pods: pods(10, 0, { state: 'down' }) })))).toEqual([
      [10],
      'NoPodServing',
    ]);
    expect(world(10, spec).cycle(() => ({ total: 1, pods: [] })).reason).toBe('NoPodServing');
  });

  test('a pod that was woken for a request that gave up has ten minutes to start', () => {
    const waiting = world(1, spec).run(600, (_, woke) => ({ total: 0, pods: [], woke }));
    expect(waiting.counts).toEqual([1]);
    expect(waiting.cycle((_, woke) => ({ total: 0, pods: [], woke })).counts).toEqual([1, 0]);
    expect(world(1, spec).cycle(() => ({ total: 0, pods: pods(1, 0), woke: 30 })).counts).toEqual([1, 0]);
  });
});

test("a canary's extra pods are named as the reason why memory holds a shrink", () => {
  expect(held(world(10).run(600, () => memory(0.4)(17)))).toEqual([[10], 'ExtraPods']);
});

test("samples from while a rollout's old pods still shared the work cause no shrink", () => {
  const after = (removals) => () => ({ pods: pods(10, 0.4, { window: 60 }), lastRemoval: removals[0], removals });
  expect(held(world(10, NO_DOWN_WINDOW).cycle(after([30, 59])))).toEqual([[10], 'RemovedPods']);
  expect(world(10, NO_DOWN_WINDOW).cycle(after([30, 60])).counts).toEqual([10, 9]);
});

test.each([
  ['pods of five minutes or more', [...pods(1, 1), ...pods(1, 2, { age: 300 }), ...pods(1, 0.1, { age: 299 })], 3],
  ['the oldest pods, where all are young', [...pods(2, 1, { age: 100 }), ...pods(1, 0.1, { age: 99 })], 2],
  [
    'pods at work with a sample',
    [
      ...pods(1, 1),
      ...pods(1, 0),
      ...pods(1, 9, { state: 'down', cause: 'NodeLost' }),
      ...pods(1, 9, { state: 'draining' }),
      ...pods(1, undefined),
      ...pods(1, -1),
    ],
    1,
  ],
  ['all pods, where none serves', pods(2, 1, { state: 'failing' }), 2],
])('whether growth lowers memory is judged by %s', (_, members, ratio) => {
  expect(demandFrom({ isCpu: false, isMemory: true, pods: members }, 5, settingsOf()).mean.ratio).toBe(ratio);
});
