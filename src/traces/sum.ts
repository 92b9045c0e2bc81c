/** Adds series whose times need not be the same. */
import { stepsOf, usualStepMs, type Trace } from './trace.ts';

export type Points = Pick<Trace, 'timesMs' | 'values'>;

/** After more steps than these without a value, a series counts as absent, like a pod that is gone. */
const MOST_BRIDGED_STEPS = 5;
/** Times closer than this share of a step are one, which keeps the work in line with the number of points. */
const FINEST_SHARE_OF_STEP = 0.1;

/** Each series follows straight lines between its points, and adds nothing before its first or after its last. */
export function sumOf(series: readonly Points[]): Points & Pick<Trace, 'notes'> {
  const usualStepsMs = series.map(({ timesMs }) => usualStepMs(stepsOf(timesMs)));
  const finestMs = usualStepsMs.reduce((least, stepMs) => Math.min(least, stepMs || least), Infinity);
  const timesMs = allTimes(series, finestMs < Infinity ? FINEST_SHARE_OF_STEP * finestMs : 0);
  const values = new Float64Array(timesMs.length);
  const [startMs = 0, endMs = 0] = [timesMs[0], timesMs.at(-1)];
  let [gapped, partial] = [0, 0];

  series.forEach((own, index) => {
    const stepMs = usualStepsMs[index] ?? 0;
    const [firstMs = 0, lastMs = 0] = [own.timesMs[0], own.timesMs.at(-1)];
    // A series that is only staggered covers the ends of the trace, or the sum would begin and end with a false dip.
    const [fromMs, toMs] = [firstMs - startMs < stepMs ? startMs : firstMs, endMs - lastMs < stepMs ? endMs : lastMs];
    let [point, covered] = [0, 0];
    for (let at = firstIndexFrom(timesMs, fromMs); (timesMs[at] ?? Infinity) <= toMs; at++) {
      const timeMs = Math.max(firstMs, timesMs[at] ?? 0);
      while ((own.timesMs[point + 1] ?? Infinity) <= timeMs) point++;
      const [beforeMs = 0, afterMs = beforeMs] = [own.timesMs[point], own.timesMs[point + 1]];
      const [before = 0, after = before] = [own.values[point], own.values[point + 1]];
      if (timeMs > beforeMs && afterMs - beforeMs > MOST_BRIDGED_STEPS * stepMs) continue;
      const share = afterMs > beforeMs ? (timeMs - beforeMs) / (afterMs - beforeMs) : 0;
      values[at] = (values[at] ?? 0) + before + share * (after - before);
      covered++;
    }
    if (covered < timesMs.length) partial++;
    if (stepsOf(own.timesMs).some((gapMs) => gapMs > 1.5 * stepMs)) gapped++;
  });
  const notes = [
    gapped > 0 && `Series with gaps: ${gapped}. Gaps of up to ${MOST_BRIDGED_STEPS} steps are bridged before adding.`,
    partial > 0 && `Series that are absent for a part of the time, and add nothing then: ${partial}.`,
  ];
  return { timesMs, values, notes: notes.filter((note) => note !== false) };
}

function allTimes(series: readonly Points[], leastStepMs: number): Float64Array {
  const all = new Float64Array(series.reduce((points, { timesMs }) => points + timesMs.length, 0));
  let filled = 0;
  for (const { timesMs } of series) {
    all.set(timesMs, filled);
    filled += timesMs.length;
  }
  let kept = 0;
  for (const timeMs of all.sort()) if (timeMs - (all[kept - 1] ?? -Infinity) > leastStepMs) all[kept++] = timeMs;
  return all.slice(0, kept);
}

function firstIndexFrom(sortedMs: Float64Array, timeMs: number): number {
  let [low, high] = [0, sortedMs.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sortedMs[middle] ?? 0) < timeMs) low = middle + 1;
    else high = middle;
  }
  return low;
}
