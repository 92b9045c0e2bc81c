/**
 * The paper's Chernoff–Hoeffding bound on the chance that a scale-out misses the band. With p = (L − L0)/L0,
 * ε = δ/L0 and D the Kullback–Leibler divergence between two coins, n pods add
 *
 *   too few   with probability at most exp(−n·D[(p − ε)/(1 + ε), p])
 *   too many  with probability at most exp(−n·D[(p + ε)/(1 − ε), p]), and never once p > 1 − 2ε.
 *
 * For n = 100 and ε = 0.1167 the worst p is near 0.37, where the two add up to 0.01.
 */
import { findPeak } from './find-peak.ts';

// Bound once: inside a vm context, such as Jest's, each look-up of a global costs more than the arithmetic.
const { abs, exp, log1p, max } = Math;

/** A peak is flat, so this error in its place costs about the square in its height. */
const PEAK_TOLERANCE = 1e-6;

/**
 * The logarithm of the bound at the worst p in [ε, 1). It falls as n or ε grows.
 *
 * The paper walks a grid of p. None is needed: D is convex and its first argument is linear in p, so each term has
 * one peak. That their sum has only one too is not proved here; the tests check it across n and ε.
 */
export function logWorstMiss(n: number, epsilon: number): number {
  const edge = 1 - 2 * epsilon;
  if (edge <= epsilon) return peakNear((p) => logTooFew(n, epsilon, p), epsilon, 1);

  const peaksBeforeEdge = logTooFew(n, epsilon, edge) <= logTooFew(n, epsilon, edge - PEAK_TOLERANCE * epsilon);
  if (peaksBeforeEdge) return findPeak((p) => logEither(n, epsilon, p), epsilon, edge, PEAK_TOLERANCE).y;
  return max(
    peakNear((p) => logEither(n, epsilon, p), edge, epsilon),
    findPeak((p) => logTooFew(n, epsilon, p), edge, 1, PEAK_TOLERANCE).y,
  );
}

/**
 * The height of a peak that may lie hard against `end`, where the search would crawl. Writing the distance from
 * that end as u² turns such a peak into a round one at u = 0, and any other into two of the same height.
 */
function peakNear(f: (p: number) => number, end: number, otherEnd: number): number {
  return findPeak((u) => f(end + (otherEnd - end) * u * u), -1, 1, PEAK_TOLERANCE).y;
}

function logTooFew(n: number, epsilon: number, p: number): number {
  return -n * divergence(p, (-epsilon * (1 + p)) / (1 + epsilon));
}

function logEither(n: number, epsilon: number, p: number): number {
  return logOfSum(logTooFew(n, epsilon, p), -n * divergence(p, (epsilon * (1 + p)) / (1 - epsilon)));
}

/** D[p + shift, p]. Taking the shift keeps the digits that a difference of two close numbers would lose. */
function divergence(p: number, shift: number): number {
  return divergenceTerm(p, shift) + divergenceTerm(1 - p, -shift);
}

function divergenceTerm(p: number, shift: number): number {
  return p + shift > 0 ? (p + shift) * log1p(shift / p) : 0;
}

/** ln(eᵃ + eᵇ), without underflow. */
function logOfSum(a: number, b: number): number {
  return max(a, b) + log1p(exp(-abs(a - b)));
}
