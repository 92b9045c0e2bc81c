/**
 * Turns one metric's samples into demand: the work W in units of one pod's capacity, over L0, which is the number of
 * pods that the metric asks for. Doubt never causes a change and never hides a need, so there is a low estimate for
 * growing and a high one for shrinking.
 */
import { flawOf, readySince, START_UP_MS, windowStartOf } from './samples.ts';
import type { Flaw, Fleet, FleetWideSample, MetricSamples, PerPodSamples } from './samples.ts';
import type { Settings } from './settings.ts';

/** A pod's load beyond this many times the median, or L0 if that is more, may be a glitch. */
const OUTLIER_FACTOR = 4;
/** A pod without a readiness probe is Ready while it burns after a restart, so its CPU warms up for this long. */
const RESTART_MS = 120_000;
/** How long a fleet that was woken keeps one pod that has not started. It may be waiting for a node. */
const WAKE_PATIENCE_MS = 600_000;

/** Why the low estimate is under the demand as measured, or the high one over it. */
export type Doubt =
  | Flaw
  | 'NewPods'
  | 'Outlier'
  | 'FewReadings'
  | 'GrowthNotHelping'
  | 'FailingPods'
  | 'DrainingPods'
  | 'RemovedPods'
  | 'ExtraPods'
  | 'NoPodServing';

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
  readonly mean?: { readonly pods: number; readonly ratio: number; readonly isMemory: boolean };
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
}

export interface Unusable {
  readonly kind: 'unusable';
  readonly flaw: Flaw;
}

export interface DemandRules extends Pick<Settings, 'minReplicas' | 'warmUpSeconds' | 'maxSampleAgeSeconds'> {
  /** This metric's L0. */
  readonly desiredLoad: number;
  /** Set if the metric keeps that L0 under a budget. */
  readonly hasOwnTarget?: boolean;
  /** The work that counts as none, for going to zero and waking from it. */
  readonly idleLoad?: number;
}

export function demandOf(metric: MetricSamples, fleet: Fleet, rules: DemandRules, nowMs: number): Demand | Unusable {
  return metric.kind === 'perPod'
    ? perPodDemand(metric, fleet, rules, nowMs)
    : fleetWideDemand(metric, fleet, rules, nowMs);
}

/** Whether a metric lets the fleet go to zero, or stay there. */
export function isIdle({ podsForShrinking, withinIdleLoad = false }: Demand): boolean {
  return podsForShrinking === 0 || withinIdleLoad;
}

function perPodDemand(metric: PerPodSamples, fleet: Fleet, rules: DemandRules, nowMs: number): Demand | Unusable {
  const { samples, isCpu, isMemory = false } = metric;
  const { desiredLoad } = rules;
  const settled: number[] = [];
  const warming: number[] = [];
  const failing: number[] = [];
  // In pods: what the high estimate adds for each cause, and what both add for pods that are written off.
  const added = { unsampled: fleet.unseenPods, failing: 0, draining: 0, replacements: 0 };
  let flaw: Flaw = 'NoSample';
  let windowStartMs = Infinity;

  for (let index = 0; index < fleet.pods.length; index++) {
    const pod = fleet.pods[index];
    if (pod === undefined) continue;
    const sample = samples[index];
    const own =
      pod.state === 'down'
        ? 'PodsDown'
        : sample && flawOf(sample, rules.maxSampleAgeSeconds, nowMs, isCpu ? pod : undefined);
    const load = own === undefined ? sample?.load : undefined;
    if (pod.writtenOff) added.replacements += Math.max(0, 1 - (load ?? 0) / desiredLoad);
    if (pod.state === 'draining') {
      // Its work will come to the others. Its memory will not.
      if (!isMemory) added.draining += (load ?? desiredLoad) / desiredLoad;
    } else if (sample === undefined || load === undefined) {
      added.unsampled++;
      flaw = own ?? flaw;
    } else {
      windowStartMs = Math.min(windowStartMs, windowStartOf(sample, nowMs));
      if (sample.partial) added.unsampled++;
      if (pod.state === 'failing') added.failing += Math.max(0, 1 - load / desiredLoad);
      const hasRestarted = isCpu && pod.cause === 'Restarted' && nowMs - pod.startedMs < RESTART_MS;
      const isWarming = hasRestarted || (rules.warmUpSeconds > 0 && nowMs - pod.sinceMs < rules.warmUpSeconds * 1000);
      (pod.state === 'failing' ? failing : isWarming ? warming : settled).push(load);
    }
  }

  const serving = settled.length + warming.length;
  const count = serving + failing.length;
  if (count === 0) return { kind: 'unusable', flaw };
  const settledWork = sum(settled);
  const servingWork = settledWork + sum(warming);
  const work = servingWork + sum(failing);
  const warmingCap = settled.length > 0 ? settledWork / settled.length : desiredLoad;
  const trusted =
    warming.length + failing.length === 0
      ? settled
      : [...settled, ...failing, ...warming.map((load) => Math.min(load, warmingCap))];
  const { usual, excess } = splitOutliers(trusted, desiredLoad);
  // A surge pod takes CPU and requests from the others, but its memory comes on top of theirs.
  const podsFor = (isMemory ? Math.min(1, fleet.replicas / count) : 1) / desiredLoad;
  const vacated = vacatedPods(fleet, windowStartMs);
  const high = work / desiredLoad + added.unsampled + added.failing + added.draining + vacated;
  return {
    kind: 'measured',
    pods: work * podsFor,
    podsForGrowing: usual * podsFor + added.replacements,
    podsForShrinking: high,
    growthDoubt: excess > 0 ? 'Outlier' : 'NewPods',
    shrinkDoubt: greatest([
      [flaw, added.unsampled],
      ['FailingPods', added.failing],
      ['DrainingPods', added.draining],
      ['RemovedPods', vacated],
      ['ExtraPods', work / desiredLoad - work * podsFor],
    ]),
    outlierPods: excess * podsFor,
    mean: isCpu
      ? undefined
      : meanOf(count, (isMemory ? matureLoad(metric, fleet, nowMs) : undefined) ?? work / count, desiredLoad, isMemory),
    measuredPods: serving,
    mostLoad: metric.mostLoad,
    hasOwnTarget: rules.hasOwnTarget,
    withinIdleLoad: isWithinIdleLoad(high, rules),
    podsWithoutSample: added.unsampled,
    servingPodsBusy: serving > 0 && reaches(servingWork / serving, desiredLoad),
    windowStartMs,
  };
}

