import { LIMITS, why } from '../api/reasons.ts';
import type { DecisionRecord } from '../api/status.ts';
import { percent } from './percent.ts';

const CAUSES: Readonly<Record<string, string>> = {
  Clamp: 'The count was outside minReplicas and maxReplicas.',
  Fallback: 'Every metric was failing, so the fallback applied.',
  Wake: 'Demand returned.',
  Sleep: 'There was no demand.',
};

export function describeDecision(decision: DecisionRecord, nowMs: number): string {
  const { time, from, to, cause = 'Draw', proposed, limitedBy, dryRun } = decision;
  const sentences = [
    `${ago(nowMs - Date.parse(time))}: ${from} → ${to}${dryRun ? ' (dry run, not applied)' : ''}.`,
    CAUSES[cause] ?? describeDraws(decision),
  ];
  if (limitedBy !== undefined && proposed !== undefined && cause !== 'Clamp') {
    const limit = limitedBy in LIMITS ? why(limitedBy as keyof typeof LIMITS, { n: to }).message : limitedBy;
    sentences.push(`That would have made ${proposed}, but ${limit}.`);
  }
  return sentences.join(' ');
}

function describeDraws(decision: DecisionRecord): string {
  const { from, to, proposed = to, load = 0, probability = 0, draws, correctnessProbability = 0 } = decision;
  const certain = to > from ? Math.floor(probability) : 0;
  const acted = Math.abs(proposed - from * (1 + certain));
  const chance = percent(probability - certain);
  const choice =
    to < from
      ? `had a ${chance} chance to leave`
      : `${certain > 0 ? `added ${certain} and ` : ''}had a ${chance} chance to add one${certain > 0 ? ' more' : ''}`;
  const landing =
    draws === 'Independent'
      ? `Independent draws like these land in the band ${percent(correctnessProbability)} of the time.`
      : `The draws were coordinated, so the total was ${correctnessProbability === 1 ? 'sure to land in the band' : 'rounded up, to just under the band'}.`;
  return `At a load of ${percent(load)}, each pod ${choice}, and ${acted} did. ${landing}`;
}

function ago(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 120) return `${seconds} s ago`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min ago`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h ago` : `${Math.round(seconds / 86_400)} days ago`;
}
