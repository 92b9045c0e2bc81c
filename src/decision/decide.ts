import { isInBand } from '../tuner/correctness.ts';
import { bandFor } from './target/band.ts';
import { applyBudget, hasBudget } from './target/budget.ts';
import type { Decision, HoldReason, Observation, Proposal } from './decision.ts';
import type { Demand } from './demand.ts';
import { draw, snapToWhole } from './draws.ts';
import { checkGrowth } from './growth-checks.ts';
import type { History } from './history.ts';
import { clamp, limit, type Limited } from './limits.ts';
import { estimateDemand, type Estimate } from './estimate.ts';
import type { Random } from './random.ts';
import type { Settings } from './settings.ts';

interface Cycle {
  readonly settings: Settings;
  readonly observation: Observation;
  readonly history: History;
  readonly epsilon: number;
  readonly random: Random;
}

/**
 * One cycle, as a pure function. Pass the history that it returns to the next cycle, through `recordChange`
 * if the decision was applied.
 */
export function decide(
  settings: Settings,
  seen: Observation,
  past: History,
  random: Random,
): { decision: Decision; history: History } {
  const from = seen.replicas;
  const usualBand = bandFor(settings, from);
  const { demands, checks } = checkGrowth(seen, usualBand.epsilon, past.checks);
  const budgeted = hasBudget(settings) ? applyBudget(settings, { ...seen, demands }, past, usualBand) : undefined;
  const { band = usualBand, outcome: budget, learner, weight = 0 } = budgeted ?? {};
  const observation = { ...seen, demands: budgeted?.demands ?? demands };
  const { estimate, history } = estimateDemand(settings, observation, { ...past, checks, learner }, 1 - weight);
  const cycle = { settings, observation, history, epsilon: band.epsilon, random };
  const proposal = propose(cycle, estimate);
  const { to, limitedBy } = applyLimits(cycle, proposal);
  const { desiredLoad } = budget ?? settings;
  const load = estimate === undefined || from === 0 ? undefined : (estimate.pods / from) * desiredLoad;
  return { decision: { from, to, limitedBy, proposal, band, load, budget }, history };
}

function propose(cycle: Cycle, estimate: Estimate | undefined): Proposal {
  const { replicas, ownsZero } = cycle.observation;
  if (replicas === 0 && !ownsZero && !cycle.settings.adoptZero) return hold(cycle, 'ScalingDisabled');
  const { to } = clamp(cycle.settings, replicas);
  if (to !== replicas) return { kind: 'Clamp', replicas: to };
  if (cycle.settings.maxReplicas === 0) return hold(cycle, 'ScheduledOff');
  const proposal = estimate === undefined ? hold(cycle, 'NoMetrics') : followDemand(cycle, estimate);
  const fallback = fallbackReplicas(cycle);
  return fallback > proposal.replicas ? { kind: 'Fallback', replicas: fallback } : proposal;
}

function followDemand(cycle: Cycle, estimate: Estimate): Proposal {
  if (cycle.observation.replicas === 0) return proposeAtZero(cycle, estimate);
  if (estimate.idle && cycle.settings.minReplicas === 0) {
    return samplesPredateShrink(cycle) ? hold(cycle, 'SamplesPredateShrink') : { kind: 'Sleep', replicas: 0 };
  }

  const { growing, shrinking } = estimate;
  if (side(cycle, growing.now) === 'above') {
    const pods = growing.stabilized;
    return pods !== undefined && side(cycle, pods) === 'above'
      ? drawFor(cycle, pods)
      : hold(cycle, 'ScaleUpStabilized');
  }
  if (side(cycle, shrinking.now) === 'below') return proposeShrink(cycle, shrinking.stabilized);

  const measured = side(cycle, estimate.pods);
  if (measured === 'inside') return hold(cycle, 'InBand');
  const doubt =
    measured === 'above' ? governing(cycle, 'pods')?.growthDoubt : governing(cycle, 'podsForShrinking')?.shrinkDoubt;
  return doubt === 'GrowthNotHelping'
    ? hold(cycle, doubt)
    : { kind: 'Hold', reason: 'DoubtfulSamples', doubt, replicas: cycle.observation.replicas };
}

function governing({ observation }: Cycle, view: 'pods' | 'podsForShrinking'): Demand | undefined {
  return observation.demands.toSorted((a, b) => b[view] - a[view])[0];
}

function proposeShrink(cycle: Cycle, pods: number | undefined): Proposal {
  const { demands, failedMetrics, unsafeRemovalOrder } = cycle.observation;
  if (failedMetrics > 0) return hold(cycle, 'MetricFailed');
  if (unsafeRemovalOrder) return hold(cycle, 'UnsafeRemovalOrder');
  const busy = demands.find((demand) => demand.servingPodsBusy);
  if (busy) return hold(cycle, busy.shrinkDoubt === 'NoPodServing' ? 'NoPodServing' : 'ServingPodsBusy');
  if (samplesPredateShrink(cycle)) return hold(cycle, 'SamplesPredateShrink');
  if (pods === undefined || side(cycle, pods) !== 'below') return hold(cycle, 'ScaleDownStabilized');
  return drawFor(cycle, pods);
}

/** An average from before the last shrink, summed over the pods that are left, understates the work. */
function samplesPredateShrink({ observation, history: { lastShrinkMs = -Infinity } }: Cycle): boolean {
  return observation.demands.some(({ windowStartMs = Infinity }) => windowStartMs < lastShrinkMs);
}

function proposeAtZero(cycle: Cycle, { growing }: Estimate): Proposal {
  if (growing.now === 0) return hold(cycle, 'NoDemand');
  const replicas = Math.ceil(snapToWhole(growing.stabilized ?? 0));
  return replicas > 0 ? { kind: 'Wake', replicas } : hold(cycle, 'ScaleUpStabilized');
}

/** The fallback is a floor, so the metrics that still work may ask for more. It is 0 until it applies. */
function fallbackReplicas({
  settings: { fallback },
  observation,
  history: { blindSinceMs = Infinity },
}: Cycle): number {
  return fallback && observation.nowMs - blindSinceMs >= fallback.afterSeconds * 1000 ? fallback.replicas : 0;
}

function applyLimits({ settings, observation, history }: Cycle, proposal: Proposal): Limited {
  const from = observation.replicas;
  if (proposal.kind === 'Clamp') return clamp(settings, from);
  if (proposal.replicas === from) return { to: from };
  const limited = limit(settings, { timeMs: observation.nowMs, from, to: proposal.replicas }, history.changes);
  return limited.to === 0 && proposal.kind === 'Draw' ? { to: 1, limitedBy: 'LastPod' } : limited;
}

function side({ observation: { replicas }, epsilon }: Cycle, demandPods: number): 'below' | 'inside' | 'above' {
  if (isInBand(demandPods / replicas, epsilon)) return 'inside';
  return demandPods > replicas ? 'above' : 'below';
}

function drawFor(
  { settings, observation: { replicas }, history, epsilon, random }: Cycle,
  demandPods: number,
): Proposal {
  const drawn = draw(settings, { replicas, demandPods, epsilon, outgrownReplicas: history.outgrownReplicas }, random);
  return { kind: 'Draw', draw: drawn, replicas: drawn.replicas };
}

function hold({ observation }: Cycle, reason: HoldReason): Proposal {
  return { kind: 'Hold', reason, replicas: observation.replicas };
}
