import type { ActivePod, MetricSamples } from '../decision/samples.ts';
import type { Random } from '../decision/random.ts';
import type { Model } from './model.ts';

export type SimulatedPod = ActivePod & { readonly createdMs: number };

/** What an autoscaler sees in one cycle. */
export interface View {
  readonly nowMs: number;
  readonly replicas: number;
  /** The serving pods. The other replicas are starting. */
  readonly pods: readonly SimulatedPod[];
  readonly metric: MetricSamples;
}

export interface Verdict {
  readonly replicas: number;
  /** Serving pods that remove themselves, even while others start. `replicas` is without them. */
  readonly leaving?: number;
  /** The loads between which the policy would have held. */
  readonly bandLow: number;
  readonly bandHigh: number;
}

/** An autoscaler with its settings. */
export interface Policy {
  readonly desiredLoad: number;
  readonly minReplicas: number;
  readonly maxReplicas: number;
  readonly periodSeconds: number;
  /** What the policy reads, if not the model's metric. */
  readonly metric?: Model['metric'];
  /** The bounds that a schedule sets in place of those, and when it next changes. */
  readonly boundsAt?: (nowMs: number) => { minReplicas: number; maxReplicas: number; untilMs: number };
  /** Begins a run with no memory, and returns its cycle. */
  start(random: Random, model: Model): (view: View) => Verdict;
}
