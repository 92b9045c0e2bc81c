import { checkDelta, checkDesiredLoad, checkNumber, checkReplicas } from './checks.ts';
import { exactCorrectness, termsPerSum } from './correctness.ts';
import type { Plan } from './binomial-search.ts';

/** Keeps n·L/L0 among the whole numbers that a double holds exactly. */
const MOST_LOAD_RATIO = 1e6;

export interface CorrectnessQuestion {
  /** n. */
  readonly replicas: number;
  /** L, the average load before the cycle. */
  readonly load: number;
  /** L0, a fraction of one pod's capacity. */
  readonly desiredLoad: number;
  /** δ, the band's half-width, in units of load. */
  readonly delta: number;
}

/**
 * The exact probability that one cycle of independent coins ends strictly inside the band, in either direction.
 * @throws TunerInputError
 */
export function correctness(question: CorrectnessQuestion): number {
  return planCorrectness(question).solve();
}

export function planCorrectness({ replicas, load, desiredLoad, delta }: CorrectnessQuestion): Plan<number> {
  checkReplicas(replicas);
  checkDesiredLoad(desiredLoad);
  checkDelta(delta, desiredLoad);
  const rule = 'from 0 to a million times the desired load';
  checkNumber('load', load, (value) => value >= 0 && value / desiredLoad <= MOST_LOAD_RATIO, rule);
  return {
    terms: termsPerSum(replicas),
    solve: () => exactCorrectness(replicas, load / desiredLoad, delta / desiredLoad),
  };
}
