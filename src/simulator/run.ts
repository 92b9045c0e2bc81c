import { snapToWhole } from '../decision/draws.ts';
import { mixSeed, seededRandom } from '../decision/random.ts';
import type { DemandCurve } from './demand-curve.ts';
import { SimulatedFleet } from './fleet.ts';
import { Meter, SAMPLE_WINDOW_MS } from './meter.ts';
import { servedLoadOf, type Model } from './model.ts';
import type { Policy } from './policy.ts';
import { Scorer, type Scores, type Step } from './scores.ts';

/** Everything about a run but the policy. */
export interface Scenario {
  readonly demand: DemandCurve;
  readonly model: Model;
  readonly seed: number;
  /** The part of the trace to replay; by default, all of it. */
  readonly part?: { readonly fromMs: number; readonly toMs: number };
  /** The run is scored from this time of the trace on. */
  readonly scoreAfterMs?: number;
}

/** Replays the demand in virtual time, from a fleet that has long been of the right size. */
export function run(scenario: Scenario, policy: Policy, onStep?: (step: Step) => void): Scores {
  const { demand: curve, model, seed, scoreAfterMs = 0, part = { fromMs: 0, toMs: curve.spanMs } } = scenario;
  const periodMs = policy.periodSeconds * 1000;
  const firstDemand = curve.at(part.fromMs);
  const needed = Math.ceil(snapToWhole(firstDemand / policy.desiredLoad));
  const { minReplicas, maxReplicas } = policy.boundsAt?.(part.fromMs) ?? policy;
  const firstReplicas = Math.min(maxReplicas, Math.max(minReplicas, needed));

  const fleet = new SimulatedFleet(firstReplicas, model.startupSeconds);
  const meter = new Meter({ ...model, metric: policy.metric ?? model.metric }, seededRandom(mixSeed(seed, 0)));
  const cycle = policy.start(seededRandom(mixSeed(seed, 1)), model);
  const scorer = new Scorer(policy.desiredLoad, servedLoadOf(model), firstReplicas, scoreAfterMs);
  meter.record(-Infinity, part.fromMs, firstDemand, firstReplicas);

  for (let nowMs = part.fromMs; nowMs < part.toMs;) {
    const pods = fleet.serving;
    const view = { nowMs, replicas: fleet.replicas, pods, metric: meter.read(nowMs, pods) };
    const { replicas, leaving = 0, bandLow, bandHigh } = cycle(view);
    fleet.remove(leaving);
    scorer.addReplaced(nowMs, Math.min(leaving, Math.max(0, replicas - fleet.replicas)));
    fleet.scale(replicas, nowMs);

    const nextCycleMs = Math.min(nowMs + periodMs, policy.boundsAt?.(nowMs).untilMs ?? Infinity, part.toMs);
    while (nowMs < nextCycleMs) {
      // Steps end on one grid whatever the period, so that every policy is scored in the same detail.
      const gridMs = (Math.floor(nowMs / SAMPLE_WINDOW_MS) + 1) * SAMPLE_WINDOW_MS;
      const toMs = Math.min(nextCycleMs, fleet.nextReadyMs, gridMs);
      const demand = curve.mean(nowMs, toMs);
      const step = { fromMs: nowMs, toMs, demand, replicas, serving: pods.length, bandLow, bandHigh };
      meter.record(nowMs, toMs, demand, pods.length);
      scorer.add(step);
      onStep?.(step);
      nowMs = toMs;
      fleet.advance(nowMs);
    }
  }
  return scorer.scores();
}
