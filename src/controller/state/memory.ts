/** What the operator remembers of a scaler between cycles, and how a successor recovers it from the status. */
import { conditionOf, type ScalerStatus } from '../../api/status.ts';
import { EMPTY_HISTORY, recordChange, type History } from '../../decision/history.ts';

/** The API server works on a request for at most this long, whether or not its client still waits. */
const MAX_REQUEST_MS = 60_000;

export interface Memory {
  /** The newest status, which the API server may not have yet. */
  status: ScalerStatus;
  /** Present until this term of leadership has stored a status. */
  inheritance?: { readonly inherited: ScalerStatus; sent: readonly ScalerStatus[] };
  target?: TargetMemory;
}

/** A count that we, or a predecessor (`any`), may have written without learning that it worked. */
interface UnconfirmedWrite {
  readonly replicas: number | 'any';
  readonly mayLandUntilMs: number;
}

/** All of this is forgotten when the target is replaced. */
export interface TargetMemory {
  readonly uid: string;
  history: History;
  /** The count that the last cycle left. */
  replicas?: number;
  unconfirmed: readonly UnconfirmedWrite[];
  ownsZero: boolean;
  /** Draws made since the count last changed. It varies a fixed seed, so that a draw of nothing is not repeated. */
  drawsAtCount: number;
  /** The `lastShrinkMs` of the last shrink whose pods are all known to have gone. */
  finishedShrinkMs?: number;
  /** Since when the target has had fewer pods than replicas. */
  shortSinceMs?: number;
}

export function recall(memory: Memory, uid: string): TargetMemory {
  if (memory.target?.uid !== uid) {
    const fresh = { uid, history: EMPTY_HISTORY, unconfirmed: [], ownsZero: false, drawsAtCount: 0 };
    memory.target = memory.status.targetUID === uid ? { ...fresh, ...restore(memory.status) } : fresh;
  }
  return memory.target;
}

/** The windows are not restored: only observed time fills them. */
function restore(status: ScalerStatus): Partial<TargetMemory> {
  // Times are stored to the second. Rounding up errs towards holding.
  const history = (status.decisions ?? [])
    .filter(({ dryRun }) => !dryRun)
    .reduceRight(
      (past, { time, from, to, cause }) =>
        recordChange(past, { timeMs: Date.parse(time) + 999, from, to }, cause === 'Draw'),
      EMPTY_HISTORY,
    );
  const replicas = lastKnownCount(status);
  const ownsZero = conditionOf(status, 'ScaledToZero')?.status === 'True';
  const unconfirmed: UnconfirmedWrite[] = [{ replicas: 'any', mayLandUntilMs: 0 }];
  if (ownsZero && replicas !== 0) unconfirmed.push({ replicas: 0, mayLandUntilMs: Date.now() + MAX_REQUEST_MS });
  return { history, replicas, unconfirmed, ownsZero };
}

export function lastKnownCount(status: ScalerStatus): number | undefined {
  return conditionOf(status, 'AbleToScale')?.reason === 'DryRun' ? status.currentReplicas : status.desiredReplicas;
}

/** For a write that had no answer. It may have landed, and it may land yet. */
export function noteUnconfirmed(memory: TargetMemory, replicas: number, nowMs: number): void {
  memory.unconfirmed = [...memory.unconfirmed, { replicas, mayLandUntilMs: nowMs + MAX_REQUEST_MS }];
  memory.ownsZero ||= replicas === 0;
}

/** Takes note of the target's count. Returns the count before, if another writer has changed it. */
export function noteCount(memory: TargetMemory, replicas: number, nowMs: number): number | undefined {
  const { replicas: from, unconfirmed } = memory;
  memory.replicas = replicas;
  // Writes are conditional, so none can land once the count has moved.
  memory.unconfirmed = unconfirmed.filter(({ mayLandUntilMs }) => from === replicas && nowMs < mayLandUntilMs);
  if (replicas > 0) memory.ownsZero = memory.unconfirmed.some((write) => write.replicas === 0);
  if (from === undefined || from === replicas) return undefined;

  memory.drawsAtCount = 0;
  if (unconfirmed.some((write) => write.replicas === 'any' || write.replicas === replicas)) {
    memory.history = recordChange(memory.history, { timeMs: nowMs, from, to: replicas }, false);
    return undefined;
  }
  if (replicas < from) memory.history = { ...memory.history, lastShrinkMs: nowMs };
  return from;
}

/**
 * A shrink lasts until its last pod goes, and samples from before then understate the work of those that are left.
 * Later removals are not counted, or a fleet with steady churn could never shrink.
 */
export function noteRemovals(memory: TargetMemory, lastRemovalMs: number, sparePods: number): void {
  const { lastShrinkMs } = memory.history;
  if (lastShrinkMs === undefined || lastShrinkMs === memory.finishedShrinkMs) return;
  memory.history = { ...memory.history, lastShrinkMs: Math.max(lastShrinkMs, lastRemovalMs) };
  if (sparePods <= 0) memory.finishedShrinkMs = memory.history.lastShrinkMs;
}
