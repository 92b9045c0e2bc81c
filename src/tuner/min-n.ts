import {
  alreadySolved,
  holdsAtEveryLoad,
  lowestPassing,
  termsPerCandidate,
  type OnProgress,
  type Plan,
} from './binomial-search.ts';
import {
  checkBinomialTerms,
  checkDelta,
  checkDesiredLoad,
  checkMethod,
  checkNumber,
  checkProbability,
  MOST_REPLICAS,
  TunerInputError,
} from './checks.ts';
import { logWorstMiss } from './chernoff-bound.ts';
import { loadsFor } from './steps.ts';

export const MIN_N_METHODS = ['chernoff', 'binomial', 'chebyshev'] as const;

/** In a narrower band every method needs more than `MOST_REPLICAS`, whatever P0 is. */
const NARROWEST_EPSILON = 1e-6;
/** More than the search for the worst load can lose, so that the answer is never too small. */
const SAFETY_FACTOR = 1 + 1e-10;

export interface MinReplicasQuestion {
  /** δ, the band's half-width, in units of load. */
  readonly delta: number;
  /** L0, a fraction of one pod's capacity. */
  readonly desiredLoad: number;
  /** P0. */
  readonly probability: number;
  /** `chernoff` by default. */
  readonly method?: (typeof MIN_N_METHODS)[number];
  /** n is rounded up to a multiple of this. Pods are whole, so the step is rounded up too. */
  readonly replicasStep?: number;
  /** How far apart the loads are that `binomial` tries: 0.001 by default. `exact` leaves none out, like the bounds. */
  readonly loadStep?: number | 'exact';
}

/**
 * The paper's Min n: the size from which a scale-out by independent coins ends in the band with probability P0,
 * whatever the load. It says nothing of scale-in.
 * @throws TunerInputError
 */
export function minReplicas(question: MinReplicasQuestion): number {
  return planMinReplicas(question).solve();
}

export function planMinReplicas(question: MinReplicasQuestion): Plan<number> {
  const { delta, desiredLoad, probability, method = 'chernoff', replicasStep = 1 } = question;
  checkDesiredLoad(desiredLoad);
  checkDelta(delta, desiredLoad);
  checkProbability(probability);
  checkMethod(method, MIN_N_METHODS);
  checkNumber('replicasStep', replicasStep, (step) => step > 0 && step <= 1e6, 'above 0 and at most 1000000');
  const loads = loadsFor(question.loadStep, desiredLoad);

  const epsilon = delta / desiredLoad;
  const roundUp = (replicas: number): number => Math.ceil(replicas / Math.ceil(replicasStep)) * Math.ceil(replicasStep);
  const solveBound = method === 'chebyshev' ? chebyshevReplicas : chernoffMinReplicas;
  const bound = epsilon < NARROWEST_EPSILON ? Infinity : solveBound(epsilon, probability);
  if (roundUp(bound) > MOST_REPLICAS) {
    throw new TunerInputError('delta', `${delta} needs more than ${MOST_REPLICAS} replicas: widen the band`);
  }
  if (method !== 'binomial') return alreadySolved(roundUp(bound));

  const terms = bound * termsPerCandidate(bound, loads);
  checkBinomialTerms(terms);
  const holds = (replicas: number, onProgress: OnProgress): boolean =>
    holdsAtEveryLoad(replicas, epsilon, probability, loads, onProgress);
  return { terms, solve: (onProgress) => roundUp(lowestPassing(bound - 1, holds, onProgress)) };
}

/** The smallest fleet that the Chernoff bound passes. Needs 0 < ε < 1, 0 < P0 < 1, and an answer that is a safe integer. */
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

/**
 * The paper's closed formula for Min n from the one-sided Chebyshev inequality, with odds = P0/(1 − P0).
 * It is far looser than the Chernoff bound: 6,393 replicas against 342 for ε = 0.0625 and P0 = 0.99.
 */
export function chebyshevReplicas(epsilon: number, probability: number): number {
  const odds = probability / (1 - probability);
  if (epsilon >= 1 / 3) return Math.ceil((odds * (1 - epsilon)) / epsilon);

  const squared = epsilon ** 2;
  const bothTails =
    (probability * (1 + squared) + Math.hypot(1 - squared, 2 * probability * epsilon)) /
    (8 * squared * (1 - probability));
  const lowerTail = (odds * (1 - 2 * epsilon) * (1 + epsilon) ** 2) / (2 * epsilon * (1 - epsilon) ** 2);
  return Math.ceil(Math.max(bothTails, lowerTail));
}
