import type { OnProgress } from './binomial-search.ts';

/** A question that has passed its checks. A caller with many can refuse a bad one before it starts on the first. */
export interface Plan<Answer> {
  /** At most about this many binomial terms are left to add up. */
  readonly terms: number;
  solve(onProgress?: OnProgress): Answer;
}

export function alreadySolved<Answer>(answer: Answer): Plan<Answer> {
  return { terms: 0, solve: () => answer };
}
