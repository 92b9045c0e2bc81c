/** The exact probability that one cycle of independent coins ends inside the band. */

// Bound once: inside a vm context, such as Jest's, each look-up of a global costs more than the arithmetic.
const { abs, ceil, floor, min } = Math;

/** Loads are sums of decimals, so a ratio this close to an edge is on the edge. */
const EDGE_TOLERANCE = 1e-9;
/** A binomial term this much smaller than the largest, with all beyond it, no longer changes a double. */
const NEGLIGIBLE = 1e-20;

/** Whether L/L0 lies strictly inside (1 − ε, 1 + ε). */
export function isInBand(loadRatio: number, epsilon: number): boolean {
  return abs(loadRatio - 1) < epsilon - EDGE_TOLERANCE;
}

/**
 * With r = L/L0, the fleet ends at n·⌊r⌋ + Binomial(n, r − ⌊r⌋) pods in either direction: below the band the
 * binomial counts the survivors, and above it the pods whose coin came up. A fleet of m pods is correct when
 * n·r/(1 + ε) < m < n·r/(1 − ε). For n = 100, r = 0.5 and ε = 0.1175 that is 45 to 56 survivors: 0.7677.
 */
export function exactCorrectness(replicas: number, loadRatio: number, epsilon: number): number {
  if (isInBand(loadRatio, epsilon)) return 1;
  const halfWidth = epsilon - EDGE_TOLERANCE;
  const demandPods = replicas * loadRatio;
  const fewest = floor(demandPods / (1 + halfWidth)) + 1;
  const most = halfWidth < 1 ? ceil(demandPods / (1 - halfWidth)) - 1 : Infinity;
  const certain = replicas * floor(loadRatio);
  return binomialBetween(replicas, loadRatio % 1, fewest - certain, most - certain);
}

/** About how many terms `exactCorrectness` adds up: 20 standard deviations of at most √n/2. */
export function termsPerSum(replicas: number): number {
  return 10 * Math.sqrt(replicas);
}

/**
 * P(first ≤ K ≤ last) for K ~ Binomial(trials, p) and p < 1. It walks outward from the mode by the ratio of
 * neighbouring terms and divides by their total, so it needs no factorial and about 20 standard deviations of terms.
 */
function binomialBetween(trials: number, p: number, first: number, last: number): number {
  const mode = min(trials, floor((trials + 1) * p));
  const odds = p / (1 - p);
  let inside = 0;
  let outside = 0;
  for (let k = mode, term = 1; term > NEGLIGIBLE; k++) {
    if (k >= first && k <= last) inside += term;
    else outside += term;
    term *= (odds * (trials - k)) / (k + 1);
  }
  for (let k = mode - 1, term = 1; k >= 0 && term > NEGLIGIBLE; k--) {
    term *= (k + 1) / (odds * (trials - k));
    if (k >= first && k <= last) inside += term;
    else outside += term;
  }
  return inside / (inside + outside);
}
