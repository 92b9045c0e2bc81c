import { describe, expect, test } from '@jest/globals';
import { decide } from '../../src/library/decide.ts';
import { demandOf } from '../../src/library/demand.ts';
import { EMPTY_HISTORY, recordChange } from '../../src/decision/history.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { settingsOf, START_MS } from './world.ts';

const HOUR_MS = 3_600_000;
const BUDGET = { maxUnserved: 0.002, maxLoad: 1, startupSeconds: 0 };
const VETERAN = { state: 'serving', startedMs: 0, sinceMs: 0 };

/** Pods start at once and share the work evenly, so that only a rise within one period goes unserved. */
class Fleet {
  nowMs = START_MS;
  history = EMPTY_HISTORY;
  replicas = 40;
  random = seededRandom(1);
  /** The share of the pods that have a sample, and the most pods that find a node. */
  sampled = 1;
  room = Infinity;

  constructor(spec = {}) {
    this.settings = settingsOf({ periodSeconds: 300, budget: BUDGET, ...spec });
  }

  with({ spec, ...fields } = {}) {
    return Object.assign(new Fleet(), this, fields, { settings: { ...this.settings, ...spec } });
  }

  get budget() {
    return this.last.budget;
  }

  get learner() {
    return this.history.learner;
  }

  cycle(work) {
    const { nowMs, replicas, settings, handsOff, mostLoad, other = [] } = this;
    const pods = Array(Math.min(replicas, this.room)).fill(VETERAN);
    const sample = { load: work / pods.length, timeMs: nowMs, windowMs: 0 };
    const samples = pods.map((_, index) => (index < this.sampled * pods.length ? sample : undefined));
    const metric = { kind: 'perPod', isCpu: true, samples, mostLoad };
    const demands = [demandOf(metric, { replicas, pods, unseenPods: 0 }, settings, nowMs), ...other];
    const seen = { nowMs, replicas, pods, demands, handsOff, failedMetrics: 0 };
    const { decision, history } = decide(settings, seen, this.history, this.random);
    const { from, to } = decision;
    const moves = to !== from && !handsOff;
    this.history = moves ? recordChange(history, { timeMs: nowMs, from, to }, true) : history;
    if (moves) this.replicas = to;
    this.last = decision;
    this.nowMs += settings.periodSeconds * 1000;
    return this;
  }

  /** `workAt` is given the hours since midnight of the first day. */
  run(hours, workAt, each = () => {}) {
    for (const endMs = this.nowMs + hours * HOUR_MS; this.nowMs < endMs;) {
      each(this.cycle(workAt((this.nowMs - START_MS) / HOUR_MS)));
    }
    return this;
  }
}

const noise = seededRandom(2);
const steady = () => 20;
const noisy = () => 16 + 8 * noise();
const trained = new Fleet().run(30, noisy);

describe('the change-over', () => {
  test('leaves the first hours to desiredLoad', () => {
    const counts = (budget) => {
      const seen = [];
      const waves = (hour) => 20 + 10 * Math.sin(5 * hour);
      new Fleet({ budget }).run(3, waves, ({ replicas }) => seen.push(replicas));
      return seen;
    };
    expect(counts(BUDGET)).toEqual(counts(undefined));
  });

  test.each([15, 300, 3600])('is gradual and complete in 13 hours, with a period of %d s', (periodSeconds) => {
    const targets = [];
    const fleet = new Fleet({ periodSeconds }).run(13, steady, ({ budget }) => targets.push(budget.desiredLoad));
    const steps = targets.slice(1).map((target, index) => target - targets[index]);
    expect(Math.max(...steps)).toBeLessThan((0.15 * periodSeconds) / 3600);
    expect(fleet.budget).toMatchObject({ phase: 'Active', desiredLoad: expect.closeTo(1 / 1.02), unservedShare: 0 });
  });

  test('ends headroom, which would add a second margin', () => {
    const waves = (hour) => 20 + 5 * Math.sin(5 * hour);
    const load = (headroom) => {
      const { last } = new Fleet({ headroom, draws: 'Coordinated' }).run(14, waves);
      return last.load * last.from;
    };
    expect(load('Auto')).toBeCloseTo(load('None'));
  });
});

