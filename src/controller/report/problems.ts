/** What keeps a scaler from doing its job, and what it only has to wait for. */
import { metricName } from '../../api/metric-spec.ts';
import { why, type Reason, type Why } from '../../api/reasons.ts';
import type { Evidence } from '../../decision/evidence/evidence.ts';
import { highest, isBusy } from '../../decision/needs.ts';
import { START_UP_MS } from '../../decision/samples.ts';
import type { Decided } from '../apply/apply.ts';
import type { Pod } from '../cache/pod.ts';
import { isStuck } from '../observe/fleet.ts';
import type { Measurement } from '../decide/measurement.ts';
import type { Snapshot } from '../decide/decide.ts';

/** Any large fleet has a few bad pods. The default band absorbs the loss of this share. */
const TOLERATED_SHARE = 0.1;
/** A scrape that fails now and then is no fault, so more pods may lack a sample. */
const TOLERATED_UNSAMPLED_SHARE = 0.25;
const MAX_NAMED_PODS = 3;
const NO_VALUE: readonly Reason[] = ['NoReadyPods', 'NoSample', 'StartUpSample', 'NoData'];

/** A `harmless` problem is worth a mention, but the scaler stays Ready. One that is `passing` is part of any start. */
export interface Problem extends Why {
  readonly severity?: 'harmless' | 'passing';
}

export function failingPods(snapshot: Snapshot): Problem | undefined {
  const { pods } = snapshot.target;
  const failing = pods.filter(({ state }) => state === 'failing' || state === 'down');
  if (!isNotableLoss(failing.length, snapshot)) return undefined;
  const lost = failing.filter(({ cause }) => cause === 'NodeLost').length;
  const nodes = lost > 0 ? ` The node of ${lost} of them does not report: see "kubectl get nodes" first.` : '';
  const detail = `${failing.length} of ${pods.length} pods are failing${namesOf(failing)}.${nodes}`;
  return why('PodsFailing', { detail });
}

/** Ordered pods that have long failed to start, or to exist. */
export function stuckPods(snapshot: Snapshot): Problem | undefined {
  const { target, memory, observation } = snapshot;
  const { nowMs, replicas } = observation;
  const late = target.pods.filter((pod) => isStuck(pod, nowMs));
  // Where pods start one by one, the wait begins again with each.
  const waitingSinceMs = (target.startsInOrder ? target.pods : []).reduce(
    (last, { createdMs }) => Math.max(last, createdMs),
    memory.shortSinceMs ?? nowMs,
  );
  const stuck = late.length + (nowMs - waitingSinceMs > START_UP_MS ? replicas - target.pods.length : 0);
  if (stuck === 0) return undefined;
  const detail = `Ordered pods that have not started after ${START_UP_MS / 60_000} minutes: ${stuck}${namesOf(late)}.`;
  return { ...why('PodsNotStarting', { detail }), severity: isNotableLoss(stuck, snapshot) ? undefined : 'harmless' };
}

/** Pods that find no node count as capacity, so the load reads as in band while the others are overloaded. */
export function unplacedPods(snapshot: Snapshot): Problem | undefined {
  const { target, needs } = snapshot;
  const unplaced = target.pods.filter(({ cause }) => cause === 'Unschedulable');
  if (!needs.some(isBusy) || !isNotableLoss(unplaced.length, snapshot)) return undefined;
  const detail = `${unplaced.length} of ${target.pods.length} pods find no node${namesOf(unplaced)}.`;
  return { ...why('WaitingForNodes', { detail }), severity: 'passing' };
}

/** A metric from outside the pods has a value even while none of them serves, as after each wake. That is no fault yet. */
export function noReadyPods({ target, observation }: Snapshot): Why | undefined {
  if (observation.replicas === 0 || target.pods.some(isServing)) return undefined;
  return why('NoReadyPods');
}

function isServing({ state }: Pod): boolean {
  return state === 'serving';
}

/** The surge pods of a rollout are no loss. */
function isNotableLoss(count: number, { target, observation: { replicas } }: Snapshot): boolean {
  return count > TOLERATED_SHARE * replicas && target.pods.filter(isServing).length < replicas;
}

function namesOf(pods: readonly Pod[]): string {
  if (pods.length === 0) return '';
  const names = pods.map(({ name }) => name).sort();
  const more = pods.length > MAX_NAMED_PODS ? ` and ${pods.length - MAX_NAMED_PODS} more` : '';
  return ` (${names.slice(0, MAX_NAMED_PODS).join(', ')}${more})`;
}

