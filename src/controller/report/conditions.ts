import { metricName } from '../../api/metric-spec.ts';
import { conditionOf, type Condition, type DecisionRecord, type ScalerStatus } from '../../api/status.ts';
import type { Decided } from '../cycle.ts';
import { START_UP_PATIENCE_MINUTES, type Scene } from '../observe/observe.ts';
import type { Problem } from '../problem.ts';
import { timestamp } from './numbers.ts';
import { describeChange, describeHold, restraintOf, type Why } from './wording.ts';

export type Finding = Pick<Condition, 'type' | 'status' | 'reason' | 'message'>;

const finding = (type: string, status: Condition['status'], { reason, message }: Why): Finding => ({
  type,
  status,
  reason,
  message,
});

export const OUR_ZERO = finding('ScaledToZero', 'True', {
  reason: 'NoDemand',
  message: 'This scaler takes the target to 0, and wakes it when demand returns.',
});

const NOT_OUR_ZERO = finding('ScaledToZero', 'False', { reason: 'NotScaledToZero', message: '' });
const NOT_STALLED = finding('Stalled', 'False', { reason: 'SpecAccepted', message: '' });
const NOT_LIMITED = finding('ScalingLimited', 'False', { reason: 'DesiredWithinRange', message: '' });
const ABLE = finding('AbleToScale', 'True', { reason: 'ReadyForNewScale', message: '' });
const ACTIVE = finding('ScalingActive', 'True', { reason: 'ValidMetricFound', message: '' });

/** For a cycle that came to no decision. Whose the zero is must outlast any such cycle. */
export function findingsWithout(problem: Problem, before: ScalerStatus): Finding[] {
  const unknown = { reason: problem.reason, message: 'The metrics were not read.' };
  return [
    finding('Ready', 'False', problem),
    stalled(problem),
    finding('AbleToScale', 'False', problem),
    finding('ScalingActive', 'Unknown', unknown),
    finding('ScalingLimited', 'Unknown', unknown),
    conditionOf(before, 'ScaledToZero') ?? NOT_OUR_ZERO,
  ];
}

export function findingsOf(cycle: Decided, latest: DecisionRecord | undefined): Finding[] {
  const { scene, decision, result } = cycle;
  const metricProblem = metricProblemOf(scene);
  const problem = result.kind === 'Blocked' ? result.problem : metricProblem;
  const restraint = restraintOf(scene.spec, decision);
  const summary = summarize(cycle);
  return [
    problem ? finding('Ready', 'False', problem) : finding('Ready', 'True', summary),
    stalled(problem),
    ableToScale(cycle, summary),
    scalingActive(cycle, metricProblem),
    restraint ? finding('ScalingLimited', 'True', restraint) : NOT_LIMITED,
    scene.memory.ownsZero ? OUR_ZERO : NOT_OUR_ZERO,
    ...podsStarted(scene),
    ...correctnessMet(scene, latest),
  ];
}

/** `lastTransitionTime` moves only when the status does. */
export function stamp(
  findings: readonly Finding[],
  before: ScalerStatus,
  generation: number,
  nowMs: number,
): Condition[] {
  return findings.map(({ type, status, reason, message }) => {
    const old = conditionOf(before, type);
    const same = old?.status === status;
    if (same && old.reason === reason && old.message === message && old.observedGeneration === generation) return old;
    const lastTransitionTime = same ? old.lastTransitionTime : timestamp(nowMs);
    return { type, status, reason, message, lastTransitionTime, observedGeneration: generation };
  });
}

function summarize({ scene: { spec }, decision, result }: Decided): Why {
  const changes = decision.to !== decision.from;
  switch (result.kind) {
    case 'Paused':
      return { reason: 'Paused', message: 'Nothing is written while paused. Set paused: false to resume.' };
    case 'DryRun': {
      const would = changes ? `Would scale ${describeChange(spec, decision)}` : describeHold(spec, decision).message;
      return { reason: 'DryRun', message: `Nothing is written in a dry run. ${would}` };
    }
    case 'Scaled':
      return {
        reason: decision.to > decision.from ? 'ScaledUp' : 'ScaledDown',
        message: `Scaled ${describeChange(spec, decision)}`,
      };
    case 'Dropped':
      return {
        reason: 'DecisionDropped',
        message: `The change from ${decision.from} to ${decision.to} was out of date before it could be written. The next cycle decides anew.`,
      };
    case 'Blocked':
      return result.problem;
    case 'Unchanged':
      return describeHold(spec, decision);
  }
}

function stalled(problem: Problem | undefined): Finding {
  return problem?.stalled ? finding('Stalled', 'True', problem) : NOT_STALLED;
}

function ableToScale({ result }: Decided, summary: Why): Finding {
  return ['Paused', 'DryRun', 'Blocked'].includes(result.kind) ? finding('AbleToScale', 'False', summary) : ABLE;
}

function scalingActive({ scene, decision }: Decided, problem: Problem | undefined): Finding {
  if (decision.proposal.kind === 'Hold' && decision.proposal.reason === 'ScalingDisabled') {
    return finding('ScalingActive', 'False', describeHold(scene.spec, decision));
  }
  if (problem === undefined) return ACTIVE;
  return finding('ScalingActive', scene.observation.demands.length > 0 ? 'True' : 'False', problem);
}

function metricProblemOf({ measurements, observation }: Scene): Problem | undefined {
  const failures = measurements.filter((each) => each.kind === 'failed');
  const [first] = failures;
  if (first === undefined) return undefined;
  const causes = failures.map(
    ({ metric, problem }) => `${metric.type} metric "${metricName(metric)}": ${problem.message}`,
  );
  if (observation.demands.length > 0) causes.push('The other metrics can still grow the fleet, but nothing shrinks.');
  return { ...first.problem, message: causes.join(' ') };
}

function podsStarted({ stuckPods }: Scene): Finding[] {
  if (stuckPods === 0) return [];
  const message = `Ordered pods that have not started after ${START_UP_PATIENCE_MINUTES} minutes: ${stuckPods}. They count as capacity, so they are not ordered again. See the events of the pods and of their owner: Pending, quota, image or probes.`;
  return [finding('PodsStarted', 'False', { reason: 'PodsNotStarting', message })];
}

/** Only forced independent draws can fall short of P0 where another kind of draw would not. */
function correctnessMet({ spec }: Scene, latest: DecisionRecord | undefined): Finding[] {
  const reached = latest?.draws === 'Independent' ? latest.correctnessProbability : undefined;
  if (spec.draws !== 'Independent' || reached === undefined || reached >= spec.correctnessProbability) return [];
  const message = `The last independent draws had a correctness probability of ${reached}, below the ${spec.correctnessProbability} asked for. Set draws: Auto to meet it in both directions.`;
  return [finding('CorrectnessMet', 'False', { reason: 'BelowCorrectnessProbability', message })];
}
