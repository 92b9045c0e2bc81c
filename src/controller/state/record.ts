/**
 * The status is the only durable state. These are the parts of it that a successor acts on: the target's UID, the
 * counts, the decisions, the ScaledToZero condition and a budget's record. All else in a status is for people.
 */
import { why } from '../../api/reasons.ts';
import { conditionOf, stamp, type ConditionUpdate, type ScalerStatus } from '../../api/status.ts';
import type { Decision } from '../../decision/decision.ts';
import { EMPTY_HISTORY, recordChange } from '../../decision/history.ts';
import { afterUnconfirmedWrite, newMemory, type Memory } from './memory.ts';

const ZERO = 'ScaledToZero';

export function zeroCondition(ownsZero: boolean, isScheduledOff = false): ConditionUpdate {
  const message = 'This scaler takes the target to 0, and wakes it when demand returns or a schedule asks for pods.';
  return ownsZero
    ? { type: ZERO, status: 'True', reason: isScheduledOff ? 'ScheduledOff' : 'NoDemand', message }
    : { type: ZERO, status: 'False', ...why('NotScaledToZero') };
}

export function claimsZero(status: ScalerStatus): boolean {
  return conditionOf(status, ZERO)?.status === 'True';
}

/** The count that the status's cycle left. In a dry run, `desiredReplicas` is only a wish. */
export function lastKnownCount({ decisions, currentReplicas, desiredReplicas }: ScalerStatus): number | undefined {
  return decisions?.[0]?.dryRun ? currentReplicas : desiredReplicas;
}

/** The record of changes, which belongs to one target. */
export function pastOf(status: ScalerStatus, targetUID: string): Pick<ScalerStatus, 'decisions' | 'lastScaleTime'> {
  return (status.targetUID ?? targetUID) === targetUID ? status : {};
}

/** The status that must be stored before a change, should we die right after making it. */
export function withIntent(
  before: ScalerStatus,
  memory: Memory,
  { from, to }: Decision,
  generation: number,
): ScalerStatus {
  const { decisions, lastScaleTime } = pastOf(before, memory.uid);
  const conditions = [
    ...(before.conditions ?? []).filter(({ type }) => type !== ZERO),
    ...stamp([zeroCondition(to === 0 || memory.ownsZero)], before, generation, Date.now()),
  ];
  const counts = { currentReplicas: from, desiredReplicas: from };
  return { ...before, ...counts, targetUID: memory.uid, decisions, lastScaleTime, conditions };
}

/**
 * What the status tells of this target. The windows are not restored: only observed time fills them. A scaler that
 * first meets its target while a schedule has it off takes the zero as its own, or the target would never come back.
 */
export function recall(status: ScalerStatus, uid: string, nowMs: number, isScheduledOff = false): Memory {
  const fresh = newMemory(uid, isScheduledOff);
  if (status.targetUID !== uid) return fresh;
  // Times are stored to the second. Rounding up errs towards holding.
  const decisions = (status.decisions ?? []).filter(({ dryRun }) => !dryRun);
  const changed = decisions.reduceRight(
    (past, { time, from, to, cause }) =>
      recordChange(past, { timeMs: Date.parse(time) + 999, from, to }, cause === 'Draw'),
    EMPTY_HISTORY,
  );
  // The last run of growths may not have helped, and its pods may have begun to serve only just now.
  const growths = decisions
    .filter((_, index) => decisions.slice(0, index + 1).every(({ from, to }) => to > from))
    .reverse();
  const trials = growths.flatMap(({ time, from, replay }) =>
    replay ? { ratio: replay.demandPods / from, pods: from, sinceMs: Date.parse(time), confirmedMs: nowMs } : [],
  );
  const history = { ...changed, verdicts: { trials } };
  const fewestServing = growths.slice(0, 1).map(({ from }) => ({ pods: from, untilMs: Infinity }));
  const replicas = lastKnownCount(status);
  const ownsZero = claimsZero(status);
  const memory: Memory = {
    ...fresh,
    history,
    fewestServing,
    replicas,
    ownsZero,
    unconfirmed: [{ replicas: 'any', mayLandUntilMs: 0 }],
  };
  return ownsZero && replicas !== 0 ? afterUnconfirmedWrite(memory, 0, nowMs) : memory;
}
