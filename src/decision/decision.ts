/** What goes into a decision and what comes out. Status, events, metrics and the simulator all render these. */
import type { Band } from './band.ts';
import type { Demand, Doubt } from './demand.ts';
import type { Draw } from './draws.ts';
import type { Limited } from './limits.ts';

export interface Observation {
  readonly nowMs: number;
  /** n, the target's `spec.replicas`. */
  readonly replicas: number;
  /** The demand of each metric that gave one. */
  readonly demands: readonly Demand[];
  readonly failedMetrics: number;
  /** Whether a shrink might remove a serving pod ahead of one that is not serving. */
  readonly unsafeRemovalOrder: boolean;
  /** Whether a count of zero is this scaler's own doing. */
  readonly ownsZero: boolean;
}

export type HoldReason =
  | 'InBand'
  | 'ScalingDisabled'
  | 'NoDemand'
  | 'NoMetrics'
  | 'MetricFailed'
  | 'DoubtfulSamples'
  | 'UnsafeRemovalOrder'
  | 'ServingPodsBusy'
  | 'NoPodServing'
  | 'GrowthNotHelping'
  | 'SamplesPredateShrink'
  | 'ScaleUpStabilized'
  | 'ScaleDownStabilized';

/** What the cycle wants, before limits. */
export type Proposal =
  | { readonly kind: 'Hold'; readonly reason: HoldReason; readonly doubt?: Doubt; readonly replicas: number }
  | { readonly kind: 'Draw'; readonly draw: Draw; readonly replicas: number }
  /** The count was outside min and max; every metric is down; demand has come back; demand has gone. */
  | { readonly kind: 'Clamp' | 'Fallback' | 'Wake' | 'Sleep'; readonly replicas: number };

export interface Decision extends Limited {
  readonly from: number;
  readonly proposal: Proposal;
  readonly band: Band;
  /** L of the governing metric, on the scale of the top-level L0, with any headroom. Absent with no demand or no replicas. */
  readonly load?: number;
}
