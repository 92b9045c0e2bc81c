/**
 * What a budget learns from a cycle. Besides the forecast, that is the factor k of the margin, which rises while more
 * than the budget goes unserved and falls while less does. With x the work and u the part of it above maxLoad:
 *
 *   k ← k·(1 + (period / 1 day)·(u / maxUnserved − x) / (a day's mean x))
 */
import { isComplete, type Observation } from '../decision.ts';
import { workInDoubt } from '../evidence/evidence.ts';
import { DAY_MS, HOUR_MS, latest, learnWork, NEW_FORECASTER, spanOf, WEEK_MS } from './forecast.ts';
import type { Clock, Forecaster } from './forecast.ts';
import type { History, Learner } from '../history.ts';
import { readySince } from '../samples.ts';
import type { BudgetSettings } from '../settings.ts';

/** desiredLoad governs alone until the first of these has been observed, and the budget alone from the second. */
export const CHANGE_OVER_HOURS = { from: 3, until: 12 };
const FACTORS = { least: 0.5, first: 3, most: 10 };
/** Samples are doubtful once their two estimates differ by this share of the fleet. */
const MOST_DOUBT = 0.1;

export const NEW_LEARNER: Learner = {
  forecaster: NEW_FORECASTER,
  factor: FACTORS.first,
  workHours: 0,
  unservedHours: 0,
};

/** How far the change-over has come, from 0 to 1. */
export function weightOf({ observedMs }: Forecaster): number {
  const { from, until } = CHANGE_OVER_HOURS;
  return Math.min(1, Math.max(0, (observedMs / HOUR_MS - from) / (until - from)));
}

export function learn(settings: BudgetSettings, seen: Observation, history: History, clock: Clock): Learner {
  const { maxUnserved, maxLoad } = settings.budget;
  const { nowMs, replicas, handsOff } = seen;
  const past = history.learner ?? NEW_LEARNER;
  const reading = readingOf(settings, seen, history, latest(past.forecaster, clock)?.work);
  const mostWork = settings.maxReplicas * maxLoad;
  const beyondReach = reading !== undefined && reading.work > mostWork;
  const helpless = handsOff === true || beyondReach || replicas === 0 || replicas >= settings.maxReplicas;
  // The pods that are ordered when that ends take a horizon to come.
  const excusedUntilMs = helpless ? nowMs + clock.horizonMs : past.excusedUntilMs;
  if (reading === undefined) return { ...past, excusedUntilMs, blind: false };

  const ms = spanOf(past.forecaster, clock);
  const { work, unserved } = reading;
  const forecaster = beyondReach ? past.forecaster : learnWork(past.forecaster, work, clock);
  const fade = Math.exp(-ms / WEEK_MS);
  // An absurd sample must not fill the account for weeks.
  const hours = (ms / HOUR_MS) * (beyondReach ? Math.min(1, (10 * mostWork) / work) : 1);
  const excused = nowMs <= (excusedUntilMs ?? -Infinity) || weightOf(forecaster) < 1 || forecaster.dayWork === 0;
  const blamed = unserved > 0 ? Math.max(0, unserved - overduePods(seen, history, clock) * maxLoad) : 0;
  const step = excused ? 0 : ((ms / DAY_MS) * (blamed / maxUnserved - work)) / forecaster.dayWork;
  return {
    forecaster,
    factor: Math.min(FACTORS.most, Math.max(FACTORS.least, past.factor * (1 + step))),
    workHours: past.workHours * fade + work * hours,
    unservedHours: past.unservedHours * fade + unserved * hours,
    excusedUntilMs,
  };
}

/** The work of the metrics that follow the budget, and how much of it was above maxLoad. Nothing if it is doubtful. */
function readingOf(
  { desiredLoad, budget }: BudgetSettings,
  seen: Observation,
  history: History,
  lastWork = 0,
): { work: number; unserved: number } | undefined {
  const { nowMs, replicas, pods = [] } = seen;
  const following = seen.metrics.filter(({ metric }) => !metric.hasOwnDesiredLoad);
  if (following.length === 0 || !isComplete({ ...seen, metrics: following })) return undefined;
  let work = 0;
  let unserved = 0;
  for (const evidence of following) {
    const { noise = 0, windowStartMs = Infinity } = evidence;
    const measuredPods =
      evidence.measuredPods ?? orderedBy(nowMs - (budget.startupSeconds ?? 0) * 1000, replicas, history);
    // Noise goes both ways, so its low end would hide every small overload.
    const low = evidence.work.low + noise;
    const high = evidence.work.high + workInDoubt(evidence);
    // Pods that are too new for a sample come with every growth. To skip those cycles would be to skip the rises.
    const excessPods = (high - low) / desiredLoad - MOST_DOUBT * replicas;
    if (excessPods > 0 && excessPods > readySince(pods, windowStartMs)) return undefined;
    // Lesser doubt can only hide work, so it is never taken for a fall.
    const most = windowStartMs < (history.lastShrinkMs ?? -Infinity) ? Infinity : high;
    work = Math.max(work, low, Math.min(lastWork, most));
    // Work that the fleet is told to sleep through is not unserved.
    if (replicas === 0 && evidence.idle) continue;
    unserved = Math.max(unserved, low - measuredPods * budget.maxLoad);
  }
  return { work, unserved };
}

/** Pods that were ordered over a horizon ago and have not started: they wait for nodes, quota or an image. */
function overduePods({ pods, replicas }: Observation, history: History, { nowMs, horizonMs }: Clock): number {
  if (pods === undefined) return 0;
  const started = pods.filter(({ state }) => state !== 'draining').length;
  return Math.max(0, orderedBy(nowMs - horizonMs, replicas, history) - started);
}

/** How many of the replicas had been ordered by then. */
function orderedBy(byMs: number, replicas: number, { changes }: History): number {
  return changes.reduce((count, { timeMs, from }) => (timeMs > byMs ? Math.min(count, from) : count), replicas);
}
