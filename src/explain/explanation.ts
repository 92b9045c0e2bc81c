/** Reads a stored scaler aloud. It needs no access to the operator: all that it says is in the spec and status. */
import { parseSpec } from '../api/parse-spec.ts';
import type { StoredScaler } from '../api/scaler.ts';
import type { ScalerSpec } from '../api/spec.ts';
import { conditionOf, type Condition, type ScalerStatus } from '../api/status.ts';
import { chance } from '../controller/report/numbers.ts';
import { describeBand, describeChange } from '../controller/report/wording.ts';
import { describeBudget } from './budget.ts';
import { ago, stalenessOf, type Problem, type LiveTarget } from './freshness.ts';
import { describeLoad } from './load.ts';
import { describeSchedule } from './schedule.ts';

const CURES: Readonly<Record<string, string>> = {
  TooManyReplicas: 'Raise maxReplicas if the fleet should follow its load.',
  ScaleUpLimit: 'To grow sooner, loosen its policies or selectPolicy.',
  ScaleDownLimit: 'To shrink sooner, loosen its policies or selectPolicy.',
};

/** Each section is a list of sentences, and is empty where there is nothing to say. */
export interface Explanation {
  readonly namespace: string;
  readonly name: string;
  /** The reason of the first problem, or else that of the Ready condition. */
  readonly state: string;
  /** Whether the rest describes the past. */
  readonly stale: boolean;
  readonly summary: string;
  readonly schedule: readonly string[];
  readonly load: readonly string[];
  readonly band: readonly string[];
  readonly budget?: readonly string[];
  readonly now: readonly string[];
  readonly decisions: readonly string[];
  readonly problems: readonly Problem[];
}

export function explain(scaler: StoredScaler, nowMs: number, live?: LiveTarget): Explanation {
  const { namespace, name, generation } = scaler.metadata;
  const status = scaler.status ?? { observedGeneration: -1 };
  const decisions = (status.decisions ?? []).map(
    (each) => `${ago(nowMs - Date.parse(each.time))}: ${describeChange(each)}`,
  );
  const parsed = parseSpec(scaler.spec, 'ignore');
  if (parsed.kind === 'invalid') {
    const problem = { reason: 'InvalidSpec', message: `This version of depas cannot read the spec: ${parsed.message}` };
    return {
      namespace,
      name,
      state: problem.reason,
      stale: false,
      summary: '',
      schedule: [],
      load: [],
      band: [],
      now: [],
      decisions,
      problems: [problem],
    };
  }
  const { spec } = parsed;
  const staleness = stalenessOf(spec, generation, status, nowMs, live);
  const problems = [...(staleness ? [staleness] : []), ...problemsOf(status)];
  return {
    namespace,
    name,
    state: (problems[0] ?? conditionOf(status, 'Ready'))?.reason ?? '',
    stale: staleness !== undefined,
    summary: summarize(spec, status, nowMs, live),
    schedule: describeSchedule(status.schedule),
    load: describeLoad(spec, status),
    band: explainBand(spec, status),
    budget: spec.budget && describeBudget(spec, status),
    now: staleness?.reason === 'StaleStatus' ? [] : describeNow(status),
    decisions,
    problems,
  };
}

function summarize(spec: ScalerSpec, status: ScalerStatus, nowMs: number, live: LiveTarget | undefined): string {
  const { scaleTargetRef, minReplicas, maxReplicas } = spec;
  const { pods, currentReplicas, lastCheckTime } = status;
  const aim = `Scales ${scaleTargetRef.kind} ${scaleTargetRef.name} between ${minReplicas} and ${maxReplicas} replicas${spec.schedules?.length ? ', unless a window is open' : ''}.`;
  if (pods === undefined || currentReplicas === undefined) return aim;
  const when = lastCheckTime === undefined ? '' : `, ${ago(nowMs - Date.parse(lastCheckTime))},`;
  const found = `The last check${when} found a count of ${currentReplicas} (pods: ${pods.serving} serving, ${pods.starting} starting, ${pods.failing} failing).`;
  return `${aim} ${found}${live?.kind === 'unreadable' ? ` It could not be compared with the live count: ${live.cause}` : ''}`;
}

