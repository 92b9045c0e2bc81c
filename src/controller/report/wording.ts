/** A decision in words. Conditions, events, logs and `explain` all take theirs from here. */
import { DOUBTS, LIMITS, why, type Why } from '../../api/reasons.ts';
import type { DecisionRecord } from '../../api/status.ts';
import type { Decision, Proposal } from '../../decision/decision.ts';
import type { Settings } from '../../decision/settings.ts';
import { chance, percent } from './numbers.ts';

const CAUSES: Readonly<Record<string, string>> = {
  Fallback: 'metrics were failing, so the fallback applied',
  Wake: 'work arrived',
  Sleep: 'there was no work',
};

/** "Scaled from 400 to 520", and why. The record may be an older or a newer operator's. */
export function describeChange(record: DecisionRecord): string {
  const { from, to, cause = 'Draw', proposed, limitedBy, dryRun, draws, correctnessProbability = 1 } = record;
  const sentences = [`${dryRun ? 'Would scale' : 'Scaled'} from ${from} to ${to}: ${causeOf(record)}.`];
  if (limitedBy !== undefined && proposed !== undefined) {
    if (cause !== 'Clamp') sentences.push(`That asked for ${proposed}, but ${limitOf(limitedBy, to)}.`);
  } else if (draws === 'Independent') {
    const odds =
      correctnessProbability > 0
        ? `lands in the band ${chance(correctnessProbability)} of the time`
        : 'cannot land in the band with so few pods';
    sentences.push(`Each pod decided at random, which ${odds}.`);
  } else if (correctnessProbability < 1) {
    sentences.push('The count was rounded up, which puts the load under the band.');
  }
  if (record.windows) sentences.push(`Open in spec.schedules: ${record.windows.join(', ')}.`);
  return sentences.join(' ');
}

function causeOf({ from, to, cause = 'Draw', load, desiredLoad, delta, tolerance }: DecisionRecord): string {
  if (cause === 'Clamp') return limitOf(to > from ? 'TooFewReplicas' : 'TooManyReplicas', to);
  if (cause !== 'Draw' || load === undefined) return CAUSES[cause] ?? cause;
  const band =
    desiredLoad === undefined || delta === undefined ? '' : ` of ${describeBand(desiredLoad, { delta, tolerance })}`;
  return `the load was ${percent(load)}, ${to > from ? 'above' : 'below'} the band${band}`;
}

function limitOf(limit: string, replicas: number): string {
  return Object.hasOwn(LIMITS, limit) ? why(limit as keyof typeof LIMITS, { n: replicas }).message : limit;
}

type Width = Pick<DecisionRecord, 'tolerance'> & { readonly delta: number };

/** The lowest and the highest load at which the count stays. */
export function edgesOf(desiredLoad: number, { delta, tolerance }: Width): [number, number] {
  const width = (share: number | undefined): number => (share === undefined ? delta : share * desiredLoad);
  return [desiredLoad - width(tolerance?.down), desiredLoad + width(tolerance?.up)];
}

/** "63% to 77%". */
export function describeBand(desiredLoad: number, width: Width): string {
  return edgesOf(desiredLoad, width)
    .map((edge) => percent(Math.max(0, edge)))
    .join(' to ');
}

function held({ reason, doubt }: Extract<Proposal, { kind: 'Hold' }>, { behavior }: Settings): Why {
  const detail = doubt === undefined || doubt === 'GrowthNotHelping' ? undefined : DOUBTS[doubt];
  const rules = reason === 'ScaleUpStabilized' ? behavior.scaleUp : behavior.scaleDown;
  return why(reason, { detail, n: rules.stabilizationWindowSeconds });
}

/** What kept the count from following the load, if anything did. */
export function restraintOf(settings: Settings, { proposal, limitedBy, from, to }: Decision): Why | undefined {
  if (limitedBy !== undefined) {
    const asker = proposal.kind === 'Fallback' ? 'fallback' : 'load';
    const wish =
      proposal.kind === 'Clamp' ? `The count was ${from}` : `The ${asker} asks for a count of ${proposal.replicas}`;
    return { reason: limitedBy, message: `${wish}, but ${limitOf(limitedBy, to)}.` };
  }
  if (
    proposal.kind !== 'Hold' ||
    ['InBand', 'NoDemand', 'ScheduledOff', 'NoMetrics', 'ScalingDisabled'].includes(proposal.reason)
  ) {
    return undefined;
  }
  return held(proposal, settings);
}

/** Why the count stays as it is. */
export function describeHold(settings: Settings, decision: Decision): Why {
  const { proposal } = decision;
  if (proposal.kind === 'Hold') return held(proposal, settings);
  const restraint = restraintOf(settings, decision);
  // ScalingLimited keeps the HPA's names for these, which in a table of scalers would read as their opposites.
  if (restraint?.reason === 'TooManyReplicas') return { ...restraint, reason: 'AtMaxReplicas' };
  if (restraint?.reason === 'TooFewReplicas') return { ...restraint, reason: 'AtMinReplicas' };
  return restraint ?? describeEmptyDraw(settings, decision);
}

function describeEmptyDraw({ minReplicas }: Settings, { proposal, from }: Decision): Why {
  if (proposal.kind === 'Draw' && proposal.draw.kind === 'Independent') return why('NoPodActed');
  if (from <= Math.max(1, minReplicas)) {
    const limit = limitOf(minReplicas > 0 ? 'TooFewReplicas' : 'LastPod', minReplicas);
    return { reason: 'NoBetterCount', message: `The load is below the band, but ${limit}.` };
  }
  return why('NoBetterCount');
}
