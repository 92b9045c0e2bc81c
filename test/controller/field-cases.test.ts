/** Situations in which the HPA did better, or a budget undid a rule, through the operator's own step. */
import { describe, expect, test } from '@jest/globals';
import { step } from '../../src/controller/decide/step.ts';
import { activePodsOf } from '../../src/controller/observe/fleet.ts';
import { afterWrite, newMemory } from '../../src/controller/state/memory.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { TARGETS } from '../decision/setups.ts';
import { NO_DOWN_WINDOW, settingsOf, START_MS } from '../decision/world.ts';

const HOUR_MS = 3_600_000;
/** From a cycle's beat to its write. */
const WRITE_MS = 120;

/** Pods that are Ready at once and go at once, the newest first. `bornAs` can make the new ones otherwise. */
class Fleet {
  nowMs = START_MS;
  removalsMs = [];
  /** Each change, as its second and its count. */
  changes = [];
  bornAs = {};

  constructor(replicas, spec = {}, learnt = {}) {
    this.settings = settingsOf(spec);
    this.replicas = replicas;
    this.pods = Array.from({ length: replicas }, () => this.podOf(START_MS - HOUR_MS));
    const memory = newMemory('uid', false);
    this.memory = { ...memory, history: { ...memory.history, ...learnt } };
    this.random = seededRandom(1);
  }

  podOf = (timeMs, fields) => ({ state: 'serving', createdMs: timeMs, startedMs: timeMs, sinceMs: timeMs, ...fields });

  get seconds() {
    return (this.nowMs - START_MS) / 1000;
  }

  get counts() {
    return this.changes.map(([, count]) => count);
  }

  get serving() {
    return this.pods.filter(({ state }) => state === 'serving').length;
  }

  /** Each metric is a function from the fleet and its active pods to samples. */
  run(seconds, ...metrics) {
    for (const endMs = this.nowMs + seconds * 1000; this.nowMs < endMs; this.nowMs += 15_000) {
      const { settings, pods, replicas, removalsMs, nowMs, random } = this;
      const members = { pods, draining: [], scale: { replicas, statusReplicas: 0 }, removalsMs };
      const read = metrics.map((metric, key) => ({ key, samples: metric(this, activePodsOf(members)) }));
      const { decision, memory } = step(this.memory, { settings, members, metrics: read, random }, nowMs);
      const change = (this.last = decision).to - replicas;
      this.memory = change === 0 ? memory : afterWrite(memory, decision, nowMs + WRITE_MS);
      if (change === 0) continue;
      this.changes.push([this.seconds, (this.replicas = decision.to)]);
      for (let made = 0; made < change; made++) pods.push(this.podOf(nowMs, this.bornAs));
      for (let gone = 0; gone > change; gone--) removalsMs.push(pods.pop() && nowMs + WRITE_MS);
    }
    return this;
  }
}

const sample = ({ nowMs }, load, { age = 0, window = 0 } = {}) => ({
  load,
  timeMs: nowMs - age * 1000,
  windowMs: window * 1000,
});
const perPod =
  (loadOf, { age, window, ...fields } = {}) =>
  (fleet, pods) => ({
    kind: 'perPod',
    isCpu: false,
    ...fields,
    samples: pods.map((pod) => sample(fleet, loadOf(fleet, pod), { age, window })),
  });
const cpu = (work, fields) =>
  perPod(({ serving }) => Math.min(fields?.mostLoad ?? Infinity, work / serving), { isCpu: true, ...fields });
const whole = (kind, loadOf, timing) => (fleet) => ({ kind, sample: sample(fleet, loadOf(fleet), timing) });
const policies = (type, value, periodSeconds) => ({ policies: [{ type, value, periodSeconds }] });

