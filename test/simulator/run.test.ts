import { describe, expect, test } from '@jest/globals';
import type { Settings } from '../../src/decision/settings.ts';
import { defaultSpec } from '../../src/simulator/contenders.ts';
import { DemandCurve } from '../../src/simulator/demand-curve.ts';
import { depasPolicy, paperPolicy } from '../../src/simulator/depas-policy.ts';
import { hpaPolicy } from '../../src/simulator/hpa/policy.ts';
import { DEFAULT_HPA_BEHAVIOR, defaultHpa } from '../../src/simulator/hpa/settings.ts';
import type { Model } from '../../src/simulator/model.ts';
import type { Policy, View } from '../../src/simulator/policy.ts';
import { run, type Scenario } from '../../src/simulator/run.ts';
import { timelineOf } from '../../src/simulator/timeline.ts';

const SETTINGS: Settings = { ...defaultSpec(), desiredLoad: 0.5 };
const times = (count: number, value: number) => Array<number>(count).fill(value);

/** Each demand holds for one cycle of 15 s. */
function scenario(demands: number[], model: Partial<Model> = {}): Scenario {
  const values = Float64Array.from([...demands, 0]);
  const demand = new DemandCurve({ timesMs: values.map((_, cycle) => cycle * 15_000), values }, 1, 'hold');
  return { demand, model: { startupSeconds: 0, metricLagSeconds: 0, noise: 0, metric: 'cpu', ...model }, seed: 1 };
}

function counts(scenario: Scenario, policy: Policy) {
  const seen: number[] = [];
  run(scenario, policy, ({ replicas }) => seen.push(replicas));
  return seen;
}

function scripted(replicasFor: (view: View) => number): Policy {
  return { ...SETTINGS, start: () => (view) => ({ replicas: replicasFor(view), bandLow: 0, bandHigh: 1 }) };
}

/** The pods' loads in each cycle, in a fleet that never changes. */
function samples(scenario: Scenario) {
  const seen: number[][] = [];
  const watcher = scripted(({ metric, replicas }) => {
    if (metric.kind === 'perPod') seen.push(metric.samples.map((sample) => sample!.load));
    return replicas;
  });
  run(scenario, watcher);
  return seen;
}

describe('the demand curve', () => {
  const spike = { timesMs: Float64Array.of(1000, 2000, 3000, 11_000), values: Float64Array.of(0, 40, 0, 0) };

  test('has an exact mean, so that a short spike counts', () => {
    expect(new DemandCurve(spike, 2, 'linear').mean(0, 10_000)).toBeCloseTo(2);
    expect(new DemandCurve(spike, 2, 'linear').mean(0, 500)).toBeCloseTo(5);
  });

  test('shows nothing of the next point when it holds', () => {
    expect(new DemandCurve(spike, 2, 'hold').mean(0, 1000)).toBe(0);
  });
});

test('the scores match a case worked by hand', () => {
  // Replicas 2 4 4 1, of which 2 2 4 1 serve, where 2 6 2 2 are needed.
  const plan = [2, 4, 4, 1];
  const policy = scripted(({ nowMs }) => plan[nowMs / 15_000]);
  expect(run(scenario([1, 3, 1, 1], { startupSeconds: 15 }), policy)).toEqual({
    podHours: (11 * 15) / 3600,
    unservedShare: 1 / 6,
    timeInBand: 1 / 4,
    podStarts: 2,
    reversals: 1,
    underProvisioningAccuracy: expect.closeTo((4 / 6 + 1 / 2) / 4),
    overProvisioningAccuracy: 1 / 4,
    underProvisioningTimeshare: 2 / 4,
    overProvisioningTimeshare: 1 / 4,
    peakReplicas: 4,
  });
});