describe('the margin', () => {
  test('is there before the hour at which the work was wild yesterday, and not at others', () => {
    const wildAtNoon = (hour) => (Math.floor(hour) % 24 === 12 ? 10 + 30 * noise() : 20);
    const fleet = new Fleet().run(24 + 6, wildAtNoon);
    const atDawn = fleet.budget.sparePods;
    expect(fleet.run(6, wildAtNoon).budget.sparePods).toBeGreaterThan(2 * atDawn);
  });

  test('is larger for a smaller budget, which is then kept', () => {
    const [tight, loose] = [0.0005, 0.01].map((maxUnserved) =>
      new Fleet({ budget: { ...BUDGET, maxUnserved } }).run(120, () => 20 - 3 * Math.log(1 - noise())),
    );
    expect(tight.learner.factor).toBeGreaterThan(1.5 * loose.learner.factor);
    expect(loose.budget.unservedShare).toBeLessThan(0.01);
    expect(tight.budget.unservedShare).toBeLessThan(loose.budget.unservedShare / 2);
  });

  test('is not blown up by one absurd sample', () => {
    const spareAfter = (work) =>
      trained
        .with({ spec: { maxReplicas: 50 } })
        .cycle(work)
        .run(1, steady).budget.sparePods;
    expect(spareAfter(1e15)).toBeLessThan(1.1 * spareAfter(20));
  });

  test('follows a launch that is many times the usual work', () => {
    const { sparePods } = trained.with().run(1, () => 900).budget;
    expect(sparePods).toBeGreaterThan(0.02 * 900);
  });

  test('lets a fleet sleep, and stays for one that may not', () => {
    const idle = (minReplicas) => trained.with({ spec: { minReplicas } }).cycle(0).cycle(0).cycle(0).replicas;
    expect(idle(0)).toBe(0);
    expect(idle(1)).toBeGreaterThan(5);
  });

  test('counts the work that wakes a fleet as unserved, but not a trickle that it is told to sleep through', () => {
    const settings = { ...trained.settings, minReplicas: 0, idleLoad: 0.3 };
    const unservedAt = (load) => {
      const fleet = { replicas: 0, pods: [], unseenPods: 0 };
      const demand = demandOf({ kind: 'total', sample: { load, timeMs: START_MS } }, fleet, settings, START_MS);
      const seen = { ...fleet, nowMs: START_MS, demands: [demand], failedMetrics: 0, ownsZero: true };
      return decide(settings, seen, EMPTY_HISTORY, seededRandom(1)).decision.budget.unservedShare;
    };
    expect([0.2, 0.4].map(unservedAt)).toEqual([0, 1]);
  });
});

describe('a shortfall', () => {
  const factorAfter = (fields) => {
    const { factor } = trained.with(fields).cycle(20).cycle(60).cycle(60).learner;
    return factor / trained.learner.factor;
  };

  test('raises the factor', () => {
    expect(factorAfter({})).toBeGreaterThan(2);
  });

  test.each([
    ['with hands off', { handsOff: true }],
    ['beyond maxReplicas', { spec: { maxReplicas: 45 } }],
    ['of pods that wait for nodes', { replicas: 70, room: 30, spec: { minReplicas: 70 } }],
  ])('%s does not', (_, fields) => {
    expect(factorAfter(fields)).toBeLessThanOrEqual(1);
  });

  test('is reported, whoever is to blame', () => {
    const { unservedShare } = trained.with({ handsOff: true }).run(1, () => 60).budget;
    expect(unservedShare).toBeGreaterThan(trained.budget.unservedShare + 0.02);
  });
});

describe('doubt', () => {
  test('teaches nothing and shrinks nothing', () => {
    const fleet = trained.with({ sampled: 0.5 }).run(2, steady);
    expect(fleet.learner.forecaster).toBe(trained.learner.forecaster);
    expect(fleet.learner.factor).toBe(trained.learner.factor);
    expect(fleet.replicas).toBeGreaterThanOrEqual(trained.replicas);
  });

  test('about one pod in many stops no learning', () => {
    const { observedHours } = trained.with({ sampled: 0.95 }).run(2, steady).budget;
    expect(observedHours).toBeCloseTo(trained.budget.observedHours + 2);
  });
});

test.each([
  [1.2, 'Blind', 40],
  [1.25, 'Active', 21],
])('where pods show at most %d, a maxLoad of 1 is %s', (mostLoad, phase, replicas) => {
  const fleet = new Fleet().run(13, steady).with({ mostLoad }).run(1, steady);
  expect([fleet.budget.phase, fleet.replicas]).toEqual([phase, replicas]);
});

test('a metric with a target of its own keeps it, and its band', () => {
  const rules = { ...trained.settings, desiredLoad: 0.25, hasOwnTarget: true };
  const total = { kind: 'total', sample: { load: 25, timeMs: trained.nowMs, windowMs: 0 } };
  const other = [demandOf(total, { replicas: 40, pods: [VETERAN], unseenPods: 0 }, rules, trained.nowMs)];
  const { last, learner } = trained.with({ other, spec: { draws: 'Coordinated' } }).cycle(20);
  expect(last).toMatchObject({ to: 100, band: { epsilon: expect.closeTo(0.1) } });
  expect(learner.forecaster.recent.at(-1).work).toBeCloseTo(20);
});

test('rate limits and bounds on the band still apply', () => {
  const scaleUp = { stabilizationWindowSeconds: 0, policies: [{ type: 'Pods', value: 2, periodSeconds: 60 }] };
  const spec = { behavior: { ...trained.settings.behavior, scaleUp }, band: { maxDelta: 0.005 } };
  expect(trained.with({ spec }).cycle(80).last).toMatchObject({
    to: trained.replicas + 2,
    limitedBy: 'ScaleUpLimit',
    band: { source: 'MaxDelta', epsilon: 0.01 },
  });
});

test('the start-up time is measured from the pods, without those whose probes failed later', () => {
  const settings = settingsOf({ budget: { maxUnserved: 0.01 } });
  const pods = [80, 100, 7200].map((seconds) => ({ ...VETERAN, sinceMs: seconds * 1000 }));
  const seen = { nowMs: START_MS, replicas: 3, pods, demands: [], failedMetrics: 1 };
  expect(decide(settings, seen, EMPTY_HISTORY, seededRandom(1)).decision.budget.startupSeconds).toBe(90);
});
