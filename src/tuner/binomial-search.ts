/**
 * The paper's binomial algorithms. Exact correctness is not monotonic in n or δ, so no bisection is possible: they
 * walk down from a value that is known to be safe, and stop at the first that fails at some load.
 */
import { exactCorrectness, termsPerSum } from './correctness.ts';

/** Which loads from L0 + δ up to 2·L0 to try: those a step apart, in units of L0, or all that can be the worst. */
export type Loads = { readonly kind: 'grid'; readonly step: number } | { readonly kind: 'exact' };

/** Hears what share of the longest possible search is done. */
export type OnProgress = (share: number) => void;

/** A question that has passed its checks. A caller with many can refuse a bad one before it starts on the first. */
export interface Plan<Answer> {
  /** At most about this many binomial terms are left to add up. */
  readonly terms: number;
  solve(onProgress?: OnProgress): Answer;
}

export function alreadySolved<Answer>(answer: Answer): Plan<Answer> {
  return { terms: 0, solve: () => answer };
}

/** Some milliseconds of work. */
const TERMS_BETWEEN_REPORTS = 1e6;

/** The least k for which all of k to `highest` pass, which is `highest` + 1 if that one fails. */
export function lowestPassing(
  highest: number,
  passes: (k: number, onProgress: OnProgress) => boolean,
  onProgress?: OnProgress,
): number {
  let k = highest;
  const report = (shareOfK: number): void => onProgress?.((highest - k + shareOfK) / highest);
  for (; k > 0 && passes(k, report); k--) report(1);
  return k + 1;
}

/** Whether a scale-out by independent coins is correct with P0 at each of the loads. */
export function holdsAtEveryLoad(
  replicas: number,
  epsilon: number,
  probability: number,
  loads: Loads,
  onProgress?: OnProgress,
): boolean {
  const loadsBetweenReports = Math.ceil(TERMS_BETWEEN_REPORTS / termsPerSum(replicas));
  let tried = 0;
  for (const loadRatio of loads.kind === 'grid' ? gridLoads(epsilon, loads.step) : edgeLoads(replicas, epsilon)) {
    if (exactCorrectness(replicas, loadRatio, epsilon) < probability) return false;
    if (++tried % loadsBetweenReports === 0) onProgress?.(Math.min(1, tried / mostLoads(replicas, loads)));
  }
  return true;
}

/** About how many binomial terms `holdsAtEveryLoad` adds up. */
export function termsPerCandidate(replicas: number, loads: Loads): number {
  return mostLoads(replicas, loads) * termsPerSum(replicas);
}

function mostLoads(replicas: number, loads: Loads): number {
  return loads.kind === 'grid' ? 1 / loads.step : 2 * replicas;
}

function* gridLoads(epsilon: number, step: number): Generator<number> {
  for (let index = 0; epsilon + index * step < 1; index++) yield 1 + epsilon + index * step;
}

/**
 * The loads that put some fleet of m pods on an edge of the band. Between two of them the same counts are correct,
 * and the chance of a fixed run of counts rises and then falls with the load. So the worst load is one of these.
 */
function* edgeLoads(replicas: number, epsilon: number): Generator<number> {
  for (const edge of [1 + epsilon, 1 - epsilon]) {
    const fewest = Math.ceil((replicas * (1 + epsilon)) / edge - 1e-6);
    for (let pods = fewest; pods <= 2 * replicas && pods * edge < 2 * replicas; pods++) yield (pods * edge) / replicas;
  }
}
