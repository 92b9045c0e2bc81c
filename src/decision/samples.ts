/** What is known of a fleet and its metrics, and whether a sample may be believed. */

/** A pod younger than this may still show the CPU that it burnt while starting. */
export const START_UP_MS = 300_000;

/** A pod that is or has been Ready. Starting pods add no demand, so they are not listed. */
export interface ActivePod {
  /**
   * `failing`: unready with no restart, perhaps from overload, so its work counts. `down`: unready since a restart, or
   * on a lost node, so its samples say nothing. `draining`: deleted, and within its grace period.
   */
  readonly state: 'serving' | 'failing' | 'down' | 'draining';
  /** When the pod started, or one of its containers last restarted. */
  readonly startedMs: number;
  /** When the Ready condition last changed. */
  readonly sinceMs: number;
  /** What brought the pod into its state, if that matters. `RestartedAgain`: its run before was a short one too. */
  readonly cause?: 'Unschedulable' | 'NodeLost' | 'Restarted' | 'RestartedAgain';
  /** Set if the pod is not expected to serve again, and another in its place would. */
  readonly writtenOff?: boolean;
}

export interface Fleet<Pod extends ActivePod = ActivePod> {
  /** n, the target's `spec.replicas`. */
  readonly replicas: number;
  readonly pods: readonly Pod[];
  /** Pods that the target reports and that the observer has not seen. They count as having no sample. */
  readonly unseenPods: number;
  /** Replicas that do not serve, in whose places others may be ordered if the serving pods are full. */
  readonly absentPods?: number;
  /** When a pod that was or had been Ready last left. */
  readonly lastRemovalMs?: number;
  /** When each such pod began to drain, and when it went, since the last shrink. */
  readonly removalsMs?: readonly number[];
  /** How few pods have served, and until when. Ascending in both, so the first entry after a time is the least since. */
  readonly fewestServing?: readonly { readonly pods: number; readonly untilMs: number }[];
  /** When the scaler woke the fleet from zero, if it lately did. */
  readonly wokeMs?: number;
}

export interface Sample {
  /** The metric's value over one pod's capacity. */
  readonly load: number;
  /** When the sample's window ended. */
  readonly timeMs: number;
  readonly windowMs: number;
  /** Set if a part of the pod is not in it. The load is then good for growing, and the pod also counts as unsampled. */
  readonly partial?: true;
}

export interface PerPodSamples {
  readonly kind: 'perPod';
  readonly isCpu: boolean;
  readonly isMemory?: boolean;
  /** The highest load that a pod can show, if a limit caps it. */
  readonly mostLoad?: number;
  /** `samples[i]` belongs to the i-th pod. */
  readonly samples: readonly (Sample | undefined)[];
  /** Which pods were read, if only a random sample of them was. */
  readonly asked?: readonly boolean[];
}

export interface FleetWideSample {
  readonly kind: 'total' | 'average';
  readonly sample: Sample;
  /** The series that add up to `sample`. Each is judged by itself. */
  readonly parts?: readonly Sample[];
  /** Set if the source says that data is missing. */
  readonly partial?: true;
}

export type MetricSamples = (PerPodSamples | FleetWideSample) & {
  /** Set where the values are read afresh in each cycle, and must be averaged over this long. */
  readonly averageOverMs?: number;
};

export type Flaw = 'NoSample' | 'StaleSample' | 'InvalidSample' | 'StartUpSample' | 'PartialData' | 'PodsDown';

/** Why a sample cannot be used, if it cannot. `cpuOf` is the pod, where the sample is that pod's CPU. */
export function flawOf(sample: Sample, maxAgeSeconds: number, nowMs: number, cpuOf?: ActivePod): Flaw | undefined {
  if (!Number.isFinite(sample.load) || sample.load < 0 || !Number.isFinite(sample.timeMs)) return 'InvalidSample';
  if (nowMs - sample.timeMs > maxAgeSeconds * 1000) return 'StaleSample';
  if (cpuOf?.state !== 'serving' || nowMs - cpuOf.startedMs >= START_UP_MS) return undefined;
  return sample.timeMs - sample.windowMs < cpuOf.sinceMs ? 'StartUpSample' : undefined;
}

/** A clock that runs ahead must not make a sample look newer than it can be. */
export function windowStartOf({ timeMs, windowMs }: Sample, nowMs: number): number {
  return Math.min(timeMs, nowMs) - windowMs;
}

export function readySince(pods: readonly ActivePod[], timeMs: number): number {
  return pods.reduce((count, { state, sinceMs }) => count + Number(state === 'serving' && sinceMs > timeMs), 0);
}

/** After an eviction, a drain or a rollout, the work of the pods that left is in no sample until a window has passed. */
export function vacatedPods(fleet: Fleet, windowStartMs: number): number {
  const { replicas, pods, unseenPods, lastRemovalMs = -Infinity, removalsMs = [] } = fleet;
  if (windowStartMs >= lastRemovalMs) return 0;
  const unreplaced = replicas - pods.filter(({ state }) => state !== 'draining').length - unseenPods;
  return Math.max(unreplaced, removalsMs.filter((timeMs) => timeMs > windowStartMs).length);
}
