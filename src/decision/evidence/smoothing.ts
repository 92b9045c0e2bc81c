/**
 * Averages the work of a metric that is read afresh in each cycle.
 *
 * What is averaged is the fleet's total, which a change of the count leaves as it is. Each pod's own average would
 * count the same work twice after a growth: in the old pods' past, and in the new pods' present.
 *
 * Growth follows each cycle and the down window holds the highest demand, so noise that passed through here would
 * ratchet the fleet up to its peaks. So the work starts as the mean of 20 windows. It then moves towards the mean of
 * the last 4, and of the last one, as far as each stands out from the noise. With d the distance to such a mean, and e
 * the distance that noise can explain, it moves by
 *
 *     0                    if |d| ≤ e
 *     d·(1 − (e/d)⁴)       otherwise
 *
 * From 10 with e = 2, a mean of 12 gives 10, and one of 14 gives 13.75. With no noise, the last window governs.
 */
import { MOST_PODS, reaches, workInDoubt, type Evidence, type Veto } from './evidence.ts';

const LONG_WINDOWS = 20;
const SHORTER_WINDOWS = [4, 1];
/** e, in standard deviations of the shorter mean. */
const NOISE_DEVIATIONS = 4;
/** Growth starts from this many of its own deviations under the long mean. */
const LONG_DEVIATIONS = 2;
/** Readings that cover less than this, and less than a window, move no fleet. */
const SETTLING_MS = 6000;
/** Pods without a sample are counted over this long, so that a late reply now and then changes no status. */
const MISSING_MS = 10_000;

const UNSETTLED: readonly Veto[] = [
  { forbids: 'growth', reason: 'DoubtfulSamples', doubt: 'FewReadings' },
  { forbids: 'shrink', reason: 'DoubtfulSamples', doubt: 'FewReadings' },
];

/** `high` includes the pods in doubt, or a pod's absence would lower the means long after it has come back. */
type View = 'low' | 'measured' | 'high' | 'podsWithoutSample';

/** One cycle's work, which stands for the `spanMs` before `timeMs`. */
export interface Level extends Readonly<Record<View, number>> {
  readonly timeMs: number;
  readonly spanMs: number;
  /** Whether it was estimated from some of the pods. */
  readonly isSampled: boolean;
}

export interface SmoothingRules {
  readonly windowMs: number;
  readonly periodMs: number;
}