describe('a rate policy', () => {
  test('of 100% in 15 s doubles the fleet in every cycle', () => {
    const fleet = new Fleet(4, { behavior: { scaleUp: policies('Percent', 100, 15) } }).run(60, cpu(32));
    expect(fleet.changes).toEqual([
      [0, 8],
      [15, 16],
      [30, 32],
      [45, 64],
    ]);
  });

  test('of 17 s is not cut short to the cycle', () => {
    const fleet = new Fleet(4, { behavior: { scaleUp: policies('Percent', 100, 17) } }).run(60, cpu(32));
    expect(fleet.changes).toEqual([
      [0, 8],
      [30, 16],
    ]);
  });

  test('is not cut short by a cycle that comes early', () => {
    const fleet = new Fleet(4, { behavior: { scaleUp: policies('Percent', 100, 15) } }).run(15, cpu(32));
    fleet.nowMs -= 4000;
    expect(fleet.run(15, cpu(32)).counts).toEqual([8]);
  });

  const onePodAMinute = { behavior: { scaleDown: { stabilizationWindowSeconds: 0, ...policies('Pods', 1, 60) } } };
  const late = (workAt) =>
    perPod(
      ({ changes, seconds }) => workAt(seconds - 60) / (changes.findLast(([at]) => at < seconds - 60)?.[1] ?? 20),
      { isCpu: true, age: 60 },
    );

  test('of a pod a minute takes 20 to 4 in 15 minutes, with samples a minute old, and no further', () => {
    const fleet = new Fleet(20, onePodAMinute).run(
      1800,
      late(() => 2),
    );
    expect([fleet.changes.length, fleet.changes.at(-1)]).toEqual([16, [900, 4]]);
  });

  test('goes no further on old samples than the demand that was settled', () => {
    const fleet = new Fleet(20, onePodAMinute).run(
      15,
      late(() => 4),
    );
    const old = perPod(() => 0.01, { isCpu: true, window: 3000 });
    expect(fleet.run(1800, old).replicas).toBe(8);
  });

  test('does not go on shrinking once the demand has come back', () => {
    expect(
      new Fleet(20, onePodAMinute).run(
        900,
        late((seconds) => (seconds < 100 ? 2 : 8.5)),
      ).replicas,
    ).toBe(17);
  });
});

test.each(['Restarted', 'RestartedAgain'])(
  'pods that overload restarts every minute (%s) grow to the need',
  (cause) => {
    const fleet = new Fleet(4);
    for (let cycle = 0; cycle < 12; cycle++) {
      const isOverloaded = 8 / fleet.serving >= 1;
      for (const pod of isOverloaded ? fleet.pods : [])
        Object.assign(pod, { cause, startedMs: fleet.nowMs - 20_000, sinceMs: fleet.nowMs - 20_000 });
      fleet.run(15, cpu(8, { mostLoad: 1 }));
    }
    expect(fleet.changes).toEqual([
      [0, 8],
      [15, 16],
    ]);
  },
);

test.each([0, 60])('so do those of which many are down at any time, with a scale-up window of %d s', (seconds) => {
  const fleet = new Fleet(4, { behavior: { scaleUp: { stabilizationWindowSeconds: seconds } } });
  for (let cycle = 0; cycle < 20; cycle++) {
    const isOverloaded = 8 / fleet.serving >= 1;
    const stateOf = (index) => (isOverloaded && index % 4 < cycle % 4 ? 'down' : 'serving');
    for (const [index, pod] of fleet.pods.entries())
      Object.assign(pod, { state: stateOf(index), sinceMs: fleet.nowMs - 10_000 });
    fleet.run(15, cpu(8, { mostLoad: 1 }));
  }
  expect(fleet.replicas).toBeGreaterThanOrEqual(16);
});

test('a busy percentage that stops at 100 grows the fleet in every cycle until it falls', () => {
  const busy = perPod(({ serving }) => Math.min(1 / 0.7, 50 / serving));
  expect(new Fleet(10, { desiredLoad: 1 }).run(300, busy).changes).toEqual([
    [0, 15],
    [15, 22],
    [30, 32],
    [45, 46],
  ]);
});

