/** What the operator remembers of a target between cycles. It is a value: each function here returns the next one. */
import type { Decision } from '../../decision/decision.ts';
import { EMPTY_HISTORY, recordChange, type History } from '../../decision/history.ts';
import type { Level } from '../../decision/evidence/smoothing.ts';
import type { Fleet } from '../../decision/samples.ts';
import type { SourceState } from '../../metrics/reading.ts';
import type { PodLife } from '../cache/pod.ts';

/** The API server works on a request for at most this long, whether or not its client still waits. */
const MAX_REQUEST_MS = 60_000;

export interface Memory {
  readonly uid: string;
  readonly history: History;
  /** By metric: what its source left for the next reading, and the levels that it is averaged over. */
  readonly sourceStates?: readonly { readonly key: string; readonly state: SourceState }[];
  readonly averages?: readonly { readonly key: string; readonly levels: readonly Level[] }[];
  /** The count that the last cycle left. */
  readonly replicas?: number;
  /** Counts that we, or a predecessor (`any`), may have written without learning that it worked. */
  readonly unconfirmed: readonly { readonly replicas: number | 'any'; readonly mayLandUntilMs: number }[];
  readonly ownsZero: boolean;
  /** Draws made since the count last changed. It varies a fixed seed, so that a draw of nothing is not repeated. */
  readonly drawsAtCount: number;
  /** The `lastShrinkMs` of the last shrink whose pods are all known to have gone. */
  readonly finishedShrinkMs?: number;
  /** Since when the target has had fewer pods than replicas. */
  readonly shortSinceMs?: number;
  readonly fewestServing?: Fleet['fewestServing'];
  /** With a budget: a digest of the target and the metrics that the history's learner belongs to. */
  readonly learntOn?: string;
}

/** A target's pods, as one cycle found them. */
export interface Members<Pod extends PodLife = PodLife> {
  readonly pods: readonly Pod[];
  readonly draining: readonly Pod[];
  readonly scale: { readonly replicas: number; readonly statusReplicas: number };
  readonly removalsMs: readonly number[];
  readonly startsInOrder?: boolean;
}

export function newMemory(uid: string, ownsZero: boolean): Memory {
  return { uid, history: EMPTY_HISTORY, unconfirmed: [], ownsZero, drawsAtCount: 0 };
}

export function afterWrite(memory: Memory, { from, to, proposal }: Decision, timeMs: number): Memory {
  const history = recordChange(memory.history, { timeMs, from, to }, proposal.kind === 'Draw');
  return { ...memory, history, replicas: to, unconfirmed: [], ownsZero: to === 0, drawsAtCount: 0 };
}

/** For a write that had no answer. It may have landed, and it may land yet. */
export function afterUnconfirmedWrite(memory: Memory, replicas: number, nowMs: number): Memory {
  const unconfirmed = [...memory.unconfirmed, { replicas, mayLandUntilMs: nowMs + MAX_REQUEST_MS }];
  return { ...memory, unconfirmed, ownsZero: memory.ownsZero || replicas === 0 };
}

/** Takes in the target's count. `overwrittenReplicas` is the count before, if another writer has changed it. */
export function afterCount(past: Memory, to: number, nowMs: number): { memory: Memory; overwrittenReplicas?: number } {
  const { replicas: from, history } = past;
  // Writes are conditional, so none can land once the count has moved.
  const unconfirmed = past.unconfirmed.filter(({ mayLandUntilMs }) => from === to && nowMs < mayLandUntilMs);
  const ownsZero = to === 0 ? past.ownsZero : unconfirmed.some(({ replicas }) => replicas === 0);
  const memory = { ...past, replicas: to, unconfirmed, ownsZero };
  if (from === undefined || from === to) return { memory };

  const moved = { ...memory, drawsAtCount: 0 };
  if (past.unconfirmed.some(({ replicas }) => replicas === 'any' || replicas === to)) {
    return { memory: { ...moved, history: recordChange(history, { timeMs: nowMs, from, to }, false) } };
  }
  const lastShrinkMs = to < from ? nowMs : history.lastShrinkMs;
  return { memory: { ...moved, history: { ...history, lastShrinkMs } }, overwrittenReplicas: from };
}

/**
 * A shrink lasts until its last pod goes, and samples from before then understate the work of those that are left.
 * Later removals are not counted, or a fleet with steady churn could never shrink.
 */
export function afterPods(past: Memory, seen: Members, nowMs: number): Memory {
  const { history, finishedShrinkMs } = past;
  const sparePods = seen.pods.length - seen.scale.replicas;
  const shortSinceMs = sparePods < 0 ? (past.shortSinceMs ?? nowMs) : undefined;
  const memory = { ...past, shortSinceMs, fewestServing: fewestAfter(past.fewestServing ?? [], seen, nowMs) };
  if (history.lastShrinkMs === undefined || history.lastShrinkMs === finishedShrinkMs) return memory;
  const lastShrinkMs = Math.max(history.lastShrinkMs, seen.removalsMs.at(-1) ?? 0);
  return {
    ...memory,
    history: { ...history, lastShrinkMs },
    finishedShrinkMs: sparePods + seen.draining.length <= 0 ? lastShrinkMs : finishedShrinkMs,
  };
}

function fewestAfter(lows: NonNullable<Fleet['fewestServing']>, seen: Members, nowMs: number): Fleet['fewestServing'] {
  const { replicas } = seen.scale;
  const working = seen.pods.reduce((count, { state }) => count + Number(state === 'serving' || state === 'failing'), 0);
  const pods = Math.min(working, replicas);
  const last = lows.at(-1)?.pods ?? -1;
  // A rollout's surge and its dip of up to a quarter are no change. With no pod at work, an average has no value.
  const isDip = pods < last && last <= replicas && pods >= 0.75 * last;
  if (pods === last || isDip || (pods === 0 && replicas > 0)) return lows;
  const lower = lows.filter((low) => low.pods < pods).map((low) => ({ ...low, untilMs: Math.min(low.untilMs, nowMs) }));
  return [...lower, { pods, untilMs: Infinity }];
}
