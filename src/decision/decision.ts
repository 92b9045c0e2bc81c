/** What goes into a decision and what comes out. Status, events, metrics and the simulator all render these. */
import type { Band, Side } from './target/band.ts';
import type { Draw } from './draws.ts';
import { vetoOf, type Evidence } from './evidence/evidence.ts';
import type { Hold } from './hold.ts';
import type { Limited } from './limits.ts';
import type { ActivePod } from './samples.ts';

export interface Observation {
  readonly nowMs: number;
  /** n, the target's `spec.replicas`. */
  readonly replicas: number;
  /** The evidence of each metric that gave any. */
  readonly metrics: readonly Evidence[];
  readonly failedMetrics: number;
  /** How many of those measure pods that have just been woken, and so are no reason for the fallback. */
  readonly awaitedMetrics?: number;
  /** Whether a shrink might remove a serving pod ahead of one that is not serving. */
  readonly unsafeRemovalOrder: boolean;
  /** Whether a count of zero is this scaler's own doing. */
  readonly ownsZero: boolean;
  /** The fleet's pods. A budget learns from them how long a start takes, and whether ordered pods are overdue. */
  readonly pods?: readonly ActivePod[];
  /** Set if the decision will not be applied, so that a budget does not blame itself for the result. */
  readonly handsOff?: boolean;
}

/** Whether the cycle saw all of the demand. Only such a cycle fills the scale-down window, or teaches a target. */
export function isComplete({ metrics, failedMetrics }: Observation): boolean {
  return metrics.length > 0 && failedMetrics === 0 && !metrics.some((evidence) => vetoOf(evidence, 'shrink'));
}

/** What the cycle wants, before limits. */
export type Proposal =
  | (Hold & { readonly kind: 'Hold'; readonly replicas: number })
  /** `load` is the one that was acted on, after stabilization. */
  | { readonly kind: 'Draw'; readonly draw: Draw; readonly replicas: number; readonly load?: number }
  /** The count was outside min and max; metrics are down; demand has come back; demand has gone. */
  | { readonly kind: 'Clamp' | 'Fallback' | 'Wake' | 'Sleep'; readonly replicas: number };

export interface BudgetOutcome {
  /** `Blind`: pods cannot show an overload. Then, and while `Learning`, desiredLoad governs. */
  readonly phase: 'Learning' | 'ChangingOver' | 'Active' | 'Blind';
  /** The target in force. */
  readonly desiredLoad: number;
  /** The pods that the target asks for, less those that the work needs at maxLoad. */
  readonly sparePods: number;
  /** The share of the work that was seen above maxLoad, in about the last week. */
  readonly unservedShare?: number;
  readonly observedHours: number;
  readonly startupSeconds: number;
}

export interface Decision extends Limited {
  readonly from: number;
  readonly proposal: Proposal;
  readonly band: Band;
  /** L of the governing metric, on the scale of the top-level L0 or a budget's target, with any headroom. Absent with no demand or no replicas. */
  readonly load?: number;
  /** Where that load lies. */
  readonly side?: Side;
  readonly budget?: BudgetOutcome;
}