test('memory that an old pod freed a minute late still grows the fleet when the work triples', () => {
  const fleet = new Fleet(1);
  const [first] = fleet.pods;
  const memory = (loadOf) => perPod(loadOf, { isMemory: true });
  fleet.run(
    60,
    memory(({ serving }, pod) => (pod === first ? 1.5 : serving > 1 ? 0 : 0.5)),
  );
  expect(
    fleet.run(
      600,
      memory(() => 0.5),
    ).counts,
  ).toEqual([3]);
  expect(
    fleet.run(
      60,
      memory(({ serving }) => 4.5 / serving),
    ).counts,
  ).toEqual([3, 9]);
});

test.each([
  ['a latency', whole('average', () => 0.265), 2],
  ['a metric of each pod', perPod(() => 0.265), 2],
  ['CPU, which is known to divide,', cpu(0.53), 1],
])('%s at 53%% of its target leaves %d of 2 pods', (_, metric, replicas) => {
  expect(new Fleet(2).run(315, metric).replicas).toBe(replicas);
});

describe("a rollout's extra pod", () => {
  const withExtra = (metric) => {
    const fleet = new Fleet(4);
    fleet.pods.push(fleet.podOf(START_MS - HOUR_MS));
    return fleet.run(600, metric);
  };

  test.each([
    ['CPU', perPod(() => 0.475, { isCpu: true })],
    ['a metric of each pod', perPod(() => 0.475)],
    ['an average', whole('average', () => 0.475)],
  ])('adds no demand where %s stays at 95%% of its target', (_, metric) => {
    expect(withExtra(metric)).toMatchObject({ counts: [], last: { proposal: { doubt: 'ExtraPods' } } });
  });

  test('does not hide an overload of the others by being idle', () => {
    expect(withExtra(perPod(({ pods }, pod) => (pods.indexOf(pod) < 4 ? 0.75 : 0))).counts).toEqual([6]);
  });
});

test.each([
  ['scaleUp', '2', 3 * 0.95, []],
  ['scaleUp', '2', 3 * 1.5, []],
  ['scaleUp', '2', 3 * 1.55, [10]],
  ['scaleUp', '2', 1, [2]],
  ['scaleUp', '0', 1.53, [4]],
  ['scaleDown', '0.5', 0.8, []],
  ['scaleDown', '0.5', 0.5, [1]],
  ['scaleDown', '0.5', 2, [4]],
])('with a %s tolerance of %s, 3 pods with work of %d change to %j', (direction, tolerance, work, counts) => {
  const behavior = { scaleDown: { stabilizationWindowSeconds: 0 } };
  behavior[direction] = { ...behavior[direction], tolerance };
  expect(new Fleet(3, { behavior }).run(120, cpu(work)).counts).toEqual(counts);
});

test('a count that lands on the wider side of an uneven band is known to be inside it', () => {
  const { last } = new Fleet(3, { behavior: { scaleUp: { tolerance: 0 } } }).run(15, cpu(1.9));
  expect(last).toMatchObject({ to: 4, proposal: { draw: { correctnessProbability: 1 } } });
});

test('a count that is rounded up past the band is not said to be inside it', () => {
  expect(new Fleet(1).run(15, cpu(0.75)).last).toMatchObject({
    to: 2,
    proposal: { draw: { correctnessProbability: 0 } },
  });
});

test('one metric that may not divide keeps a shrink from rounding down', () => {
  expect(
    new Fleet(2).run(
      600,
      cpu(0.53),
      perPod(() => 0.1),
    ).counts,
  ).toEqual([]);
});

test('one metric inside its band is reason enough to stay', () => {
  expect(new Fleet(4).run(600, cpu(0.1), cpu(2)).last.proposal.reason).toBe('InBand');
});