/** `now.spanMs` is used if no cycle came just before. Pass the `levels` that come back to the next cycle. */
export function smooth(
  evidence: Evidence,
  now: Omit<Level, View>,
  past: readonly Level[],
  { windowMs, periodMs }: SmoothingRules,
): { evidence: Evidence; levels: Level[] } {
  const { work, metric } = evidence;
  const inDoubt = workInDoubt(evidence);
  const oldestMs = now.timeMs - LONG_WINDOWS * Math.max(windowMs, periodMs);
  const levels = past.filter(({ timeMs }) => timeMs > oldestMs && timeMs < now.timeMs);
  const gapMs = now.timeMs - (levels.at(-1)?.timeMs ?? -Infinity);
  levels.push({
    timeMs: now.timeMs,
    spanMs: gapMs <= 3 * periodMs ? gapMs : now.spanMs,
    isSampled: now.isSampled,
    low: Math.min(work.low, MOST_PODS),
    measured: Math.min(work.measured, MOST_PODS),
    high: Math.min(work.high + inDoubt, MOST_PODS),
    podsWithoutSample: evidence.podsWithoutSample,
  });

  // Reading all the pods would be of no use if the samples' noise were held against the result.
  const used = now.isSampled ? levels : levels.slice(levels.findLastIndex(({ isSampled }) => isSampled) + 1);
  const levelsInWindow = Math.max(1, Math.round(windowMs / periodMs));
  const windowsSeen = used.length / levelsInWindow;
  // A short history may understate the noise. With a sample that costs only reads, since no change rests on one.
  const deviation = deviationOfMean(used, levelsInWindow) * (now.isSampled ? 1 : 1 + 2 / Math.sqrt(windowsSeen));
  const smoothed = (view: View, doubt = 0): number =>
    SHORTER_WINDOWS.reduce(
      (estimate, windows) => {
        // Half a period less, so that a cycle that comes a little early does not draw in the one before.
        const lengthMs = Math.max(windows * windowMs, (windows - 0.5) * periodMs);
        const noise = (NOISE_DEVIATIONS * deviation) / Math.sqrt(Math.min(windows, windowsSeen));
        const distance = meanSince(used, view, now.timeMs - lengthMs) - estimate;
        return Math.abs(distance) <= noise ? estimate : estimate + distance * (1 - (noise / distance) ** 4);
      },
      Math.max(0, meanSince(used, view, -Infinity) - doubt),
    );

  const measured = smoothed('measured');
  const low = Math.min(measured, smoothed('low', (LONG_DEVIATIONS * deviation) / Math.sqrt(windowsSeen)));
  // What this cycle adds for doubt is not averaged away.
  const high = Math.max(measured + (work.high - work.measured || 0), smoothed('high') - inDoubt);
  const isDoubted = !reaches(work.low, work.measured);
  const isSettled = levels.reduce((sum, { spanMs }) => sum + spanMs, 0) >= Math.min(windowMs, SETTLING_MS);
  return {
    levels,
    evidence: {
      ...evidence,
      work: {
        low,
        measured,
        high,
        lowDoubt: isDoubted ? work.lowDoubt : 'FewReadings',
        highDoubt: work.high > work.measured ? work.highDoubt : 'NoSample',
      },
      noise: isDoubted ? 0 : measured - low,
      vetoes: isSettled ? evidence.vetoes : [...evidence.vetoes, ...UNSETTLED],
      idle: reaches(metric.idleLoad ?? 0, high + inDoubt),
      podsWithoutSample: Math.round(meanSince(levels, 'podsWithoutSample', now.timeMs - MISSING_MS)),
      windowStartMs: evidence.windowStartMs && Math.min(evidence.windowStartMs, now.timeMs - windowMs),
    },
  };
}

function meanSince(levels: readonly Level[], view: View, startMs: number): number {
  let sum = 0;
  let coveredMs = 0;
  for (const level of levels) {
    if (level.timeMs <= startMs) continue;
    const overlapMs = level.timeMs - level.spanMs < startMs ? level.timeMs - startMs : level.spanMs;
    sum += level[view] * overlapMs;
    coveredMs += overlapMs;
  }
  return sum / coveredMs;
}

/**
 * The standard deviation of a mean of `count` levels. A short history is cut into shorter means. Bursts every few
 * windows would pass for noise in those means, but not in single levels, and noise can make no more of a mean than a
 * random walk of those levels would: √count times their deviation.
 */
function deviationOfMean(levels: readonly Level[], count: number): number {
  const sums = [0];
  for (const { measured } of levels) sums.push((sums.at(-1) ?? 0) + measured);
  const length = Math.max(1, Math.min(count, Math.floor(levels.length / 15)));
  return Math.min(deviationOfSum(sums, length) / Math.sqrt(length * count), deviationOfSum(sums, 1) * Math.sqrt(count));
}

/**
 * The standard deviation of a sum of `length` levels, from the differences between neighbouring sums. Two thirds of
 * those lie within one deviation of theirs, so any beyond three times that is a real step, and is left out.
 */
function deviationOfSum(runningSums: readonly number[], length: number): number {
  const squares = new Float64Array(Math.max(0, runningSums.length - 2 * length))
    .map(
      (_, at) =>
        ((runningSums[at + 2 * length] ?? 0) - 2 * (runningSums[at + length] ?? 0) + (runningSums[at] ?? 0)) ** 2,
    )
    .sort();
  if (squares.length < 2) return 0;
  const limit = 3 ** 2 * (squares[Math.floor((2 / 3) * (squares.length - 1))] ?? 0);
  const usual = squares.filter((square) => square <= limit);
  return Math.sqrt(usual.reduce((sum, square) => sum + square) / usual.length / 2);
}
