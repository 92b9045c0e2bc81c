import { side, type Cycle, type Move, type Wish } from './cycle.ts';
import type { Decision, Observation, Proposal } from './decision.ts';
import { draw, snapToWhole } from './draws.ts';
import type { History } from './history.ts';
import type { Hold } from './hold.ts';
import { clamp, limit, type Limited } from './limits.ts';
import { governing, needOf, type Need } from './needs.ts';
import type { Random } from './random.ts';
import { GUARDS, ORDERS, PROPOSALS } from './rules.ts';
import type { Settings } from './settings.ts';
import { aimOf, sideOf } from './target/band.ts';
import { targetsFor } from './target/targets.ts';
import { judgeGrowth, judgeOutliers } from './verdicts.ts';
import { stabilize } from './windows.ts';

/**
 * One cycle, as a pure function. Pass the history that it returns to the next cycle, through `recordChange`
 * if the decision was applied.
 */
export function decide(
  settings: Settings,
  observation: Observation,
  past: History,
  random: Random,
): { decision: Decision; history: History; needs: readonly Need[] } {
  const { metrics, outliers } = judgeOutliers(observation, past.verdicts?.outliers);
  const seen = { ...observation, metrics };
  const targets = targetsFor(settings, seen, past);
  const asked = metrics.map((evidence) => needOf(evidence, targets.of(evidence.metric)));
  const { needs, trials } = judgeGrowth(asked, seen, past.verdicts?.trials);
  const windows = stabilize(settings, seen, needs, past);
  const metricsFailingSinceMs = callsForFallback(settings, seen)
    ? (past.metricsFailingSinceMs ?? seen.nowMs)
    : undefined;

  const cycle = { settings, seen, past, needs, windows };
  const order = firstOf(ORDERS, (propose) => propose(cycle));
  const wish = order ?? firstOf(PROPOSALS, (propose) => propose(cycle)) ?? { kind: 'Hold', reason: 'InBand' };
  const granted = carryOut(cycle, wish, random);
  const proposal = order ? granted : withFallback(granted, cycle, metricsFailingSinceMs);
  const limited = applyLimits(cycle, proposal);

  const shown = wish.kind === 'Grow' ? wish.need : governing(needs, 'measured');
  const load =
    shown && seen.replicas > 0
      ? { load: loadOf(cycle, shown, shown.measured), side: side(cycle, shown, shown.measured) }
      : {};
  const { band } = shown?.target ?? targets.of();
  const isUnderWay = proposal.kind === 'Draw' && limited.limitedBy === 'ScaleDownLimit';
  const settledPods = isUnderWay ? proposal.draw.input.demandPods : undefined;
  const verdicts = outliers?.length || trials.length ? { outliers, trials } : undefined;
  return {
    decision: { from: seen.replicas, ...limited, proposal, band, ...load, budget: targets.budget },
    history: { ...past, ...windows.kept, ...targets.learnt, verdicts, settledPods, metricsFailingSinceMs },
    needs,
  };
}

function carryOut(cycle: Cycle, wish: Wish, random: Random): Proposal {
  const held = ({ reason, doubt }: Hold): Proposal => ({ kind: 'Hold', reason, doubt, replicas: cycle.seen.replicas });
  if (wish.kind === 'Hold') return held(wish);
  if (wish.kind === 'Clamp') return wish;
  const objection = firstOf(GUARDS[wish.kind], (guard) => guard(cycle, wish));
  if (objection) return held(objection);
  if (wish.kind === 'Wake' || wish.kind === 'Sleep')
    return { kind: wish.kind, replicas: Math.ceil(snapToWhole(wish.pods)) };
  return drawFor(cycle, wish, random);
}

function drawFor(cycle: Cycle, { kind, pods, need }: Move, random: Random): Proposal {
  const { settings, seen, past } = cycle;
  const { band } = need.target;
  // A starved service is worse than a spare pod. So only a shrink rounds down, on work that is known to divide among
  // the pods, and where the higher count would leave the load under the band.
  const divides = seen.metrics.every((evidence) => evidence.divides);
  const mayRoundDown = kind === 'Shrink' && divides && sideOf(band, pods, Math.ceil(pods)) === 'below';
  const input = {
    replicas: seen.replicas,
    demandPods: pods,
    epsilon: aimOf(band),
    outgrownReplicas: past.outgrownReplicas,
    roundsUp: !mayRoundDown || undefined,
  };
  const drawn = draw(settings, input, random);
  // With a tolerance, one side of the band is wider than the draws knew.
  const isInside = drawn.kind === 'Coordinated' && sideOf(band, pods, drawn.replicas) === 'inside';
  return {
    kind: 'Draw',
    draw: isInside ? { ...drawn, correctnessProbability: 1 } : drawn,
    replicas: drawn.replicas,
    load: loadOf(cycle, need, pods),
  };
}

function callsForFallback(
  { fallback }: Settings,
  { metrics, failedMetrics, awaitedMetrics = 0 }: Observation,
): boolean {
  return failedMetrics > awaitedMetrics && (metrics.length === 0 || fallback?.when === 'AnyMetricFails');
}

/** The fallback is a floor, so the metrics that still work may ask for more. */
function withFallback(
  proposal: Proposal,
  { settings: { fallback }, seen }: Cycle,
  failingSinceMs = Infinity,
): Proposal {
  if (fallback === undefined || seen.nowMs - failingSinceMs < fallback.afterSeconds * 1000) return proposal;
  return fallback.replicas > proposal.replicas ? { kind: 'Fallback', replicas: fallback.replicas } : proposal;
}

function applyLimits({ settings, seen, past }: Cycle, proposal: Proposal): Limited {
  const from = seen.replicas;
  if (proposal.kind === 'Clamp') return clamp(settings, from);
  if (proposal.replicas === from) return { to: from };
  const limited = limit(settings, { timeMs: seen.nowMs, from, to: proposal.replicas }, past.changes);
  return limited.to === 0 && proposal.kind === 'Draw' ? { to: 1, limitedBy: 'LastPod' } : limited;
}

function loadOf({ seen }: Cycle, { target }: Need, pods: number): number {
  return (pods / seen.replicas) * target.shownLoad;
}

function firstOf<Rule, Result>(rules: readonly Rule[], apply: (rule: Rule) => Result | undefined): Result | undefined {
  for (const rule of rules) {
    const result = apply(rule);
    if (result !== undefined) return result;
  }
  return undefined;
}
