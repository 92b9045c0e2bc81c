/**
 * Turns one metric's samples into demand: the work W in units of one pod's capacity, over L0, which is the
 * number of pods that the metric asks for. Doubt never causes a change, so there is a low estimate for
 * growing and a high one for shrinking.
 */
import type { Settings } from './settings.ts';

/** A pod younger than this may still show the CPU that it burnt while starting. */
const START_UP_MS = 300_000;

/** A pod that is or has been Ready. Starting pods add no demand, so they are never listed. */
export interface ActivePod {
  readonly state: 'serving' | 'failing';
  readonly startedMs: number;
  /** When the Ready condition last changed. */
  readonly sinceMs: number;
}

export interface Fleet {
  /** n, the target's `spec.replicas`. */
  readonly replicas: number;
  readonly pods: readonly ActivePod[];
  /** Pods that the target reports and that the observer has not seen. They count as having no sample. */
  readonly unseenPods: number;
  /** When a pod that was or had been Ready last left. */
  readonly lastRemovalMs?: number;
}

export interface Sample {
  /** The metric's value over one pod's capacity. */
  readonly load: number;
  /** When the sample's window ended. */
  readonly timeMs: number;
  readonly windowMs: number;
}

export type MetricSamples =
  /** `samples[i]` belongs to the i-th pod. */
  | {
      readonly kind: 'perPod';
      readonly isCpu: boolean;
      readonly isMemory?: boolean;
      readonly samples: readonly (Sample | undefined)[];
    }
  | { readonly kind: 'total' | 'average'; readonly sample: Sample };

export type Flaw = 'NoSample' | 'StaleSample' | 'InvalidSample' | 'StartUpSample';

export interface Demand {
  readonly kind: 'measured';
  /** The pods asked for by the usable samples as they stand. */
  readonly pods: number;
  readonly podsForGrowing: number;
  readonly podsForShrinking: number;
  readonly podsWithoutSample: number;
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
}

export function demandOf(metric: MetricSamples, fleet: Fleet, rules: DemandRules, nowMs: number): Demand | Unusable {
  return metric.kind === 'perPod'
    ? perPodDemand(metric, fleet, rules, nowMs)
    : fleetWideDemand(metric, fleet, rules, nowMs);
}

/** Why a sample cannot be used, if it cannot. `cpuOf` is the pod, where the sample is that pod's CPU. */
export function flawOf(sample: Sample, rules: DemandRules, nowMs: number, cpuOf?: ActivePod): Flaw | undefined {
  if (!Number.isFinite(sample.load) || sample.load < 0 || !Number.isFinite(sample.timeMs)) return 'InvalidSample';
  if (nowMs - sample.timeMs > rules.maxSampleAgeSeconds * 1000) return 'StaleSample';
  if (cpuOf?.state !== 'serving' || nowMs - cpuOf.startedMs >= START_UP_MS) return undefined;
  return sample.timeMs - sample.windowMs < cpuOf.sinceMs ? 'StartUpSample' : undefined;
}

/** Sums of loads carry rounding errors, and a fleet at exactly L0 must count as busy. */
function reaches(load: number, desiredLoad: number): boolean {
  return load >= desiredLoad * (1 - 1e-9);
}

/** A clock that runs ahead must not make a sample look newer than it can be. */
function windowStartOf({ timeMs, windowMs }: Sample, nowMs: number): number {
  return Math.min(timeMs, nowMs) - windowMs;
}

/** After an eviction or a drain, the work of the pods that left is in no sample until a window has passed. */
function vacatedPods({ replicas, pods, unseenPods, lastRemovalMs = -Infinity }: Fleet, windowStartMs: number): number {
  return windowStartMs < lastRemovalMs ? Math.max(0, replicas - pods.length - unseenPods) : 0;
}

