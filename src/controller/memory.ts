/** What the operator remembers of a scaler between cycles, and how a successor recovers it from the status. */
import { conditionOf, type ScalerStatus } from '../api/status.ts';
import { EMPTY_HISTORY, recordChange, type History } from '../depas/history.ts';

export interface Memory {
  /** The newest status, which the API server may not have yet. */
  status: ScalerStatus;
  target?: TargetMemory;
}

/** All of this is forgotten when the target is replaced. */
export interface TargetMemory {
  readonly uid: string;
  history: History;
  /** The count that the last cycle left. */
  replicas?: number;
  /** A count that we, or a predecessor (`any`), may have written without learning that it worked. */
  unconfirmed?: number | 'any';
  ownsZero: boolean;
  /** Draws made since the count last changed. It varies a fixed seed, so that a draw of nothing is not repeated. */
  drawsAtCount: number;
  /** Since when the target has had fewer pods than replicas. */
  shortSinceMs?: number;
}

export function recall(memory: Memory, uid: string): TargetMemory {
  if (memory.target?.uid !== uid) {
    const fresh = { uid, history: EMPTY_HISTORY, ownsZero: false, drawsAtCount: 0 };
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
  return {
    history,
    replicas: lastKnownCount(status),
    unconfirmed: 'any',
    ownsZero: conditionOf(status, 'ScaledToZero')?.status === 'True',
  };
}

export function lastKnownCount(status: ScalerStatus): number | undefined {
  return conditionOf(status, 'AbleToScale')?.reason === 'DryRun' ? status.currentReplicas : status.desiredReplicas;
}

/** Takes note of the target's count. Returns the count before, if another writer has changed it. */
export function noteCount(memory: TargetMemory, replicas: number, nowMs: number): number | undefined {
  const { replicas: from, unconfirmed } = memory;
  memory.replicas = replicas;
  memory.unconfirmed = undefined;
  if (replicas > 0) memory.ownsZero = false;
  if (from === undefined || from === replicas) return undefined;

  memory.drawsAtCount = 0;
  if (unconfirmed === 'any' || unconfirmed === replicas) {
    memory.history = recordChange(memory.history, { timeMs: nowMs, from, to: replicas }, false);
    return undefined;
  }
  if (replicas < from) memory.history = { ...memory.history, lastShrinkMs: nowMs };
  return from;
}
