/** The paper's Min n: the smallest fleet whose scale-outs the Chernoff bound keeps correct with P0. */
import { logWorstMiss } from './chernoff-bound.ts';

/** More than the search for the worst load can lose, so that the answer is never too small. */
const SAFETY_FACTOR = 1 + 1e-10;

/** Needs 0 < ε < 1, 0 < P0 < 1, and an ε wide enough for the answer to be a safe integer. */
export function chernoffMinReplicas(epsilon: number, probability: number): number {
  const logAllowedMiss = Math.log1p(-probability);
  const isEnough = (replicas: number): boolean => logWorstMiss(replicas, epsilon) <= logAllowedMiss * SAFETY_FACTOR;
  let tooFew = 0;
  let enough = 1;
  while (!isEnough(enough)) [tooFew, enough] = [enough, 2 * enough];
  while (enough - tooFew > 1) {
    const middle = Math.floor((tooFew + enough) / 2);
    if (isEnough(middle)) enough = middle;
    else tooFew = middle;
  }
  return enough;
}
