/** The library's view of a metric: its evidence, already divided by the desired load. */
import { evidenceOf } from '../decision/evidence/evidence-of.ts';
import { MOST_PODS, vetoOf, type Evidence, type Unusable } from '../decision/evidence/evidence.ts';
import type { Doubt } from '../decision/hold.ts';
import { isBusy, needOf, shrinkDoubtOf } from '../decision/needs.ts';
import type { ActivePod, Flaw, Fleet as FleetNow, MetricSamples } from '../decision/samples.ts';
import type { Settings } from '../decision/settings.ts';
import { fixedTarget } from '../decision/target/target.ts';

export interface Demand {
  readonly kind: 'measured';
  /** The pods asked for by the usable samples as they stand. */
  readonly pods: number;
  readonly podsForGrowing: number;
  readonly podsForShrinking: number;
  readonly growthDoubt?: Doubt;
  readonly shrinkDoubt?: Doubt;
  /** What outliers ask for on top of `podsForGrowing`. It counts once it has lasted. */
  readonly outlierPods?: number;
  /** The mean load of the pods that were measured, where more pods might not lower it. `ratio` is that load over L0. */
  readonly mean?: {
    readonly pods: number;
    readonly ratio: number;
    readonly isMemory: boolean;
    readonly startedMs?: number;
  };
  /** The serving pods that bore the measured work. */
  readonly measuredPods?: number;
  readonly mostLoad?: number;
  readonly hasOwnTarget?: boolean;
  /** Whether there is surely no more work than the metric's `idleLoad`. */
  readonly withinIdleLoad?: boolean;
  readonly podsWithoutSample: number;
  /** What is wrong with the part of a total or an average that was left out, if one was. */
  readonly flaw?: Flaw;
  /** Whether the serving pods average L0 or more. */
  readonly servingPodsBusy: boolean;
  /** When the oldest window began. Absent for a total, which does not depend on the size of the fleet. */
  readonly windowStartMs?: number;
  /** Set if the metric is not known to divide among the pods, so that a count is never rounded down. */
  readonly roundsUp?: boolean;
}

export interface DemandRules extends Pick<Settings, 'minReplicas' | 'warmUpSeconds' | 'maxSampleAgeSeconds'> {
  /** This metric's L0. */
  readonly desiredLoad: number;
  /** Set if the metric keeps that L0 under a budget. */
  readonly hasOwnTarget?: boolean;
  /** The work that counts as none, for going to zero and waking from it. */
  readonly idleLoad?: number;
}

export interface Fleet<Pod extends ActivePod = ActivePod> extends Omit<FleetNow<Pod>, 'fewestServing'> {
  /** How few pods have served, and until when. Ascending in both. */
  readonly lows?: FleetNow['fewestServing'];
}

/** A demand is compared with no band. */
const NO_BAND = { delta: 0, epsilon: 0, source: 'Fixed' } as const;

export function demandOf(metric: MetricSamples, fleet: Fleet, rules: DemandRules, nowMs: number): Demand | Unusable {
  const evidence = evidenceOf(metric, { ...fleet, fewestServing: fleet.lows }, { ...rules, key: '' }, nowMs);
  if (evidence.kind === 'unusable') return evidence;
  const { desiredLoad, hasOwnTarget, idleLoad = 0 } = rules;
  const { memory, measuredPods, mostLoad, podsWithoutSample, flaw, windowStartMs } = evidence;
  const need = needOf(evidence, fixedTarget(desiredLoad, NO_BAND, desiredLoad));
  const veto = vetoOf(evidence, 'shrink');
  return {
    kind: 'measured',
    pods: need.measured,
    podsForGrowing: need.low,
    podsForShrinking: Math.max(need.high, veto ? fleet.replicas : 0),
    growthDoubt: evidence.work.lowDoubt,
    shrinkDoubt: veto?.doubt ?? shrinkDoubtOf(need),
    outlierPods: evidence.outlierWork / desiredLoad,
    mean: memory && {
      pods: memory.pods,
      ratio: memory.load / desiredLoad,
      isMemory: true,
      startedMs: memory.startedMs,
    },
    measuredPods,
    mostLoad,
    hasOwnTarget,
    withinIdleLoad: idleLoad > 0 && evidence.idle,
    podsWithoutSample,
    flaw,
    servingPodsBusy: isBusy(need),
    windowStartMs,
    roundsUp: !evidence.divides,
  };
}

/**
 * Callers may build or alter a demand themselves, so its fields are all there is to go by. Up to the demand as
 * measured, an estimate is work. What it has on top stands for whole pods.
 */
export function evidenceFrom(
  demand: Demand,
  key: string,
  { desiredLoad, replicas, isBudgeted }: { desiredLoad: number; replicas: number; isBudgeted: boolean },
): Evidence {
  const { shrinkDoubt = 'NoSample', mean, flaw, measuredPods } = demand;
  const pods = Math.min(demand.pods, MOST_PODS);
  const podsForGrowing = Math.min(demand.podsForGrowing, MOST_PODS);
  const podsForShrinking = Math.min(demand.podsForShrinking, MOST_PODS);
  const measured = pods * desiredLoad;
  const isHeld = flaw !== undefined || (shrinkDoubt === 'NoPodServing' && podsForShrinking >= replicas);
  // A budget that governs judges by its own target whether the pods are busy.
  const servingWork = isBudgeted && !demand.hasOwnTarget ? measured : demand.servingPodsBusy ? Infinity : 0;
  return {
    kind: 'measured',
    metric: { key, desiredLoad, hasOwnDesiredLoad: demand.hasOwnTarget },
    work: {
      low: Math.min(pods, podsForGrowing) * desiredLoad,
      measured,
      high: Math.min(pods, podsForShrinking) * desiredLoad,
      lowDoubt: demand.growthDoubt,
    },
    outlierWork: (demand.outlierPods ?? 0) * desiredLoad,
    extraPods: [
      { doubt: shrinkDoubt, pods: Math.max(0, podsForShrinking - pods), work: 0 },
      { doubt: shrinkDoubt, pods: Math.max(0, podsForGrowing - pods), work: 0, forGrowing: true },
    ],
    vetoes: isHeld ? [{ forbids: 'shrink', reason: 'DoubtfulSamples', doubt: flaw ?? shrinkDoubt }] : [],
    serving: { pods: shrinkDoubt === 'NoPodServing' ? 0 : (measuredPods ?? replicas), work: servingWork },
    measuredPods,
    idle: podsForShrinking === 0 || demand.withinIdleLoad === true,
    divides: !(demand.roundsUp ?? mean !== undefined),
    memory: mean?.isMemory
      ? { pods: mean.pods, load: mean.ratio * desiredLoad, startedMs: mean.startedMs ?? -Infinity }
      : undefined,
    mostLoad: demand.mostLoad,
    windowStartMs: demand.windowStartMs,
    podsWithoutSample: demand.podsWithoutSample,
    flaw,
  };
}
