/**
 * What one metric shows, before any target turns it into pods. Three things stay apart, so that no later step can
 * rescale one as if it were another: work, whole pods on top of it, and vetoes.
 */
import type { Doubt, Hold } from '../hold.ts';
import type { Flaw } from '../samples.ts';
import type { Settings } from '../settings.ts';

/** The most that a Kubernetes count can hold. An absurd sample asks for this, and `maxReplicas` then applies. */
export const MOST_PODS = 2 ** 31 - 1;

/**
 * In units of one pod's capacity. Doubt never causes a change and never hides a need, so growth follows the low
 * estimate and a shrink the high one.
 */
export interface Work {
  readonly low: number;
  readonly measured: number;
  readonly high: number;
  readonly lowDoubt?: Doubt;
  readonly highDoubt?: Doubt;
}

/** Pods that each keep a place in the fleet, however little of the work they show. */
export interface ExtraPods {
  readonly doubt: Doubt;
  readonly pods: number;
  /** The part of the work that is theirs, and so fills some of those places already. */
  readonly work: number;
  /** Set if others are ordered in their places. Otherwise they only count against a shrink. */
  readonly forGrowing?: boolean;
}

/** A veto on growth binds its own metric. One on a shrink binds the fleet. */
export interface Veto extends Hold {
  readonly forbids: 'growth' | 'shrink';
}

export interface MetricRules {
  /** Tells the metric from the scaler's others, in what is remembered of it. */
  readonly key: string;
  /** L0 as the spec states it. Evidence uses it only as a yardstick for what is unusually high or low. */
  readonly desiredLoad: number;
  /** Set if the metric keeps that L0 under a budget. */
  readonly hasOwnDesiredLoad?: boolean;
  /** The work that counts as none, for going to zero and waking from it. */
  readonly idleLoad?: number;
}

export type EvidenceRules = MetricRules & Pick<Settings, 'minReplicas' | 'warmUpSeconds' | 'maxSampleAgeSeconds'>;

export interface Evidence {
  readonly kind: 'measured';
  readonly metric: MetricRules;
  readonly work: Work;
  /** Work that a few pods show on top of `work.low`. It counts once it has lasted. */
  readonly outlierWork: number;
  /** How much of the gap under the measured work is mere noise, which goes both ways. */
  readonly noise?: number;
  readonly extraPods: readonly ExtraPods[];
  readonly vetoes: readonly Veto[];
  /** The pods that serve now, and the work that they have. */
  readonly serving: { readonly pods: number; readonly work: number };
  /** The serving pods that bore the measured work. */
  readonly measuredPods?: number;
  /** Whether there is surely no more work than the metric's `idleLoad`. */
  readonly idle: boolean;
  /** Whether the work is known to be the same for any number of pods. Latency and memory are not. */
  readonly divides: boolean;
  /** For memory: how many pods were measured, and the mean load of the older ones, with the last start among those. */
  readonly memory?: { readonly pods: number; readonly load: number; readonly startedMs: number };
  /** The highest load that a pod can show, if a limit caps it. */
  readonly mostLoad?: number;
  /** When the oldest sample's window began. Absent for a total, which does not depend on the size of the fleet. */
  readonly windowStartMs?: number;
  readonly podsWithoutSample: number;
  /** What is wrong with the part of a total or an average that was left out, if one was. */
  readonly flaw?: Flaw;
}

export interface Unusable {
  readonly kind: 'unusable';
  readonly flaw: Flaw;
}

/** What the pods add to a fleet in which each pod takes `loadPerPod`. */
export function placesOf({ pods, work }: ExtraPods, loadPerPod: number): number {
  return Math.max(0, pods - work / loadPerPod);
}

/** The work that the pods in doubt would add, if each ran at the desired load. */
export function workInDoubt({ extraPods, metric: { desiredLoad } }: Pick<Evidence, 'extraPods' | 'metric'>): number {
  return desiredLoad * sum(extraPods.map((extra) => (extra.forGrowing ? 0 : placesOf(extra, desiredLoad))));
}

export function vetoOf({ vetoes }: Evidence, forbids: Veto['forbids']): Veto | undefined {
  return vetoes.find((veto) => veto.forbids === forbids);
}

/** Sums of loads carry rounding errors, which must not decide between two that are equal. */
export function reaches(value: number, threshold: number): boolean {
  return value >= threshold * (1 - 1e-9);
}

export function sum(values: readonly number[]): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}