describe('the fleet', () => {
  test('serves from the moment that start-up ends, between cycles too', () => {
    const { unservedShare } = run(
      scenario([1, 4, 4], { startupSeconds: 20 }),
      scripted(() => 4),
    );
    expect(unservedShare).toBeCloseTo((2 * 5) / (9 * 15));
  });

  test('gives up starting pods before serving ones', () => {
    const serving: number[] = [];
    const policy = scripted(({ nowMs }) => (nowMs === 0 ? 6 : 3));
    run(scenario([1, 1, 1, 1], { startupSeconds: 45 }), policy, (step) => serving.push(step.serving));
    expect(serving).toEqual([2, 2, 2, 3]);
  });

  test('reports its load late', () => {
    const loads = samples(scenario([0.5, 2, 2, 2, 2], { metricLagSeconds: 22.5 }));
    expect(loads.flat()).toEqual([0.5, 0.5, 0.5, 1.25, 2]);
  });

  test('neither shows nor serves more than its saturation', () => {
    const saturated = scenario([0.5, 3, 3], { saturation: 1.5 });
    expect(samples(saturated).flat()).toEqual([0.5, 0.5, 1.5]);
    expect(
      run(
        saturated,
        scripted(() => 1),
      ).unservedShare,
    ).toBeCloseTo(3 / 6.5);
  });

  test('has noise of the stated size, which adds no demand', () => {
    const loads = samples(scenario(times(40, 250), { noise: 0.2 })).flat();
    const mean = (values: number[]) => values.reduce((sum, value) => sum + value) / values.length;
    expect(mean(loads)).toBeCloseTo(0.5, 2);
    expect(Math.sqrt(mean(loads.map((load) => (load / 0.5 - 1) ** 2)))).toBeCloseTo(0.2, 2);
  });
});

describe('depas', () => {
  test('meets a step at once, and orders nothing more while the pods start', () => {
    const step = scenario([5, ...times(9, 20)], { startupSeconds: 60, metricLagSeconds: 15 });
    expect(counts(step, depasPolicy(SETTINGS))).toEqual([10, 10, 10, ...times(7, 40)]);
  });

  test("waits out its window before a shrink, where the paper's algorithm does not", () => {
    const fall = scenario([50, ...times(24, 10)]);
    expect(counts(fall, depasPolicy(SETTINGS))).toEqual([...times(21, 100), ...times(4, 20)]);
    expect(counts(fall, paperPolicy(SETTINGS))[2]).toBeLessThan(40);
  });

  test('sleeps and wakes on a total', () => {
    const idle = scenario([1, ...times(22, 0), 2, 2], { metric: 'total' });
    expect(counts(idle, depasPolicy({ ...SETTINGS, minReplicas: 0 })).slice(-4)).toEqual([0, 0, 0, 4]);
  });

  test('repeats a run by its seed', () => {
    const noisy = scenario([100, 150, 150, 200, 200, 300, 300], { noise: 0.1 });
    const withSeed = (seed: number) => counts({ ...noisy, seed }, depasPolicy(SETTINGS));
    expect(withSeed(7)).toEqual(withSeed(7));
    expect(withSeed(7)).not.toEqual(withSeed(8));
  });
});

describe('the model of the HPA', () => {
  const spike = scenario([0.4, 9.3, ...times(5, 1.3)]);

  test('without a behavior, doubles towards a spike that has passed', () => {
    expect(counts(spike, hpaPolicy(defaultHpa(SETTINGS)))).toEqual([1, 1, 4, 8, 16, 19, 19]);
  });

  test('with a behavior, adds four pods and follows the spike no further', () => {
    const policy = hpaPolicy({ ...defaultHpa(SETTINGS), behavior: DEFAULT_HPA_BEHAVIOR });
    expect(counts(spike, policy)).toEqual([1, 1, 5, 5, 5, 5, 5]);
  });

  test('holds within its tolerance', () => {
    expect(counts(scenario([5, 5.4, 5.6, 5.6]), hpaPolicy(defaultHpa(SETTINGS)))).toEqual([10, 10, 10, 12]);
  });
});

test('a thinned timeline keeps a spike of one cycle', () => {
  const demands = times(30_000, 1).with(20_000, 9);
  const { steps } = timelineOf(
    scenario(demands),
    scripted(() => 2),
  );
  expect(steps).toHaveLength(10_000);
  expect(Math.max(...steps.map(({ demand }) => demand))).toBe(9);
});
