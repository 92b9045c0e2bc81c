/** A decision in words, for conditions, events and logs. */
import { DOUBTS, why, type Why } from '../../api/reasons.ts';
import type { Decision, Proposal } from '../../decision/decision.ts';
import type { Settings } from '../../decision/settings.ts';
import { roundDelta, roundLoad, roundProbability } from './numbers.ts';

function held({ reason, doubt }: Extract<Proposal, { kind: 'Hold' }>, { behavior }: Settings): Why {
  const detail = doubt === undefined || doubt === 'GrowthNotHelping' ? undefined : DOUBTS[doubt];
  const rules = reason === 'ScaleUpStabilized' ? behavior.scaleUp : behavior.scaleDown;
  return why(reason, { detail, n: rules.stabilizationWindowSeconds });
}

/** What kept the count from following the load, if anything did. */
export function restraintOf(settings: Settings, { proposal, limitedBy, from, to }: Decision): Why | undefined {
  if (limitedBy !== undefined) {
    const wish = proposal.kind === 'Clamp' ? `The count was ${from}` : `The proposed count is ${proposal.replicas}`;
    return { reason: limitedBy, message: `${wish}, but ${why(limitedBy, { n: to }).message}.` };
  }
  if (proposal.kind !== 'Hold' || ['InBand', 'NoDemand', 'NoMetrics', 'ScalingDisabled'].includes(proposal.reason)) {
    return undefined;
  }
  return held(proposal, settings);
}

/** Why the count stays as it is. */
export function describeHold(settings: Settings, decision: Decision): Why {
  const { proposal, from } = decision;
  if (proposal.kind === 'Hold') return held(proposal, settings);
  const restraint = restraintOf(settings, decision);
  if (restraint) return restraint;
  if (proposal.kind === 'Draw' && proposal.draw.kind === 'Independent') return why('NoPodActed');
  if (from <= Math.max(1, settings.minReplicas)) {
    const limit = why(settings.minReplicas > 0 ? 'TooFewReplicas' : 'LastPod', { n: settings.minReplicas }).message;
    return { reason: 'NoBetterCount', message: `The load is below the band, but ${limit}.` };
  }
  if (proposal.kind === 'Draw' && proposal.draw.input.outgrownReplicas === from - 1) {
    const message = `The load is below the band, but the fleet last outgrew a count of ${from - 1} and would run above the desired load there.`;
    return { reason: 'NoBetterCount', message };
  }
  return why('NoBetterCount');
}

/** "from 400 to 520", and why. */
export function describeChange(settings: Settings, decision: Decision): string {
  const limit = decision.proposal.kind === 'Clamp' ? undefined : restraintOf(settings, decision);
  return `from ${decision.from} to ${decision.to}: ${causeOf(settings, decision)}.${limit ? ` ${limit.message}` : ''}`;
}

/** L as the draws saw it, after stabilization. */
export function loadActedOn({ desiredLoad }: Settings, { proposal, from, load }: Decision): number | undefined {
  const actedOn = proposal.kind === 'Draw' ? (proposal.draw.input.demandPods / from) * desiredLoad : load;
  return actedOn === undefined ? undefined : roundLoad(actedOn);
}

function causeOf(settings: Settings, decision: Decision): string {
  const { proposal, from, to, band } = decision;
  switch (proposal.kind) {
    case 'Draw': {
      const { kind, probability, correctnessProbability } = proposal.draw;
      const load = `load ${String(loadActedOn(settings, decision))} is ${to > from ? 'above' : 'below'} the band ${settings.desiredLoad} ± ${roundDelta(band.delta)}`;
      return `${load}; ${kind.toLowerCase()} draws with pi = ${roundLoad(probability)} land in it with probability ${roundProbability(correctnessProbability)}`;
    }
    case 'Clamp':
      return why(to > from ? 'TooFewReplicas' : 'TooManyReplicas', { n: to }).message;
    case 'Fallback':
      return 'every metric is failing, so the fallback applies';
    case 'Wake':
      return 'demand has returned';
    case 'Sleep':
      return 'there is no demand';
    case 'Hold':
      return held(proposal, settings).message;
  }
}