function fleetWideDemand(metric: FleetWideSample, fleet: Fleet, rules: DemandRules, nowMs: number): Demand | Unusable {
  const { desiredLoad } = rules;
  const { replicas } = fleet;
  const parts = metric.parts ?? [metric.sample];
  const flaws = parts.map((part) => flawOf(part, rules.maxSampleAgeSeconds, nowMs));
  const usable = parts.filter((_, index) => flaws[index] === undefined);
  const flaw = flaws.find((each) => each !== undefined) ?? (metric.partial && 'PartialData');
  if (usable.length === 0) return { kind: 'unusable', flaw: flaw ?? 'NoSample' };
  const pods = fleet.pods.filter(({ state }) => state !== 'draining');
  const isAverage = metric.kind === 'average';
  if (isAverage && pods.length === 0 && replicas > 0) return { kind: 'unusable', flaw: 'NoSample' };

  const load = sum(usable.map(({ load }) => load));
  // A value may be later than its stamp says. warmUpSeconds is the user's word for how much.
  const lagMs = rules.warmUpSeconds * 1000;
  const windowStartMs = usable.reduce((first, part) => Math.min(first, windowStartOf(part, nowMs)), nowMs) - lagMs;
  // At zero replicas an average stands for one pod, or it could never wake the fleet.
  const podsFor = (count: number): number => (isAverage ? load * Math.max(1, count) : load) / desiredLoad;
  const asked = podsFor(pods.length);
  // The longest range in a query may belong to a minor term, so it holds back growth for a few minutes at most.
  const averaged = isAverage ? podsBehindAverage(fleet, Math.max(windowStartMs, nowMs - START_UP_MS - lagMs)) : 0;
  const serving = pods.filter(({ state }) => state === 'serving').length;
  const podsForGrowing = podsFor(averaged) + (load > 0 ? pods.filter(({ writtenOff }) => writtenOff).length : 0);
  const removed = isAverage ? fleet.unseenPods + vacatedPods(fleet, windowStartMs) : 0;
  const high = Math.max(podsFor(fleet.pods.length) + removed, podsForGrowing);
  const floor = flaw === undefined ? floorUnder(load, { ...fleet, pods }, serving, rules, nowMs) : replicas;
  const left = removed > 0 ? 'RemovedPods' : pods.length < fleet.pods.length ? 'DrainingPods' : 'FailingPods';
  return {
    kind: 'measured',
    pods: asked,
    podsForGrowing,
    podsForShrinking: Math.max(high, floor + removed),
    growthDoubt: 'NewPods',
    shrinkDoubt: flaw ?? (serving === 0 ? 'NoPodServing' : floor > high ? 'FailingPods' : left),
    mean: isAverage ? meanOf(averaged, load, desiredLoad, false) : undefined,
    measuredPods: isAverage ? averaged : serving - readySince(pods, windowStartMs),
    hasOwnTarget: rules.hasOwnTarget,
    // A trickle lets the fleet sleep just where a value of 0 would.
    withinIdleLoad:
      isWithinIdleLoad(podsFor(fleet.pods.length), rules) &&
      (replicas === 0 ||
        (flaw === undefined && removed + floorUnder(0, { ...fleet, pods }, serving, rules, nowMs) === 0)),
    podsWithoutSample: 0,
    flaw,
    servingPodsBusy: load > 0 && reaches((asked * desiredLoad) / serving, desiredLoad),
    windowStartMs: isAverage ? windowStartMs : undefined,
  };
}

