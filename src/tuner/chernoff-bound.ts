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

const PEAK_TOLERANCE = 1e-7;

/**
 * The logarithm of the bound at the worst p in [ε, 1). It falls as n or ε grows.
 *
 * The paper walks a grid of p. None is needed: D is convex and its first argument is linear in p, so each term has
 * one peak. That their sum has only one too is not proved here; the tests check it across n and ε.
 */
export function logWorstMiss(replicas: number, epsilon: number): number {
  const tooFew = (p: number): number => -replicas * divergence(p, (-epsilon * (1 + p)) / (1 + epsilon));
  const tooMany = (p: number): number => -replicas * divergence(p, (epsilon * (1 + p)) / (1 - epsilon));
  const edge = 1 - 2 * epsilon;
  if (edge <= epsilon) return findPeak(tooFew, epsilon, 1, PEAK_TOLERANCE).y;

  const both = findPeak((p) => logOfSum(tooFew(p), tooMany(p)), epsilon, edge, PEAK_TOLERANCE);
  const stillRising = tooFew(edge) > tooFew(both.x);
  return stillRising ? Math.max(both.y, findPeak(tooFew, edge, 1, PEAK_TOLERANCE).y) : both.y;
}

/** D[p + shift, p]. Taking the shift keeps the digits that a difference of two close numbers would lose. */
function divergence(p: number, shift: number): number {
  return divergenceTerm(p, shift) + divergenceTerm(1 - p, -shift);
}

function divergenceTerm(p: number, shift: number): number {
  return p + shift > 0 ? (p + shift) * Math.log1p(shift / p) : 0;
}

/** ln(eᵃ + eᵇ), without underflow. */
function logOfSum(a: number, b: number): number {
  return Math.max(a, b) + Math.log1p(Math.exp(-Math.abs(a - b)));
}
