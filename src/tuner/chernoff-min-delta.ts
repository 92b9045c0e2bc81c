/** The paper's Min δ: the narrowest band in which the Chernoff bound keeps every scale-out correct with P0. */
import { logWorstMiss } from './chernoff-bound.ts';
import { findCrossing } from './find-crossing.ts';

const TOLERANCE = 1e-7;
/** Far more than the searches and rounding can lose, so that the answer is never too narrow. */
const SAFETY_FACTOR = 1 + 2e-7;
const CACHED_PROBABILITIES = 16;
const CACHED_FLEET_SIZES = 8192;

const cache = new Map<number, Map<number, number>>();

/** ε = δ/L0, or undefined for a fleet that is too small. Needs a whole n ≥ 1 and 0 < P0 < 1. */
export function chernoffMinEpsilon(replicas: number, probability: number): number | undefined {
  let bySize = cache.get(probability);
  if (bySize === undefined) remember(cache, probability, (bySize = new Map<number, number>()), CACHED_PROBABILITIES);
  let epsilon = bySize.get(replicas);
  if (epsilon === undefined) {
    epsilon = solveMinEpsilon(replicas, probability);
    if (epsilon !== undefined) remember(bySize, replicas, epsilon, CACHED_FLEET_SIZES);
  }
  return epsilon;
}

/** `chernoffMinEpsilon` without its cache. */
export function solveMinEpsilon(replicas: number, probability: number): number | undefined {
  if (!hasSolution(replicas, probability)) return undefined;
  const logAllowedMiss = Math.log1p(-probability);
  // The bound's logarithm is nearly linear in ε², so a search in ε² takes few steps.
  const excess = (squared: number): number =>
    (squared === 0 ? Math.LN2 : logWorstMiss(replicas, Math.sqrt(squared))) - logAllowedMiss;
  // Pinsker's inequality, D[x, p] ≥ 2(x − p)², puts each tail under exp(−2nε²), which gives an ε that is enough.
  const enough = (Math.LN2 - logAllowedMiss) / (2 * replicas);
  return Math.sqrt(findCrossing(excess, 0, enough, TOLERANCE)) * SAFETY_FACTOR;
}

/** The smallest n for which Min δ has a solution: 12 for P0 = 0.99. */
export function smallestSolvableFleet(probability: number): number {
  let replicas = 2;
  while (!hasSolution(replicas, probability)) replicas++;
  return replicas;
}

/** The condition of the paper's theorem: 1 − (2/3)ⁿ − (1/3)ⁿ > P0, which one pod never meets. */
function hasSolution(replicas: number, probability: number): boolean {
  return replicas > 1 && (2 / 3) ** replicas + (1 / 3) ** replicas < 1 - probability;
}

/** A full map starts again: an answer costs microseconds, less than tracking which entry is oldest would. */
function remember<Value>(map: Map<number, Value>, key: number, value: Value, capacity: number): void {
  if (map.size >= capacity) map.clear();
  map.set(key, value);
}
