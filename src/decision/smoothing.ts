/**
 * Averages the demand of a metric that is read afresh in each cycle.
 *
 * What is averaged is the fleet's total, which a change of the count leaves as it is. Each pod's own average would
 * count the same work twice after a growth: in the old pods' past, and in the new pods' present.
 *
 * Growth follows each cycle and the down window holds the highest demand, so noise that passed through here would
 * ratchet the fleet up to its peaks. So the mean of the last window counts only as far as it stands out from the noise.
 * With d its distance from the mean of 20 windows, and e the distance that noise can explain, the demand is
 *
 *     the long mean                      if |d| ≤ e
 *     the long mean + d·(1 − (e/d)⁴)     otherwise
 *
 * With a long mean of 10 pods and e = 2, a window at 12 gives 10, and one at 14 gives 13.75. With no noise, e = 0.
 */
import type { Demand } from './demand.ts';
import { MOST_PODS } from './estimate.ts';

const LONG_WINDOWS = 20;
/** e, in standard deviations of a window's mean. */
const NOISE_DEVIATIONS = 4;
/** Growth starts from this many of its own deviations under the long mean, which matters while the history is short. */
const LONG_DEVIATIONS = 2;
/** Readings that cover less than this, and less than a window, move no fleet. */
const SETTLING_MS = 6000;

type View = 'pods' | 'podsForGrowing' | 'podsForShrinking';

/** One cycle's demand, which stands for the `spanMs` before `timeMs`. */
export interface Level extends Record<View, number> {
  readonly timeMs: number;
  readonly spanMs: number;
  readonly isSampled: boolean;
}

export interface CycleDemand {
  readonly demand: Demand;
  readonly replicas: number;
  readonly nowMs: number;
  /** The time that the demand stands for, if no cycle came just before. */
  readonly spanMs: number;
  readonly isSampled: boolean;
}

export interface SmoothingRules {
  readonly windowMs: number;
  readonly periodMs: number;
}

/** `past` is oldest first. Pass the `levels` that come back to the next cycle. */
export function smooth(
  past: readonly Level[],
  { demand, replicas, nowMs, spanMs, isSampled }: CycleDemand,
  rules: SmoothingRules,
): { demand: Demand; levels: Level[] } {
  const windowMs = Math.max(rules.windowMs, rules.periodMs);
  const levels = past.filter(({ timeMs }) => timeMs < nowMs && timeMs > nowMs - LONG_WINDOWS * windowMs);
  const sinceLastMs = nowMs - (levels.at(-1)?.timeMs ?? -Infinity);
  levels.push({
    timeMs: nowMs,
    spanMs: sinceLastMs <= 3 * rules.periodMs ? sinceLastMs : spanMs,
    isSampled,
    pods: Math.min(demand.pods, MOST_PODS),
    podsForGrowing: Math.min(demand.podsForGrowing, MOST_PODS),
    podsForShrinking: Math.min(demand.podsForShrinking, MOST_PODS),
  });

  // Reading all the pods would be of no use if the samples' noise were held against the result.
  const used = isSampled ? levels : levels.slice(levels.findLastIndex((level) => level.isSampled) + 1);
  const count = Math.round(windowMs / rules.periodMs);
  const deviation = deviationOfMean(used, count);
  const noise = NOISE_DEVIATIONS * deviation;
  const longDoubt = LONG_DEVIATIONS * deviation * Math.sqrt(count / used.length);
  const smoothed = (view: View, doubt = 0): number => {
    const long = Math.max(0, meanSince(used, view, -Infinity) - doubt);
    const distance = meanSince(used, view, nowMs - windowMs) - long;
    return Math.abs(distance) <= noise ? long : long + distance * (1 - (noise / distance) ** 4);
  };
  const pods = smoothed('pods');
  const low = Math.min(pods + Math.max(0, demand.podsForGrowing - demand.pods), smoothed('podsForGrowing', longDoubt));
  // This cycle's doubt counts in full.
  const high = Math.max(pods + (demand.podsForShrinking - demand.pods || 0), smoothed('podsForShrinking'));
  const isSettled = levels.reduce((sum, { spanMs }) => sum + spanMs, 0) >= Math.min(rules.windowMs, SETTLING_MS);
  return {
    levels,
    demand: {
      ...demand,
      pods,
      podsForGrowing: isSettled ? low : Math.min(low, replicas),
      podsForShrinking: isSettled ? high : Math.max(high, replicas),
      ...(!isSettled && { growthDoubt: 'FewReadings', shrinkDoubt: 'FewReadings' }),
      windowStartMs: Math.min(demand.windowStartMs ?? nowMs, nowMs - rules.windowMs),
    },
  };
}

function meanSince(levels: readonly Level[], view: View, startMs: number): number {
  let sum = 0;
  let coveredMs = 0;
  for (const level of levels) {
    const overlapMs = Math.max(0, Math.min(level.spanMs, level.timeMs - startMs));
    sum += level[view] * overlapMs;
    coveredMs += overlapMs;
  }
  return sum / coveredMs;
}

/**
 * The standard deviation of a mean of `count` levels, from the differences between neighbouring means. Two thirds of
 * those lie within √2 deviations, however large the few that hold a real step. A short history uses shorter means.
 */
function deviationOfMean(levels: readonly Level[], count: number): number {
  const length = Math.max(1, Math.min(count, Math.floor(levels.length / 15)));
  const sums = [0];
  for (const { pods } of levels) sums.push((sums.at(-1) ?? 0) + pods);
  const differences = Float64Array.from(sums.slice(2 * length), (sum, at) =>
    Math.abs(sum - 2 * (sums[at + length] ?? 0) + (sums[at] ?? 0)),
  ).sort();
  if (differences.length < 2) return 0;
  return (differences[Math.floor((2 / 3) * (differences.length - 1))] ?? 0) / Math.sqrt(2 * length * count);
}
