/** There are no events for doing nothing, and one for a problem, when it begins. */
import { why } from '../../api/reasons.ts';
import { conditionOf, type ScalerStatus } from '../../api/status.ts';
import type { Decided, Outcome } from '../apply/apply.ts';
import { describeChange } from './wording.ts';

interface Event {
  readonly type: 'Normal' | 'Warning';
  readonly reason: string;
  readonly message: string;
}

export function eventsOf(outcome: Outcome, before: ScalerStatus, after: ScalerStatus): Event[] {
  const recorded = after.decisions !== undefined && after.decisions !== before.decisions;
  return [...(outcome.kind === 'decided' ? changes(outcome, recorded) : []), ...newProblems(before, after)];
}

function changes({ snapshot, decision, result, markFailure }: Decided, recorded: boolean): Event[] {
  const { spec, settings, overwrittenReplicas, hasRival } = snapshot;
  const events: Event[] = [];
  if (markFailure) events.push({ type: 'Warning', ...why('FailedMarkVictims', { detail: markFailure.message }) });
  if (overwrittenReplicas !== undefined && !spec.paused && !spec.dryRun && !hasRival) {
    const detail = `Another writer changed the replica count from ${overwrittenReplicas} to ${decision.from}.`;
    events.push({ type: 'Warning', ...why('AnotherWriter', { detail }) });
  }
  if (recorded) {
    const [reason, verb] =
      result.kind === 'DryRun' ? ['DryRunRescale', 'Would scale'] : ['SuccessfulRescale', 'Scaled'];
    events.push({ type: 'Normal', reason, message: `${verb} ${describeChange(settings, decision)}` });
  }
  return events;
}

function newProblems(before: ScalerStatus, after: ScalerStatus): Event[] {
  return ['Ready', 'PodsStarted', 'CorrectnessMet', 'CRDUpToDate'].flatMap((type) => {
    const now = conditionOf(after, type);
    const then = conditionOf(before, type);
    const isNew = now?.status === 'False' && (then?.status !== 'False' || then.reason !== now.reason);
    return isNew ? [{ type: 'Warning', reason: now.reason, message: now.message }] : [];
  });
}
