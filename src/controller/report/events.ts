/** There are no events for doing nothing, and one for a problem, when it begins. */
import { why } from '../../api/reasons.ts';
import type { Condition, ScalerStatus } from '../../api/status.ts';
import type { Decided, Outcome } from '../apply/apply.ts';
import { describeChange } from './wording.ts';

interface Event {
  readonly type: 'Normal' | 'Warning';
  readonly reason: string;
  readonly message: string;
}

/** A target that is applied together with its scaler may arrive a moment after it. */
const TARGET_PATIENCE_MS = 10_000;
const WARNING_TYPES = ['Ready', 'PodsHealthy', 'PodsStarted', 'BudgetMet', 'CorrectnessMet', 'CRDUpToDate'];

export function eventsOf(outcome: Outcome, before: ScalerStatus, after: ScalerStatus): Event[] {
  const events = outcome.kind === 'decided' ? mishaps(outcome) : [];
  const change = after.decisions === before.decisions ? undefined : after.decisions?.[0];
  if (change) {
    const reason = change.dryRun ? 'DryRunRescale' : 'SuccessfulRescale';
    events.push({ type: 'Normal', reason, message: describeChange(change) });
  }
  const told = new Set(warningsIn(before).map(({ reason }) => reason));
  for (const { reason, message } of warningsIn(after)) {
    if (!told.has(reason)) events.push({ type: 'Warning', reason, message });
    told.add(reason);
  }
  return events;
}

function mishaps({ snapshot, decision, markFailure }: Decided): Event[] {
  const { spec, overwrittenReplicas, hasRival } = snapshot;
  const events: Event[] = [];
  if (markFailure) events.push({ type: 'Warning', ...why('FailedMarkVictims', { detail: markFailure.message }) });
  if (snapshot.recordDamaged) events.push({ type: 'Warning', ...why('BudgetRecordDropped') });
  if (overwrittenReplicas !== undefined && !spec.paused && !spec.dryRun && !hasRival) {
    const detail = `Another writer changed the replica count from ${overwrittenReplicas} to ${decision.from}.`;
    events.push({ type: 'Warning', ...why('AnotherWriter', { detail }) });
  }
  return events;
}

function warningsIn({ conditions = [], targetUID, lastCheckTime = '' }: ScalerStatus): Condition[] {
  const isEarly = ({ reason, lastTransitionTime }: Condition): boolean =>
    reason === 'TargetNotFound' &&
    targetUID === undefined &&
    Date.parse(lastCheckTime) - Date.parse(lastTransitionTime) < TARGET_PATIENCE_MS;
  return conditions.filter((each) => each.status === 'False' && WARNING_TYPES.includes(each.type) && !isEarly(each));
}