describe('a budget', () => {
  const { spec, learnt } = TARGETS['a budget'];

  test('holds 98 pods on a partial total', () => {
    const partial = (fleet) => ({ ...whole('total', () => 20)(fleet), partial: true });
    expect(new Fleet(98, { ...spec, ...NO_DOWN_WINDOW }, learnt).run(600, partial).counts).toEqual([]);
  });

  test.each([0.8, 0.85, 1.2])('stops growing on memory that stays at %d', (load) => {
    const fleet = new Fleet(8, { ...spec, desiredLoad: 0.8 }, learnt).run(
      3600,
      perPod(() => load, { isMemory: true }),
    );
    expect(fleet.last.proposal.reason).toBe('GrowthNotHelping');
    expect(fleet.replicas).toBeLessThanOrEqual(32);
  });

  test.each(['total', 'average'])('finds nothing unserved in a rollout, under a %s over five minutes', (kind) => {
    const metric = whole(kind, ({ serving }) => (kind === 'total' ? 10 : 10 / serving), { window: 300 });
    const fleet = new Fleet(14, spec, learnt).run(600, metric);
    for (const index of fleet.pods.keys()) {
      fleet.pods[index] = fleet.podOf(fleet.nowMs);
      fleet.removalsMs.push(fleet.nowMs);
      fleet.run(15, metric);
    }
    expect(fleet.run(600, metric).last.budget.unservedShare).toBe(0);
    expect(fleet.memory.history.learner.factor).toBeLessThan(learnt.learner.factor);
  });
});

test.each([
  ['CPU', perPod(({ seconds }) => (seconds < 30 ? 0.01 : 0.5), { isCpu: true, age: 10, window: 15 })],
  ['a total', whole('total', ({ seconds }) => (seconds < 30 ? 0.01 : 1.5), { age: 10, window: 15 })],
  ['an average', whole('average', ({ seconds }) => (seconds < 30 ? 0.01 : 0.5), { age: 10, window: 15 })],
])('%s from an outage does not shrink the pods that have just come back', (_, metric) => {
  const fleet = new Fleet(3, NO_DOWN_WINDOW);
  for (const pod of fleet.pods) pod.sinceMs = START_MS - 5000;
  expect(fleet.run(120, metric).counts).toEqual([]);
});

describe('beside three pods that never serve,', () => {
  const brokenRelease = (bornAs) => {
    const fleet = Object.assign(new Fleet(12, { desiredLoad: 0.75 }), { bornAs });
    for (const pod of fleet.pods.slice(9)) Object.assign(pod, fleet.podOf(START_MS - 600_000, { state: 'starting' }));
    return fleet;
  };

  test('nine at their limit get three more, once, though those never serve either', () => {
    expect(brokenRelease({ state: 'starting' }).run(3600, cpu(12, { mostLoad: 1 })).counts).toEqual([15]);
  });

  test('nor do they get more for pods that are Ready for a moment at each crash', () => {
    const fleet = brokenRelease({ state: 'down' });
    for (let minute = 0; minute < 30; minute++) {
      for (const pod of fleet.pods.slice(12)) pod.sinceMs = fleet.nowMs;
      fleet.run(60, cpu(12, { mostLoad: 1 }));
    }
    expect(fleet.counts).toEqual([15]);
  });

  test('nine that have room under their limit get none', () => {
    expect(brokenRelease({}).run(3600, cpu(9, { mostLoad: 2 })).counts).toEqual([]);
  });
});

test.each([
  ['a growth rounds up, and is not undone', 4, 7.1, [8]],
  ['a shrink rounds up where that is inside the band', 20, 10.1, [11]],
  ['and down where only that is', 20, 7.1, [7]],
])('%s', (_, replicas, need, counts) => {
  expect(new Fleet(replicas, { draws: 'Coordinated' }).run(900, cpu(need / 2)).counts).toEqual(counts);
});