/** Where the pods explain why a metric has no value, the advice to change the metric would be wrong. */
export function problemOfMetric(measurement: Measurement, snapshot: Snapshot): Problem | undefined {
  if (measurement.kind === 'idle') return undefined;
  if (measurement.kind === 'measured') return measurement.problem ?? missingSamples(measurement, snapshot);
  const { metric, problem } = measurement;
  // An adapter does not know a pod's metric until it has seen a series of it.
  const isEmpty = NO_VALUE.includes(problem.reason) || (metric.type === 'Pods' && problem.reason === 'MetricNotFound');
  if (!isEmpty || snapshot.observation.replicas === 0 || settledPods(snapshot) > 0) return problem;

  const reason = !snapshot.target.pods.some(isServing)
    ? 'NoReadyPods'
    : problem.reason === 'StartUpSample'
      ? problem.reason
      : 'NoSample';
  return { ...why(reason), severity: 'passing' };
}

/** Pods that are new, not serving or not there are taken to be the first to lack a sample, and are no fault of the metric. */
function missingSamples(
  { evidence: { podsWithoutSample }, note }: { evidence: Evidence; note?: string },
  snapshot: Snapshot,
): Problem | undefined {
  if (podsWithoutSample === 0) return undefined;
  const settled = settledPods(snapshot);
  const places = Math.max(snapshot.target.pods.length, snapshot.observation.replicas);
  const missing = Math.min(settled, podsWithoutSample - (places - settled));
  if (missing <= TOLERATED_UNSAMPLED_SHARE * snapshot.observation.replicas) return undefined;
  const detail = `${missing} of ${snapshot.target.pods.length} pods have no usable sample, though they are not new.`;
  return note ? { reason: 'SamplesMissing', message: `${detail} ${note}` } : why('SamplesMissing', { detail });
}

/** How many pods have served for long enough to have a sample. */
function settledPods({ target, observation }: Snapshot): number {
  return target.pods.filter((pod) => isServing(pod) && observation.nowMs - pod.sinceMs > START_UP_MS).length;
}

/** One problem for all the metrics, under the reason of the worst. */
export function failingMetrics(snapshot: Snapshot): Problem | undefined {
  const failures = snapshot.measurements.flatMap((measurement) => {
    const { metric } = measurement;
    const problem = problemOfMetric(measurement, snapshot);
    return problem ? { ...problem, message: `${metric.type} metric "${metricName(metric)}": ${problem.message}` } : [];
  });
  const worst = worstOf(failures);
  if (worst === undefined) return undefined;
  const messages = failures.map(({ message }) => message);
  if (snapshot.observation.metrics.length > 0 && worst.reason !== 'SamplesMissing')
    messages.push('The usable data can still grow the fleet, but nothing shrinks.');
  return { ...worst, message: messages.join(' ') };
}

/** Someone else's zero is a way to switch scaling off. It is a problem once work is waiting, or a window asks for pods. */
export function unservedDemand({
  snapshot: { spec, settings, windows, needs },
  decision: { proposal },
}: Decided): Problem | undefined {
  if (proposal.kind !== 'Hold' || proposal.reason !== 'ScalingDisabled' || spec.paused || spec.dryRun) return undefined;
  const waiting = needs.filter(({ evidence }) => !evidence.idle);
  const needed = Math.ceil(highest(waiting, 'low') - 1e-9);
  const window = windows.open.find(({ minReplicas = 0 }) => minReplicas > 0);
  if (needed <= 0 && window === undefined) return undefined;
  const need = window
    ? `The window "${window.name}" asks for pods`
    : `Work is waiting that needs ${needed} ${needed === 1 ? 'pod' : 'pods'}`;
  const { kind, name } = spec.scaleTargetRef;
  const replicas = Math.min(Math.max(needed, settings.minReplicas), settings.maxReplicas);
  return {
    reason: 'ScalingDisabled',
    message:
      `${need}, but someone else scaled the target to 0, so it stays there. ` +
      `To resume, run "kubectl scale ${kind.toLowerCase()}/${name} --replicas=${replicas}" in this namespace. If the 0 is meant, set paused: true.`,
  };
}

/** The first that needs someone's attention, or else the first that will pass. */
export function worstOf(problems: readonly (Problem | undefined)[]): Problem | undefined {
  return problems.find((each) => each && !each.severity) ?? problems.find((each) => each?.severity === 'passing');
}