function perPodDemand(
  { samples, isCpu, isMemory }: Extract<MetricSamples, { kind: 'perPod' }>,
  fleet: Fleet,
  rules: DemandRules,
  nowMs: number,
): Demand | Unusable {
  const { desiredLoad } = rules;
  const { pods, replicas, unseenPods } = fleet;
  const settled = { count: 0, work: 0 };
  const failing = { count: 0, work: 0, shortfall: 0 };
  const warmingLoads: number[] = [];
  let lastFlaw: Flaw = 'NoSample';
  let windowStartMs = Infinity;

  for (let index = 0; index < pods.length; index++) {
    const pod = pods[index];
    const sample = samples[index];
    if (pod === undefined || sample === undefined) continue;
    const flaw = flawOf(sample, rules, nowMs, isCpu ? pod : undefined);
    if (flaw !== undefined) {
      lastFlaw = flaw;
      continue;
    }
    windowStartMs = Math.min(windowStartMs, windowStartOf(sample, nowMs));
    if (pod.state === 'failing') {
      failing.count++;
      failing.work += sample.load;
      failing.shortfall += Math.max(0, desiredLoad - sample.load);
    } else if (rules.warmUpSeconds > 0 && nowMs - pod.sinceMs < rules.warmUpSeconds * 1000) {
      warmingLoads.push(sample.load);
    } else {
      settled.count++;
      settled.work += sample.load;
    }
  }

  const servingCount = settled.count + warmingLoads.length;
  if (servingCount + failing.count === 0) return { kind: 'unusable', flaw: lastFlaw };

  const warmingCap = settled.count > 0 ? settled.work / settled.count : desiredLoad;
  const cappedWarmingWork = warmingLoads.reduce((sum, load) => sum + Math.min(load, warmingCap), 0);
  const servingWork = warmingLoads.reduce((sum, load) => sum + load, settled.work);
  const podsWithoutSample = pods.length + unseenPods - servingCount - failing.count;
  const doubtfulPods = podsWithoutSample + vacatedPods(fleet, windowStartMs);
  // A surge pod takes CPU and requests from the others, but its memory comes on top of theirs.
  const withoutSurge = isMemory ? Math.min(1, replicas / (servingCount + failing.count)) : 1;
  return {
    kind: 'measured',
    pods: (withoutSurge * (servingWork + failing.work)) / desiredLoad,
    podsForGrowing: (withoutSurge * (settled.work + cappedWarmingWork + failing.work)) / desiredLoad,
    podsForShrinking: (servingWork + failing.work + failing.shortfall) / desiredLoad + doubtfulPods,
    podsWithoutSample,
    servingPodsBusy: servingCount > 0 && reaches(servingWork / servingCount, desiredLoad),
    windowStartMs,
  };
}

function fleetWideDemand(
  { kind, sample }: Extract<MetricSamples, { kind: 'total' | 'average' }>,
  fleet: Fleet,
  rules: DemandRules,
  nowMs: number,
): Demand | Unusable {
  const { pods, replicas, unseenPods } = fleet;
  const flaw = flawOf(sample, rules, nowMs);
  if (flaw !== undefined) return { kind: 'unusable', flaw };
  const isAverage = kind === 'average';
  if (isAverage && pods.length === 0 && replicas > 0) return { kind: 'unusable', flaw: 'NoSample' };

  const windowStartMs = windowStartOf(sample, nowMs);
  // At zero replicas an average stands for one pod, or it could never wake the fleet.
  const workOf = (count: number): number => (isAverage ? sample.load * Math.max(1, count) : sample.load);
  const work = workOf(pods.length);
  const asked = work / rules.desiredLoad;
  // An average from before a growth, times the pods that the growth added, would ask for the same growth again.
  const averaged = pods.filter(({ state, sinceMs }) => state === 'failing' || sinceMs <= windowStartMs).length;
  const serving = pods.filter(({ state }) => state === 'serving').length;
  // Traffic stops where no pod takes it, so a low value does not show that pods which do not serve are spare.
  // Only a scaler that may sleep has a metric that is known to mean something with no pod serving.
  const floor = serving === 0 && rules.minReplicas > 0 ? replicas : pods.length - serving;
  return {
    kind: 'measured',
    pods: asked,
    podsForGrowing: workOf(averaged) / rules.desiredLoad,
    podsForShrinking: Math.max(asked, floor) + (isAverage ? unseenPods + vacatedPods(fleet, windowStartMs) : 0),
    podsWithoutSample: 0,
    servingPodsBusy: work > 0 && reaches(work / serving, rules.desiredLoad),
    windowStartMs: isAverage ? windowStartMs : undefined,
  };
}
