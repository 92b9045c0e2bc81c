/**
 * Turns a budget of unserved work into a target. With x the work, f its forecast and σ the forecast's deviation:
 *
 *   margin    M = k·σ
 *   least     max(x, f + 0.75·M) / maxLoad pods, which is the edge of the band
 *   aim       0.25·M / maxLoad more
 *
 * Work of 100 that is forecast to stay, with σ = 4, k = 3 and a maxLoad of 0.8, needs 136 pods and aims at 140.
 */
import { budgetBand, type Band } from './band.ts';
import type { BudgetOutcome, Observation } from '../decision.ts';
import { deviation, forecast, HOUR_MS, latest } from './forecast.ts';
import type { History, Learner } from '../history.ts';
import { learn, NEW_LEARNER, weightOf } from './learner.ts';
import type { ActivePod } from '../samples.ts';
import type { BudgetSettings, Settings } from '../settings.ts';
import type { Target } from './target.ts';

/** An overload shows only if maxLoad is at most this share of the highest load that a pod can show. */
export const VISIBLE_SHARE = 0.8;
export const MAX_STARTUP_SECONDS = 1800;
const USUAL_STARTUP_MS = 60_000;
const USUAL_SAMPLE_AGE_MS = 15_000;
/** As a share of the work. No deviation at all must not mean no margin at all. */
const LEAST_MARGIN = 0.02;

export interface Budgeted {
  /** Absent while desiredLoad governs alone. */
  readonly target?: Target;
  /** How far the change-over has come, from 0 to 1. */
  readonly weight: number;
  readonly outcome: BudgetOutcome;
  readonly learner: Learner;
}

export function hasBudget(settings: Settings): settings is BudgetSettings {
  return settings.budget !== undefined;
}

/** `mostLoad` is the highest load that a pod can show. */
export function isBlind(maxLoad: number, mostLoad = Infinity): boolean {
  return maxLoad > VISIBLE_SHARE * mostLoad + 1e-9;
}

/** Learns from a cycle, and finds the target of the metrics that have no desired load of their own. */
export function applyBudget(settings: BudgetSettings, seen: Observation, past: History, usualBand: Band): Budgeted {
  const { maxLoad, startupSeconds = measuredStartupMs(seen.pods) / 1000 } = settings.budget;
  const periodMs = settings.periodSeconds * 1000;
  const clock = { nowMs: seen.nowMs, periodMs, horizonMs: startupSeconds * 1000 + USUAL_SAMPLE_AGE_MS + periodMs };
  const known = past.learner ?? NEW_LEARNER;
  const following = seen.metrics.filter(({ metric }) => !metric.hasOwnDesiredLoad);
  const limited = following.some(({ mostLoad }) => isBlind(maxLoad, mostLoad));
  const blind = limited || (known.blind === true && seen.failedMetrics > 0);
  const learner = blind ? { ...known, blind } : learn(settings, seen, past, clock);
  const { forecaster, factor, workHours, unservedHours } = learner;
  const weight = blind ? 0 : weightOf(forecaster);

  const work = Math.max(0, ...following.map((evidence) => evidence.work.measured));
  const margin = Math.max(factor * deviation(forecaster, clock), LEAST_MARGIN * work);
  const level = latest(forecaster, clock)?.level;
  // No work gets no margin where the fleet may sleep, or it never could.
  const leastFor = (x: number): number =>
    x === 0 && settings.minReplicas === 0
      ? 0
      : Math.max(x, forecast(forecaster, x, level ?? x) + 0.75 * margin) / maxLoad;
  const least = leastFor(work);
  const epsilon = blend(usualBand.epsilon, (0.25 * margin) / maxLoad / least, weight);
  const band = weight > 0 && margin > 0 && least > 0 ? budgetBand(settings, usualBand, epsilon) : usualBand;
  const podsFor = (x: number): number => blend(x / settings.desiredLoad, leastFor(x) * (1 + band.epsilon), weight);
  const loadPerPod = 1 / blend(1 / settings.desiredLoad, (1 + band.epsilon) / maxLoad, weight);

  const aim = following.length > 0 ? podsFor(work) : 0;
  const hasAim = weight > 0 && aim > 0;
  const shownLoad = hasAim ? work / aim : settings.desiredLoad;
  // Where the margin outweighs the work, a band in proportion to the load would shrink to nothing. So its edges are
  // given as they are: the loads at which this fleet would change.
  const pods = Math.max(seen.replicas, aim);
  const edge = (side: number): number =>
    Math.max(0, work + (pods * (1 + side * band.epsilon) - aim) * loadPerPod) / pods;
  const [desiredLoad, delta] =
    hasAim && work < margin
      ? [(edge(1) + edge(-1)) / 2, (edge(1) - edge(-1)) / 2]
      : [shownLoad, band.epsilon * shownLoad];
  const shownBand = { ...band, tolerance: usualBand.tolerance, delta, chernoffDelta: undefined };
  return {
    target: weight > 0 ? { podsFor, loadPerPod, band: shownBand, shownLoad } : undefined,
    weight,
    learner,
    outcome: {
      phase: blind ? 'Blind' : weight === 0 ? 'Learning' : weight < 1 ? 'ChangingOver' : 'Active',
      desiredLoad,
      sparePods: Math.max(0, aim - work / maxLoad),
      unservedShare: blind || workHours === 0 ? undefined : unservedHours / workHours,
      observedHours: forecaster.observedMs / HOUR_MS,
      startupSeconds,
    },
  };
}

/** The mean time from a pod's start to its being Ready. A longer time than any start-up shows a later failed probe. */
function measuredStartupMs(pods: readonly ActivePod[] = []): number {
  let count = 0;
  let sumMs = 0;
  for (const { state, startedMs, sinceMs } of pods) {
    if (state !== 'serving' || sinceMs < startedMs || sinceMs - startedMs > MAX_STARTUP_SECONDS * 1000) continue;
    count++;
    sumMs += sinceMs - startedMs;
  }
  return count > 0 ? sumMs / count : USUAL_STARTUP_MS;
}

function blend(from: number, to: number, weight: number): number {
  return from + weight * (to - from);
}
