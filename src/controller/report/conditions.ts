import { STALLING, why, type Why } from '../../api/reasons.ts';
import type { ConditionUpdate, DecisionRecord, ScalerStatus } from '../../api/status.ts';
import type { Decided } from '../apply/apply.ts';
import type { Snapshot } from '../decide/decide.ts';
import { claimsZero, zeroCondition } from '../state/record.ts';
import { budgetProblem } from './budget.ts';
import { chance } from './numbers.ts';
import {
  failingMetrics,
  failingPods,
  noReadyPods,
  stuckPods,
  unplacedPods,
  unservedDemand,
  worstOf,
  type Problem,
} from './problems.ts';
import { describeChange, describeHold, restraintOf } from './wording.ts';

function condition(type: string, status: ConditionUpdate['status'], { reason, message }: Why): ConditionUpdate {
  return { type, status, reason, message };
}

function onlyWhileFalse(type: string, problem: Why | undefined): ConditionUpdate[] {
  return problem ? [condition(type, 'False', problem)] : [];
}

/** For a cycle that came to no decision. Whose the zero is must outlast any such cycle. */
export function conditionsWithout(problem: Why, before: ScalerStatus): ConditionUpdate[] {
  const unknown = { reason: problem.reason, message: 'The metrics were not read.' };
  return [
    condition('Ready', 'False', problem),
    stalled(problem),
    condition('AbleToScale', 'False', problem),
    condition('ScalingActive', 'Unknown', unknown),
    condition('ScalingLimited', 'Unknown', unknown),
    zeroCondition(claimsZero(before)),
  ];
}

/** `change` is this cycle's record, if it has one, and `latest` the newest that is stored. */
export function conditionsOf(
  cycle: Decided,
  change: DecisionRecord | undefined,
  latest: DecisionRecord | undefined,
): ConditionUpdate[] {
  const { snapshot, decision, result, memory } = cycle;
  const failing = failingPods(snapshot);
  const stuck = stuckPods(snapshot);
  const metrics = failingMetrics(snapshot);
  const unserved = unservedDemand(cycle);
  const blocked = result.kind === 'Blocked' ? result.problem : undefined;
  const restraint = restraintOf(snapshot.settings, decision);
  const futile = restraint?.reason === 'GrowthNotHelping' ? restraint : undefined;
  // Causes come before their effects: pods that fail take their metrics with them.
  const problem = worstOf([blocked, failing, stuck, unserved, metrics, futile, unplacedPods(snapshot)]);
  const summary = summarize(cycle, change);
  const unable = result.kind === 'Paused' || result.kind === 'DryRun' || result.kind === 'Blocked';
  return [
    ready(problem, summary),
    stalled(blocked ?? metrics),
    condition('AbleToScale', unable ? 'False' : 'True', unable ? summary : why('ReadyForNewScale')),
    scalingActive(cycle, metrics),
    condition('ScalingLimited', restraint ? 'True' : 'False', restraint ?? why('DesiredWithinRange')),
    zeroCondition(memory.ownsZero, snapshot.settings.maxReplicas === 0),
    ...onlyWhileFalse('PodsHealthy', failing),
    ...onlyWhileFalse('PodsStarted', stuck),
    ...onlyWhileFalse('BudgetMet', budgetProblem(cycle)),
    ...onlyWhileFalse('CorrectnessMet', missedCorrectness(snapshot, latest)),
  ];
}

/** Unknown is what Flux, Argo CD and `kubectl wait` take for "not yet". A scaler that is paused waits for nothing. */
function ready(problem: Problem | undefined, summary: Why): ConditionUpdate {
  if (problem && problem.severity !== 'passing') return condition('Ready', 'False', problem);
  return problem && summary.reason !== 'Paused'
    ? condition('Ready', 'Unknown', problem)
    : condition('Ready', 'True', summary);
}

function summarize({ snapshot, decision, result }: Decided, change: DecisionRecord | undefined): Why {
  const { from, to } = decision;
  const message = change ? describeChange(change) : describeHold(snapshot.settings, decision).message;
  switch (result.kind) {
    case 'Paused':
      return why('Paused');
    case 'DryRun':
      return { reason: 'DryRun', message: `${why('DryRun').message} ${message}` };
    case 'Scaled':
      return { reason: to > from ? 'ScaledUp' : 'ScaledDown', message };
    case 'Dropped':
      return why('DecisionDropped', { detail: `The cycle decided on a change from ${from} to ${to}.` });
    case 'Blocked':
      return result.problem;
    case 'Unchanged':
      return noReadyPods(snapshot) ?? describeHold(snapshot.settings, decision);
  }
}

function stalled(problem: Why | undefined): ConditionUpdate {
  return problem && STALLING.includes(problem.reason)
    ? condition('Stalled', 'True', problem)
    : condition('Stalled', 'False', why('SpecAccepted'));
}

function scalingActive({ snapshot, decision: { proposal } }: Decided, problem: Why | undefined): ConditionUpdate {
  if (proposal.kind === 'Hold' && proposal.reason === 'ScalingDisabled') {
    return condition('ScalingActive', 'False', why(proposal.reason));
  }
  const blind = problem !== undefined && snapshot.observation.metrics.length === 0;
  return condition('ScalingActive', blind ? 'False' : 'True', problem ?? why('ValidMetricFound'));
}

/** Only forced independent draws can fall short of P0 where another kind of draw would not. */
function missedCorrectness({ settings }: Snapshot, latest: DecisionRecord | undefined): Why | undefined {
  const asked = settings.correctnessProbability;
  const reached = latest?.draws === 'Independent' ? latest.correctnessProbability : undefined;
  if (settings.draws !== 'Independent' || reached === undefined || reached >= asked) return undefined;
  const detail = `A change like the last one lands in the band ${chance(reached)} of the time, and correctnessProbability asks for ${chance(asked)}.`;
  return why('BelowCorrectnessProbability', { detail });
}
