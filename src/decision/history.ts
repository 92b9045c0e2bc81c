import type { Forecaster } from './target/forecast.ts';
import type { Rises } from './target/headroom.ts';
import { START_UP_MS } from './samples.ts';
import { EMPTY_WINDOW, type Window } from './stabilization.ts';

/** The longest `periodSeconds` of a rate policy, as in the HPA. */
export const MAX_POLICY_PERIOD_SECONDS = 1800;

export interface Change {
  readonly timeMs: number;
  readonly from: number;
  readonly to: number;
}

/** What a budget has learnt. */
export interface Learner {
  readonly forecaster: Forecaster;
  /** k, the margin in deviations of the forecast. */
  readonly factor: number;
  /** In hours of one pod's capacity. Both fade in about a week. */
  readonly workHours: number;
  readonly unservedHours: number;
  /** Until when a shortfall is not the margin's fault. */
  readonly excusedUntilMs?: number;
  readonly blind?: boolean;
}

/** Memory that asks for growth, as a ratio to its desired load, and the count at which it first did. */
export interface Trial {
  /** Absent in a trial that a new leader has read from the status. The first metric with that load takes it over. */
  readonly key?: string;
  readonly ratio: number;
  readonly pods: number;
  readonly sinceMs: number;
  readonly confirmedMs: number;
  /** Set once twice the pods have shown the same load. */
  readonly isFutile?: boolean;
}

export interface Verdicts {
  readonly outliers?: readonly { readonly key: string; readonly sinceMs: number }[];
  readonly trials?: readonly Trial[];
}

/** What one cycle leaves for the next. */
export interface History {
  readonly upWindow: Window;
  readonly downWindow: Window;
  /** The scaler's own recent changes, which rate policies count. */
  readonly changes: readonly Change[];
  /** When the fleet last shrank, whoever shrank it. */
  readonly lastShrinkMs?: number;
  /** The demand that a shrink is on its way to, while a rate policy holds it back. */
  readonly settledPods?: number;
  /** The count just under the one that the load last made the fleet grow to. */
  readonly outgrownReplicas?: number;
  /** When a metric last showed demand, on the clock of `downWindow`. */
  readonly demandClockMs?: number;
  /** Since when metrics have been failing, as the fallback's `when` counts them. */
  readonly metricsFailingSinceMs?: number;
  /** Kept only while the scaler has headroom. */
  readonly rises?: Rises;
  /** Kept only while the scaler has a budget. */
  readonly learner?: Learner;
  readonly verdicts?: Verdicts;
}

export const EMPTY_HISTORY: History = { upWindow: EMPTY_WINDOW, downWindow: EMPTY_WINDOW, changes: [] };

/** Call this once a decision has really been applied. `drawn` says that the pods' draws caused it. */
export function recordChange<Past extends History>(history: Past, change: Change, drawn: boolean): Past {
  const oldestMs = change.timeMs - MAX_POLICY_PERIOD_SECONDS * 1000;
  return {
    ...history,
    changes: [...history.changes.filter(({ timeMs }) => timeMs > oldestMs), change],
    lastShrinkMs: change.to < change.from ? change.timeMs : history.lastShrinkMs,
    outgrownReplicas: drawn && change.to > change.from ? change.to - 1 : history.outgrownReplicas,
  };
}

/** Whether the fleet came from zero so lately that its pods may not have a sample yet. */
export function hasJustWoken({ changes }: History, nowMs: number): boolean {
  return changes.some(({ from, timeMs }) => from === 0 && nowMs - timeMs < START_UP_MS);
}
