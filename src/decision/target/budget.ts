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
import type { Demand } from '../demand.ts';
import { deviation, forecast, HOUR_MS, latest } from './forecast.ts';
import type { History, Learner } from '../history.ts';
import { learn, NEW_LEARNER, weightOf } from './learner.ts';
import type { ActivePod } from '../samples.ts';
import type { BudgetSettings, Settings } from '../settings.ts';

/** An overload shows only if maxLoad is at most this share of the highest load that a pod can show. */
export const VISIBLE_SHARE = 0.8;
export const MAX_STARTUP_SECONDS = 1800;
const USUAL_STARTUP_MS = 60_000;
const USUAL_SAMPLE_AGE_MS = 15_000;
/** As a share of the work. No deviation at all must not mean no margin at all. */
const LEAST_MARGIN = 0.02;

export interface Budgeted {
  readonly demands: readonly Demand[];
  readonly band: Band;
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

/** Learns from a cycle, and restates its demands and `usualBand` for the target that the budget finds. */
export function applyBudget(settings: BudgetSettings, seen: Observation, past: History, usualBand: Band): Budgeted {
  const { maxLoad, startupSeconds = measuredStartupMs(seen.pods) / 1000 } = settings.budget;
  const periodMs = settings.periodSeconds * 1000;
  const clock = { nowMs: seen.nowMs, periodMs, horizonMs: startupSeconds * 1000 + USUAL_SAMPLE_AGE_MS + periodMs };
  const known = past.learner ?? NEW_LEARNER;
  const limited = seen.demands.some(({ hasOwnTarget, mostLoad }) => !hasOwnTarget && isBlind(maxLoad, mostLoad));
  const blind = limited || (known.blind === true && seen.failedMetrics > 0);
  const learner = blind ? { ...known, blind } : learn(settings, seen, past, clock);
  const { forecaster, factor, workHours, unservedHours } = learner;
  const weight = blind ? 0 : weightOf(forecaster);

  const asked = highest(seen.demands, (demand) => (demand.hasOwnTarget ? 0 : demand.pods));
  const work = asked * settings.desiredLoad;
  const margin = Math.max(factor * deviation(forecaster, clock), LEAST_MARGIN * work);
  const level = latest(forecaster, clock)?.level;
  const leastFor = (pods: number): number => {
    const x = pods * settings.desiredLoad;
    // No demand gets no margin where the fleet may sleep, or it never could.
    if (x === 0 && settings.minReplicas === 0) return 0;
    return Math.max(x, forecast(forecaster, x, level ?? x) + 0.75 * margin) / maxLoad;
  };
  const least = leastFor(asked);
  // A metric with a target of its own keeps its band too, whenever it is the one that would make the fleet grow.
  const own = highest(seen.demands, (demand) => (demand.hasOwnTarget ? demand.pods : 0));
  const governs = weight > 0 && margin > 0 && least > own / (1 + usualBand.epsilon);
  const epsilon = blend(usualBand.epsilon, (0.25 * margin) / maxLoad / least, weight);
  const band = governs ? budgetBand(settings, usualBand, epsilon) : usualBand;
  const aimFor = (pods: number): number => blend(pods, leastFor(pods) * (1 + band.epsilon), weight);

  const aim = seen.demands.some(({ hasOwnTarget }) => !hasOwnTarget) ? aimFor(asked) : 0;
  const desiredLoad = weight > 0 && aim > 0 ? work / aim : settings.desiredLoad;
  return {
    demands:
      weight > 0
        ? seen.demands.map((each) => (each.hasOwnTarget ? each : restate(each, seen.replicas, aimFor)))
        : seen.demands,
    band: weight > 0 ? { ...band, delta: band.epsilon * desiredLoad, chernoffDelta: undefined } : band,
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

/** Up to the demand as measured, an estimate is work. What it has on top stands for whole pods, whatever the target. */
function restate(demand: Demand, replicas: number, aimFor: (pods: number) => number): Demand {
  const pods = aimFor(demand.pods);
  const restated = (estimate: number): number =>
    estimate < demand.pods ? aimFor(estimate) : pods + estimate - demand.pods;
  return {
    ...demand,
    pods,
    podsForGrowing: restated(demand.podsForGrowing),
    podsForShrinking: restated(demand.podsForShrinking),
    servingPodsBusy: demand.pods > 0 && pods >= (demand.measuredPods ?? replicas),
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

function highest(demands: readonly Demand[], podsOf: (demand: Demand) => number): number {
  return demands.reduce((most, demand) => Math.max(most, podsOf(demand)), 0);
}
