/** What a cycle may wish for. rules.ts has their order. */
import { predatesShrink, side, type Cycle, type Wish } from './cycle.ts';
import { vetoOf } from './evidence/evidence.ts';
import { clamp } from './limits.ts';
import { governing } from './needs.ts';

export type Proposer = (cycle: Cycle) => Wish | undefined;

export const leaveSomeoneElsesZero: Proposer = ({ settings, seen }) =>
  seen.replicas === 0 && !seen.ownsZero && !settings.adoptZero
    ? { kind: 'Hold', reason: 'ScalingDisabled' }
    : undefined;

export const clampToBounds: Proposer = ({ settings, seen }) => {
  const { to } = clamp(settings, seen.replicas);
  return to === seen.replicas ? undefined : { kind: 'Clamp', replicas: to };
};

export const stayOffBySchedule: Proposer = ({ settings }) =>
  settings.maxReplicas === 0 ? { kind: 'Hold', reason: 'ScheduledOff' } : undefined;

export const holdWithoutMetrics: Proposer = ({ needs }) =>
  needs.length === 0 ? { kind: 'Hold', reason: 'NoMetrics' } : undefined;

export const wakeOnDemand: Proposer = ({ seen, needs, windows }) => {
  if (seen.replicas > 0) return undefined;
  const need = governing(needs, 'low');
  if (!need?.low || seen.metrics.every(({ idle }) => idle)) return { kind: 'Hold', reason: 'NoDemand' };
  return { kind: 'Wake', pods: windows.up ?? 0, need };
};

export const sleepWhenIdle: Proposer = ({ settings, needs: [need], windows }) =>
  need && windows.isIdle && settings.minReplicas === 0 ? { kind: 'Sleep', pods: 0, need } : undefined;

/** One metric above its band is enough. Of several, the highest governs that is neither vetoed nor in doubt. */
export const growAboveBand: Proposer = (cycle) => {
  const rising = cycle.needs.filter((need) => side(cycle, need, Math.max(need.low, need.measured)) === 'above');
  const sure = rising.filter((need) => !vetoOf(need.evidence, 'growth') && side(cycle, need, need.low) === 'above');
  const need = governing(sure, 'low') ?? governing(rising, 'measured');
  return need && { kind: 'Grow', pods: Math.min(need.low, cycle.windows.up ?? 0), need };
};

/**
 * Every metric must be below its band. Samples from before the last step are good for going on towards the demand that
 * was settled then, and for no more.
 */
export const shrinkBelowBand: Proposer = (cycle) => {
  const { seen, needs, windows, past } = cycle;
  const need = governing(needs, 'high');
  if (!need || needs.some((each) => side(cycle, each, each.measured) !== 'below')) return undefined;
  const settled = predatesShrink(cycle) ? (past.settledPods ?? seen.replicas) : 0;
  return { kind: 'Shrink', pods: Math.max(windows.down ?? seen.replicas, settled), need };
};
