import type { ActivePod, MetricSamples } from '../decision/samples.ts';
import type { Random } from '../decision/random.ts';

/** What an autoscaler sees in one cycle. */
export interface View {
  readonly nowMs: number;
  readonly replicas: number;
  /** The serving pods. The other replicas are starting. */
  readonly pods: readonly ActivePod[];
  readonly metric: MetricSamples;
}

export interface Verdict {
  readonly replicas: number;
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
  /** Begins a run with no memory, and returns its cycle. */
  start(random: Random): (view: View) => Verdict;
}
