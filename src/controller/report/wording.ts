/** A decision in words, for conditions, events and logs. */
import type { ScalerSpec } from '../../api/spec.ts';
import type { Decision, HoldReason } from '../../decision/decision.ts';
import type { Limit } from '../../decision/limits.ts';
import { roundDelta, roundLoad, roundProbability } from './numbers.ts';

export interface Why {
  readonly reason: string;
  readonly message: string;
}

const HOLDS: Record<HoldReason, (spec: ScalerSpec) => string> = {
  InBand: () => 'The load is inside the band.',
  ScalingDisabled: () => 'Someone else scaled the target to 0, so it stays there. Scale it to 1 or more to resume.',
  NoDemand: () => 'There is no demand, so the target stays at 0.',
  NoMetrics: () => 'No metric has a usable value, so the count stays.',
  MetricFailed: () => 'The load is below the band, but nothing shrinks while a metric is failing.',
  DoubtfulSamples: () =>
    'The load is outside the band only if pods that are new, failing, just gone or without a usable sample are taken at face value, so the count stays.',
  UnsafeRemovalOrder: () =>
    'The load is below the band, but some pods are not serving, and a shrink could remove serving ones first (mid-rollout, or in a StatefulSet). Mend those pods, or finish or undo the rollout.',
  ServingPodsBusy: () =>
    'The load is below the band only because some pods are not serving. The serving pods are at or above the desired load, so nothing shrinks.',
  SamplesPredateShrink: () =>
    'The load is below the band, but its samples began before the last shrink. Waiting for newer ones.',
  ScaleUpStabilized: ({ behavior }) =>
    `Demand has risen, but not for ${behavior.scaleUp.stabilizationWindowSeconds} s of observed time (behavior.scaleUp.stabilizationWindowSeconds).`,
  ScaleDownStabilized: ({ behavior }) =>
    `The load is below the band, but has not been for ${behavior.scaleDown.stabilizationWindowSeconds} s of observed time (behavior.scaleDown.stabilizationWindowSeconds).`,
};

const LIMITS: Record<Limit, (spec: ScalerSpec) => string> = {
  TooManyReplicas: ({ maxReplicas }) => `maxReplicas is ${maxReplicas}`,
  TooFewReplicas: ({ minReplicas }) => `minReplicas is ${minReplicas}`,
  ScaleUpLimit: () => 'behavior.scaleUp allows no more for now',
  ScaleDownLimit: () => 'behavior.scaleDown allows no fewer for now',
  LastPod: () => 'the last pod stays while there is any demand',
};

/** What kept the count from following the load, if anything did. */
export function restraintOf(spec: ScalerSpec, { proposal, limitedBy, from }: Decision): Why | undefined {
  if (limitedBy !== undefined) {
    const wish = proposal.kind === 'Clamp' ? `The count was ${from}` : `The proposed count is ${proposal.replicas}`;
    return { reason: limitedBy, message: `${wish}, but ${LIMITS[limitedBy](spec)}.` };
  }
  if (proposal.kind !== 'Hold' || ['InBand', 'NoDemand', 'NoMetrics', 'ScalingDisabled'].includes(proposal.reason)) {
    return undefined;
  }
  return { reason: proposal.reason, message: HOLDS[proposal.reason](spec) };
}

/** Why the count stays as it is. */
export function describeHold(spec: ScalerSpec, decision: Decision): Why {
  const { proposal, from } = decision;
  if (proposal.kind === 'Hold') return { reason: proposal.reason, message: HOLDS[proposal.reason](spec) };
  const restraint = restraintOf(spec, decision);
  if (restraint) return restraint;
  if (proposal.kind === 'Draw' && proposal.draw.kind === 'Independent') {
    return { reason: 'NoPodActed', message: "The load is outside the band, but no pod's coin came up in this cycle." };
  }
  if (from <= Math.max(1, spec.minReplicas)) {
    const limit = LIMITS[spec.minReplicas > 0 ? 'TooFewReplicas' : 'LastPod'](spec);
    return { reason: 'NoBetterCount', message: `The load is below the band, but ${limit}.` };
  }
  if (proposal.kind === 'Draw' && proposal.draw.input.outgrownReplicas === from - 1) {
    const message = `The load is below the band, but the fleet last outgrew a count of ${from - 1} and would run above the desired load there.`;
    return { reason: 'NoBetterCount', message };
  }
  return {
    reason: 'NoBetterCount',
    message: 'The load is below the band, but with one pod fewer it would be above it.',
  };
}

/** "from 400 to 520", and why. */
export function describeChange(spec: ScalerSpec, decision: Decision): string {
  const limit = decision.proposal.kind === 'Clamp' ? undefined : restraintOf(spec, decision);
  return `from ${decision.from} to ${decision.to}: ${causeOf(spec, decision)}.${limit ? ` ${limit.message}` : ''}`;
}

/** L as the draws saw it, after stabilization. */
export function loadActedOn({ desiredLoad }: ScalerSpec, { proposal, from, load }: Decision): number | undefined {
  const actedOn = proposal.kind === 'Draw' ? (proposal.draw.input.demandPods / from) * desiredLoad : load;
  return actedOn === undefined ? undefined : roundLoad(actedOn);
}

function causeOf(spec: ScalerSpec, decision: Decision): string {
  const { proposal, from, to, band } = decision;
  switch (proposal.kind) {
    case 'Draw': {
      const { kind, probability, correctnessProbability } = proposal.draw;
      const load = `load ${String(loadActedOn(spec, decision))} is ${to > from ? 'above' : 'below'} the band ${spec.desiredLoad} ± ${roundDelta(band.delta)}`;
      return `${load}; ${kind.toLowerCase()} draws with pi = ${roundLoad(probability)} land in it with probability ${roundProbability(correctnessProbability)}`;
    }
    case 'Clamp':
      return LIMITS[to > from ? 'TooFewReplicas' : 'TooManyReplicas'](spec);
    case 'Fallback':
      return 'every metric is failing, so the fallback applies';
    case 'Wake':
      return 'demand has returned';
    case 'Sleep':
      return 'there is no demand';
    case 'Hold':
      return HOLDS[proposal.reason](spec);
  }
}
