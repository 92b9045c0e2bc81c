import type { Settings } from '../decision/settings.ts';
import { servedLoadOf, type Model } from './model.ts';
import type { Scores } from './scores.ts';

/** A desired load is under 10. */
const MAX_PERCENT = 999;
const MOST_SECANT_PROBES = 12;

export interface Outcome {
  readonly desiredLoad: number;
  readonly scores: Scores;
}

interface Probe {
  readonly index: number;
  /** ln(unserved/budget), which is close to linear in the load. */
  readonly excess: number;
}

/**
 * The highest of the ascending `loads` that leaves at most `maxUnserved`. Unserved demand rises with the desired
 * load, though not strictly in a small fleet: the answer meets the budget and the next load does not.
 */
export function highestWithinBudget(
  loads: readonly number[],
  maxUnserved: number,
  scoresAt: (desiredLoad: number) => Scores,
  firstGuess?: number,
): Outcome | undefined {
  const probes: Probe[] = [];
  let best: Outcome | undefined;
  for (let low = 0, high = loads.length - 1; low <= high;) {
    const index = guessedIndex(probes, loads.indexOf(firstGuess ?? NaN)) ?? nextIndex(probes, low, high);
    const desiredLoad = loads[index] ?? NaN;
    const scores = scoresAt(desiredLoad);
    probes.push({ index, excess: Math.log(scores.unservedShare / maxUnserved) });
    if (scores.unservedShare > maxUnserved) {
      high = index - 1;
    } else {
      best = { desiredLoad, scores };
      low = index + 1;
    }
  }
  return best;
}

/** The guess, and then a load 3% under it if it was too high: two probes that are close to the answer. */
function guessedIndex(probes: readonly Probe[], guess: number): number | undefined {
  if (guess < 1 || probes.length > 1) return undefined;
  if (probes[0] === undefined) return guess;
  return probes[0].excess > 0 ? Math.floor(guess * 0.97) : undefined;
}

/** A secant step where the last two probes give one, since each probe is a whole run. Otherwise bisection. */
function nextIndex(probes: readonly Probe[], low: number, high: number): number {
  const middle = (low + high + 1) >> 1;
  const [a, b] = probes.slice(-2);
  if (a === undefined || b === undefined || probes.length > MOST_SECANT_PROBES) return middle;
  const slope = (b.excess - a.excess) / (b.index - a.index);
  const index = Math.round(b.index - b.excess / slope);
  // A very low load means a very large fleet and a slow run, so no step goes further down than bisection would.
  const isUsable = Number.isFinite(slope) && index >= Math.max(low - 1, high / 2) && index <= high + 1;
  return isUsable ? Math.min(high, Math.max(low, index)) : middle;
}

/** The whole percentages that a scaler may aim at: above its band's half-width, and up to what a pod can serve. */
export function candidateLoads({ band }: Settings, model: Model): number[] {
  const widest = Math.max(band.delta ?? 0, band.minDelta ?? 0, band.maxDelta ?? 0);
  const all = Array.from({ length: MAX_PERCENT }, (_, index) => (index + 1) / 100);
  return all.filter((load) => load > widest && load <= servedLoadOf(model));
}
