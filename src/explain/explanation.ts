/** Reads a stored scaler aloud. It needs no access to the operator: all that it says is in the spec and status. */
import { parseSpec } from '../api/parse-spec.ts';
import type { StoredScaler } from '../api/scaler.ts';
import type { ScalerSpec } from '../api/spec.ts';
import { conditionOf, type Condition, type ScalerStatus } from '../api/status.ts';
import { describeDecision } from './decisions.ts';
import { describeLoad } from './load.ts';
import { percent } from './percent.ts';

const CURES: Readonly<Record<string, string>> = {
  TooManyReplicas: 'Raise maxReplicas if the fleet should follow its load.',
  ScaleUpLimit: 'To grow sooner, loosen its policies or selectPolicy.',
  ScaleDownLimit: 'To shrink sooner, loosen its policies or selectPolicy.',
};

/** Each section is a list of sentences, and is empty where there is nothing to say. */
export interface Explanation {
  readonly namespace: string;
  readonly name: string;
  readonly summary: string;
  readonly load: readonly string[];
  readonly band: readonly string[];
  readonly now: readonly string[];
  readonly decisions: readonly string[];
  readonly problems: readonly { readonly reason: string; readonly message: string }[];
}

export function explain(scaler: StoredScaler, nowMs: number): Explanation {
  const { namespace, name, generation } = scaler.metadata;
  const parsed = parseSpec(scaler.spec, 'ignore');
  if (parsed.kind === 'invalid') throw new Error(`This version of depas cannot read the spec: ${parsed.message}`);
  const { spec } = parsed;
  const status = scaler.status ?? { observedGeneration: -1 };
  return {
    namespace,
    name,
    summary: summarize(spec, status),
    load: describeLoad(spec, status),
    band: describeBand(spec, status),
    now: describeNow(status),
    decisions: (status.decisions ?? []).map((decision) => describeDecision(decision, nowMs)),
    problems: [...unseen(status, generation), ...problemsOf(status)],
  };
}

function summarize({ scaleTargetRef, minReplicas, maxReplicas }: ScalerSpec, status: ScalerStatus): string {
  const aim = `Scales ${scaleTargetRef.kind} ${scaleTargetRef.name} between ${minReplicas} and ${maxReplicas} replicas.`;
  const { pods, currentReplicas } = status;
  if (pods === undefined || currentReplicas === undefined) return aim;
  return `${aim} The last cycle found a count of ${currentReplicas} (pods: ${pods.serving} serving, ${pods.starting} starting, ${pods.failing} failing).`;
}

function describeBand(spec: ScalerSpec, status: ScalerStatus): string[] {
  const { delta, currentReplicas } = status;
  if (delta === undefined || currentReplicas === 0) return [];
  const { desiredLoad } = spec;
  return [
    `${percent(desiredLoad - delta)} to ${percent(desiredLoad + delta)}: the desired load of ${percent(desiredLoad)} ± δ = ${percent(delta)}.`,
    originOfDelta(spec, status),
  ];
}

function originOfDelta({ band, correctnessProbability }: ScalerSpec, status: ScalerStatus): string {
  const { deltaSource, chernoffDelta, currentReplicas = 0 } = status;
  const question = `a fleet of ${currentReplicas} and a correctness probability of ${percent(correctnessProbability)}`;
  const tuner =
    chernoffDelta === undefined
      ? `The Chernoff tuner has no solution for ${question}.`
      : `The Chernoff tuner gives ${percent(chernoffDelta)} for ${question}.`;
  switch (deltaSource) {
    case 'Chernoff':
      return `δ is the Chernoff tuner's answer for ${question}. It narrows as the fleet grows.`;
    case 'MaxDelta':
      return `δ is ${band.maxDelta === undefined ? "the default cap, the HPA's 10% tolerance" : 'band.maxDelta'}. ${tuner}`;
    case 'MinDelta':
      return `δ is band.minDelta. ${tuner}`;
    default:
      return `δ is fixed by band.delta. ${tuner}`;
  }
}

function describeNow(status: ScalerStatus): string[] {
  const ready = conditionOf(status, 'Ready');
  const limited = conditionOf(status, 'ScalingLimited');
  const able = conditionOf(status, 'AbleToScale');
  const lines = [ready?.status === 'True' ? ready : undefined, able && isDeliberate(able) ? able : undefined]
    .flatMap((condition) => condition?.message ?? [])
    .slice(0, 1);
  if (limited?.status !== 'True') return lines;
  if (!lines[0]?.includes(limited.message)) lines.push(`Held back: ${limited.message}`);
  const cure = CURES[limited.reason];
  return cure === undefined ? lines : [...lines, cure];
}

function isDeliberate({ reason }: Condition): boolean {
  return reason === 'Paused' || reason === 'DryRun';
}

function unseen({ observedGeneration }: ScalerStatus, generation: number): Explanation['problems'] {
  if (observedGeneration === generation) return [];
  const what =
    observedGeneration < 0 ? 'this scaler' : 'the latest change to the spec, so the rest describes an older one';
  const message = `No operator has seen ${what}. If that lasts, check that one is running, serves this namespace and these labels, and is ready.`;
  return [{ reason: 'NotObserved', message }];
}

/** Several conditions often report one problem, which is listed once. */
function problemsOf({ conditions = [] }: ScalerStatus): Explanation['problems'] {
  const failing = conditions.filter(
    (condition) =>
      ['Ready', 'AbleToScale', 'ScalingActive', 'PodsStarted', 'CorrectnessMet', 'CRDUpToDate'].includes(
        condition.type,
      ) &&
      (condition.status === 'False' || isPartlyBlind(condition)) &&
      !isDeliberate(condition),
  );
  return [...new Map(failing.map(({ reason, message }) => [reason, { reason, message }])).values()];
}

/** While one metric works, ScalingActive stays true and carries the others' failure. Ready may be taken by a rival. */
function isPartlyBlind({ type, status, reason }: Condition): boolean {
  return type === 'ScalingActive' && status === 'True' && reason !== 'ValidMetricFound';
}
