import {
  alreadySolved,
  holdsAtEveryLoad,
  lowestPassing,
  termsPerCandidate,
  type Loads,
  type OnProgress,
  type Plan,
} from './binomial-search.ts';
import {
  checkBinomialTerms,
  checkDesiredLoad,
  checkMethod,
  checkProbability,
  checkReplicas,
  checkStep,
} from './checks.ts';
import { chernoffMinEpsilon, smallestSolvableFleet } from './chernoff-min-delta.ts';
import { defaultStep, loadsFor, roundUpToDigits, withoutNoise } from './steps.ts';

export const MIN_DELTA_METHODS = ['chernoff', 'binomial'] as const;

export interface MinDeltaQuestion {
  /** n. */
  readonly replicas: number;
  /** L0, a fraction of one pod's capacity. */
  readonly desiredLoad: number;
  /** P0. */
  readonly probability: number;
  /** `chernoff` by default. */
  readonly method?: (typeof MIN_DELTA_METHODS)[number];
  /** δ is rounded up to a multiple of this. By default `chernoff` gives six digits and `binomial` steps of 0.001. */
  readonly deltaStep?: number;
  /** How far apart the loads are that `binomial` tries: 0.001 by default. `exact` leaves none out, like `chernoff`. */
  readonly loadStep?: number | 'exact';
}

export type MinDeltaAnswer =
  | { readonly kind: 'solved'; readonly delta: number }
  | { readonly kind: 'unsolvable'; readonly smallestReplicas: number };

/**
 * The narrowest half-width δ for which a scale-out by independent coins ends in the band with probability P0,
 * whatever the load. It says nothing of scale-in.
 * @throws TunerInputError
 */
export function minDelta(question: MinDeltaQuestion): MinDeltaAnswer {
  return planMinDelta(question).solve();
}

export function planMinDelta(question: MinDeltaQuestion): Plan<MinDeltaAnswer> {
  const { replicas, desiredLoad, probability, method = 'chernoff', deltaStep } = question;
  checkReplicas(replicas);
  checkDesiredLoad(desiredLoad);
  checkProbability(probability);
  checkMethod(method, MIN_DELTA_METHODS);
  if (deltaStep !== undefined) checkStep('deltaStep', deltaStep, desiredLoad);
  const loads = loadsFor(question.loadStep, desiredLoad);
  return method === 'binomial' ? planBinomial(question, loads) : alreadySolved(chernoff(question));
}

function chernoff({ replicas, desiredLoad, probability, deltaStep }: MinDeltaQuestion): MinDeltaAnswer {
  const epsilon = chernoffMinEpsilon(replicas, probability);
  if (epsilon === undefined) return { kind: 'unsolvable', smallestReplicas: smallestSolvableFleet(probability) };
  const delta = epsilon * desiredLoad;
  return {
    kind: 'solved',
    delta: deltaStep === undefined ? roundUpToDigits(delta, 6) : withoutNoise(Math.ceil(delta / deltaStep) * deltaStep),
  };
}

/** The search starts from the Chernoff δ, or from just under L0 for a fleet that has none. */
function planBinomial(question: MinDeltaQuestion, loads: Loads): Plan<MinDeltaAnswer> {
  const { replicas, desiredLoad, probability, deltaStep = defaultStep(desiredLoad) } = question;
  const epsilonStep = deltaStep / desiredLoad;
  const widest = Math.ceil(withoutNoise(1 / epsilonStep)) - 1;
  const highest = Math.min(widest, Math.ceil((chernoffMinEpsilon(replicas, probability) ?? 1) / epsilonStep));
  const terms = highest * termsPerCandidate(replicas, loads);
  checkBinomialTerms(terms);
  const holds = (pods: number, steps: number, onProgress?: OnProgress): boolean =>
    holdsAtEveryLoad(pods, steps * epsilonStep, probability, loads, onProgress);

  return {
    terms,
    solve(onProgress) {
      const steps = lowestPassing(highest, (candidate, report) => holds(replicas, candidate, report), onProgress);
      if (steps <= highest) return { kind: 'solved', delta: withoutNoise(steps * deltaStep) };
      let smallestReplicas = replicas + 1;
      while (!holds(smallestReplicas, widest)) smallestReplicas++;
      return { kind: 'unsolvable', smallestReplicas };
    },
  };
}