function explainBand(spec: ScalerSpec, status: ScalerStatus): string[] {
  const { delta, tolerance, currentReplicas } = status;
  if (delta === undefined || currentReplicas === 0) return [];
  return [
    `The count stays while the load is from ${describeBand(status.budget?.desiredLoad ?? spec.desiredLoad, { delta, tolerance })}.`,
    ...(tolerance?.up === undefined || tolerance.down === undefined ? [originOfWidth(spec, status)] : []),
    ...(tolerance?.up === undefined ? [] : ['The upper edge is set by behavior.scaleUp.tolerance.']),
    ...(tolerance?.down === undefined ? [] : ['The lower edge is set by behavior.scaleDown.tolerance.']),
  ];
}

function originOfWidth(
  { band, correctnessProbability }: ScalerSpec,
  { deltaSource, currentReplicas = 0 }: ScalerStatus,
): string {
  switch (deltaSource) {
    case 'Chernoff':
      return `That width is tuned so that a growth from ${currentReplicas} replicas lands inside at least ${chance(correctnessProbability)} of the time (correctnessProbability). It narrows as the fleet grows.`;
    case 'MaxDelta':
      return band.maxDelta === undefined
        ? 'That is the default, as with the HPA: a tenth of the desired load on each side. Large fleets get a narrower band.'
        : 'That width is set by band.maxDelta.';
    case 'Budget':
      return "That width is a quarter of the budget's margin on each side.";
    case 'MinDelta':
      return 'That width is set by band.minDelta.';
    default:
      return 'That width is set by band.delta.';
  }
}

function describeNow(status: ScalerStatus): string[] {
  const [ready, able, limited] = ['Ready', 'AbleToScale', 'ScalingLimited'].map((type) => conditionOf(status, type));
  const main = able && isDeliberate(able) ? able : ready;
  const lines = main === undefined || isProblem(main) ? [] : [main.message];
  if (limited?.status !== 'True' || main?.reason === 'AtMaxReplicas') return lines;
  const isTold = main?.message.includes(limited.message) === true || status.desiredReplicas !== status.currentReplicas;
  return [...lines, ...(isTold ? [] : [`Held back: ${limited.message}`]), ...cureOf(status)];
}

/** More pods are no cure for pods that fail or do not start, for a metric that cannot be trusted, or for an uneven load. */
function cureOf(status: ScalerStatus): string[] {
  const cure = CURES[conditionOf(status, 'ScalingLimited')?.reason ?? ''];
  const isSound = conditionOf(status, 'Ready')?.status === 'True' && !status.metrics?.some(({ uneven }) => uneven);
  if (cure === undefined || !isSound) return [];
  const isMemoryHigh = status.metrics?.some(
    ({ name, load = 0, desiredLoad = Infinity }) => name === 'memory' && load > desiredLoad,
  );
  return isMemoryHigh ? [cure, 'But if memory did not fall as the fleet grew, raise its request instead.'] : [cure];
}

function isDeliberate({ reason }: Condition): boolean {
  return reason === 'Paused' || reason === 'DryRun';
}

/** Several conditions often report one problem, which is listed once. */
function problemsOf(status: ScalerStatus): Problem[] {
  const ready = conditionOf(status, 'Ready');
  const found = (status.conditions ?? []).filter(
    (condition, index, all) =>
      isProblem(condition) &&
      !(ready?.status === 'Unknown' && condition.reason === ready.reason) &&
      all.findIndex((other) => other.reason === condition.reason && isProblem(other)) === index,
  );
  return found.map(({ reason, message }) => ({
    reason,
    message: [message, ...(reason === 'AtMaxReplicas' ? cureOf(status) : [])].join(' '),
  }));
}

function isProblem(condition: Condition): boolean {
  const { type, status, reason } = condition;
  if (reason === 'AtMaxReplicas') return true;
  // While one metric works, ScalingActive stays true and carries the others' failure.
  if (type === 'ScalingActive') return status !== 'Unknown' && reason !== 'ValidMetricFound';
  return (
    status === 'False' && !['Stalled', 'ScalingLimited', 'ScaledToZero'].includes(type) && !isDeliberate(condition)
  );
}
