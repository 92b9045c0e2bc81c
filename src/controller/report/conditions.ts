import { metricName } from '../../api/metric-spec.ts';
import { STALLING, why, type Why } from '../../api/reasons.ts';
import type { ConditionUpdate, DecisionRecord, ScalerStatus } from '../../api/status.ts';
import { START_UP_MS } from '../../decision/samples.ts';
import type { Decided } from '../apply/apply.ts';
import { isStuck } from '../observe/fleet.ts';
import type { Snapshot } from '../observe/observe.ts';
import { claimsZero, zeroCondition } from '../state/record.ts';
import { describeChange, describeHold, restraintOf } from './wording.ts';

function condition(type: string, status: ConditionUpdate['status'], { reason, message }: Why): ConditionUpdate {
  return { type, status, reason, message };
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

export function conditionsOf(cycle: Decided, latest: DecisionRecord | undefined): ConditionUpdate[] {
  const { snapshot, decision, result, memory } = cycle;
  const metricProblem = metricProblemOf(snapshot);
  const restraint = restraintOf(snapshot.settings, decision);
  const futile = restraint?.reason === 'GrowthNotHelping' ? restraint : undefined;
  const problem = result.kind === 'Blocked' ? result.problem : (metricProblem ?? futile);
  const summary = summarize(cycle);
  const unable = result.kind === 'Paused' || result.kind === 'DryRun' || result.kind === 'Blocked';
  return [
    condition('Ready', problem ? 'False' : 'True', problem ?? summary),
    stalled(problem),
    condition('AbleToScale', unable ? 'False' : 'True', unable ? summary : why('ReadyForNewScale')),
    scalingActive(cycle, metricProblem),
    condition('ScalingLimited', restraint ? 'True' : 'False', restraint ?? why('DesiredWithinRange')),
    zeroCondition(memory.ownsZero),
    ...podsStarted(snapshot),
    ...correctnessMet(snapshot, latest),
  ];
}

function summarize({ snapshot: { settings }, decision, result }: Decided): Why {
  const { from, to } = decision;
  switch (result.kind) {
    case 'Paused':
      return why('Paused');
    case 'DryRun': {
      const would =
        to === from ? describeHold(settings, decision).message : `Would scale ${describeChange(settings, decision)}`;
      return { reason: 'DryRun', message: `${why('DryRun').message} ${would}` };
    }
    case 'Scaled':
      return { reason: to > from ? 'ScaledUp' : 'ScaledDown', message: `Scaled ${describeChange(settings, decision)}` };
    case 'Dropped':
      return why('DecisionDropped', { detail: `The cycle decided on a change from ${from} to ${to}.` });
    case 'Blocked':
      return result.problem;
    case 'Unchanged':
      return describeHold(settings, decision);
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
  const blind = problem !== undefined && snapshot.observation.demands.length === 0;
  return condition('ScalingActive', blind ? 'False' : 'True', problem ?? why('ValidMetricFound'));
}

function metricProblemOf({ measurements, observation }: Snapshot): Why | undefined {
  const failures = measurements.flatMap(({ metric, problem }) => (problem ? { metric, problem } : []));
  const [first] = failures;
  if (first === undefined) return undefined;
  const causes = failures.map(
    ({ metric, problem }) => `${metric.type} metric "${metricName(metric)}": ${problem.message}`,
  );
  if (observation.demands.length > 0) causes.push('The usable data can still grow the fleet, but nothing shrinks.');
  return { ...first.problem, message: causes.join(' ') };
}

/** Tells of ordered pods that have long failed to start, or to exist. */
function podsStarted({ target: { pods }, memory, observation: { nowMs, replicas } }: Snapshot): ConditionUpdate[] {
  const longAgoMs = nowMs - START_UP_MS;
  const late = pods.filter((pod) => isStuck(pod, nowMs));
  const stuck = late.length + ((memory.shortSinceMs ?? nowMs) < longAgoMs ? replicas - pods.length : 0);
  if (stuck === 0) return [];
  const detail = `Ordered pods that have not started after ${START_UP_MS / 60_000} minutes: ${stuck}.`;
  return [condition('PodsStarted', 'False', why('PodsNotStarting', { detail }))];
}

/** Only forced independent draws can fall short of P0 where another kind of draw would not. */
function correctnessMet({ settings }: Snapshot, latest: DecisionRecord | undefined): ConditionUpdate[] {
  const reached = latest?.draws === 'Independent' ? latest.correctnessProbability : undefined;
  if (settings.draws !== 'Independent' || reached === undefined || reached >= settings.correctnessProbability)
    return [];
  const detail = `The last independent draws had a correctness probability of ${reached}, below the ${settings.correctnessProbability} asked for.`;
  return [condition('CorrectnessMet', 'False', why('BelowCorrectnessProbability', { detail }))];
}