/**
 * Traffic stops where no pod takes it, so a low value does not show that pods which do not serve are spare. Only a
 * scaler that may sleep has a metric that is known to mean something with no pod serving.
 */
function floorUnder(load: number, fleet: Fleet, serving: number, { minReplicas }: DemandRules, nowMs: number): number {
  const { pods, replicas, wokeMs = -Infinity } = fleet;
  if (minReplicas > 0) return serving === 0 ? replicas : pods.length - serving;
  if (load > 0) return pods.length - serving;
  return Number(replicas > 0 && pods.length === 0 && nowMs - wokeMs < WAKE_PATIENCE_MS);
}

/**
 * An average from before a growth, times the pods that the growth added, would ask for the same growth again. So it
 * stands for the fewest pods that have served since it began, which a rollout does not lower.
 */
function podsBehindAverage({ pods, lows }: Fleet, sinceMs: number): number {
  const working = pods.filter(({ state }) => state === 'serving' || state === 'failing');
  const veterans = working.filter((pod) => pod.state === 'failing' || pod.sinceMs <= sinceMs).length;
  return Math.max(veterans, Math.min(working.length, lows?.find(({ untilMs }) => untilMs > sinceMs)?.pods ?? 0));
}

/** After an eviction, a drain or a rollout, the work of the pods that left is in no sample until a window has passed. */
function vacatedPods(fleet: Fleet, windowStartMs: number): number {
  const { replicas, pods, unseenPods, lastRemovalMs = -Infinity, removalsMs = [] } = fleet;
  if (windowStartMs >= lastRemovalMs) return 0;
  const unreplaced = replicas - pods.filter(({ state }) => state !== 'draining').length - unseenPods;
  return Math.max(unreplaced, removalsMs.filter((timeMs) => timeMs > windowStartMs).length);
}

/** Three pods at 0.5 and one at 100, with an L0 of 0.5, are a usual 3.5 and an excess of 98. */
function splitOutliers(loads: readonly number[], desiredLoad: number): { usual: number; excess: number } {
  // Sorting is left to the rare cycle that needs it.
  const isHigh = loads.some((load) => load > OUTLIER_FACTOR * desiredLoad);
  const median = isHigh ? (Float64Array.from(loads).sort()[(loads.length - 1) >> 1] ?? 0) : 0;
  const cap = OUTLIER_FACTOR * Math.max(median, desiredLoad);
  if (!isHigh) return { usual: sum(loads), excess: 0 };
  return {
    usual: sum(loads.map((load) => Math.min(load, cap))),
    excess: sum(loads.map((load) => Math.max(0, load - cap))),
  };
}

/** A new pod's memory takes minutes to fill, which would pass for relief. Only the older pods show whether it came. */
function matureLoad({ samples }: PerPodSamples, { pods }: Fleet, nowMs: number): number | undefined {
  const measured = pods.flatMap(({ state, startedMs }, index) => {
    const load = samples[index]?.load ?? NaN;
    return state === 'serving' && load >= 0 ? { load, startedMs } : [];
  });
  const oldestMs = measured.reduce((first, { startedMs }) => Math.min(first, startedMs), Infinity);
  const mature = measured.filter(({ startedMs }) => startedMs <= Math.max(oldestMs, nowMs - START_UP_MS));
  return mature.length > 0 ? sum(mature.map(({ load }) => load)) / mature.length : undefined;
}

/** A load that stays at one pod's capacity, like CPU at its limit, shows pods that are full, and more of them do help. */
function meanOf(pods: number, load: number, desiredLoad: number, isMemory: boolean): Demand['mean'] {
  return isMemory || load > 1.1 ? { pods, ratio: load / desiredLoad, isMemory } : undefined;
}

export function isWithinIdleLoad(
  pods: number,
  { desiredLoad, idleLoad = 0 }: Pick<DemandRules, 'desiredLoad' | 'idleLoad'>,
): boolean {
  return idleLoad > 0 && reaches(idleLoad, pods * desiredLoad);
}

/** Sums of loads carry rounding errors, and a fleet at exactly L0 must count as busy. */
function reaches(load: number, desiredLoad: number): boolean {
  return load >= desiredLoad * (1 - 1e-9);
}

function greatest(doubts: readonly (readonly [Doubt, number])[]): Doubt {
  return doubts.reduce((most, each) => (each[1] > most[1] ? each : most))[0];
}

function sum(values: readonly number[]): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}
