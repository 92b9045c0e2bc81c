/** What a random sample of the pods says of a fleet, and when that is not enough to decide on. */
import { isInBand } from '../tuner/correctness.ts';
import { decide } from './decide.ts';
import type { Observation } from './decision.ts';
import type { Demand } from './demand.ts';
import type { History } from './history.ts';
import type { Settings } from './settings.ts';

/**
 * How far the fleet's total may be from N times the sample's mean, at this probability:
 *
 *     z · N · s · √(1/k − 1/N),   z = √(2·ln(1/(1 − P0)))
 *
 * z is Chernoff's bound on a normal tail: 3.03 for 0.99. So 200 of 2,000 pods with a spread s of half their mean give
 * ±10%, and all the pods give 0.
 */
export function errorOfTotal(sample: readonly number[], fleetSize: number, probability: number): number {
  const count = sample.length;
  if (count >= fleetSize) return 0;
  const mean = sample.reduce((sum, value) => sum + value, 0) / count;
  const variance = count > 1 ? sample.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (count - 1) : mean ** 2;
  return fleetSize * Math.sqrt(-2 * Math.log1p(-probability) * variance * (1 / count - 1 / fleetSize));
}

/** The demand of a fleet that is `factor` times its sample. */
export function extrapolate(demand: Demand, factor: number): Demand {
  return {
    ...demand,
    pods: factor * demand.pods,
    podsForGrowing: factor * demand.podsForGrowing,
    podsForShrinking: factor * demand.podsForShrinking,
    outlierPods: factor * (demand.outlierPods ?? 0),
    mean: demand.mean && { ...demand.mean, pods: Math.round(factor * demand.mean.pods) },
    measuredPods: demand.measuredPods && Math.round(factor * demand.measuredPods),
    podsWithoutSample: Math.round(factor * demand.podsWithoutSample),
  };
}

/** The error counts as doubt: the low end for growing, the high end for shrinking. */
export function withError(demand: Demand, errorPods: number): Demand {
  if (errorPods === 0) return demand;
  return {
    ...demand,
    podsForGrowing: Math.max(0, demand.podsForGrowing - errorPods),
    podsForShrinking: demand.podsForShrinking + errorPods,
    growthDoubt: 'FewReadings',
    shrinkDoubt: 'FewReadings',
  };
}

/**
 * Whether the load is outside the band, on a side where the count can still move. The band of a large fleet is
 * narrower than a sample's error, and a few hot pods can escape any sample. So a sample is enough only for holding.
 */
export function callsForChange(settings: Settings, observation: Observation, history: History): boolean {
  const { load, band, from } = decide(settings, observation, history, () => 0).decision;
  // δ/ε is the desired load in force.
  const ratio = load === undefined ? 1 : (load * band.epsilon) / band.delta;
  return !isInBand(ratio, band.epsilon) && (ratio > 1 ? from < settings.maxReplicas : from > settings.minReplicas);
}
