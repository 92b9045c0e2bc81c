import type { Settings } from '../depas/settings.ts';
import type { Model } from './model.ts';
import type { Scores } from './scores.ts';

/** A desired load is under 10. */
const MAX_PERCENT = 999;

export interface Outcome {
  readonly desiredLoad: number;
  readonly scores: Scores;
}

/**
 * The highest of the ascending `loads` that leaves at most `maxUnserved`, by bisection. Unserved demand rises with the
 * desired load, though not strictly in a small fleet: the answer meets the budget and the next load does not.
 */
export function highestWithinBudget(
  loads: readonly number[],
  maxUnserved: number,
  scoresAt: (desiredLoad: number) => Scores,
): Outcome | undefined {
  let best: Outcome | undefined;
  for (let low = 0, high = loads.length - 1; low <= high;) {
    const middle = (low + high + 1) >> 1;
    const desiredLoad = loads[middle] ?? NaN;
    const scores = scoresAt(desiredLoad);
    if (scores.unservedShare > maxUnserved) {
      high = middle - 1;
    } else {
      best = { desiredLoad, scores };
      low = middle + 1;
    }
  }
  return best;
}

/** The whole percentages that a scaler may aim at: above its band's half-width, and up to what a pod can serve. */
export function candidateLoads({ band }: Settings, { saturation = 1 }: Model): number[] {
  const widest = Math.max(band.delta ?? 0, band.minDelta ?? 0, band.maxDelta ?? 0);
  const all = Array.from({ length: MAX_PERCENT }, (_, index) => (index + 1) / 100);
  return all.filter((load) => load > widest && load <= saturation);
}
