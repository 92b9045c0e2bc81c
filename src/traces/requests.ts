/** A log with a row for each request, whose values are sizes and not demand. */
import { InputError } from '../input-error.ts';
import type { Points } from './sum.ts';
import { stepsOf, type RawSeries } from './trace.ts';

/** A quiet log gets the longer interval, in which chance makes less of a difference. */
const [SHORT_MS, LONG_MS] = [15_000, 60_000];
const LEAST_ROWS_IN_SHORT = 50;

export const ROWS_CURE = 'If each row is a request, pass --rows count, or --rows sum to add up their values.';

/** Samples keep a beat, at least from one step to the next. Requests come at any fraction of a second. */
export function refuseLog({ timesMs }: RawSeries): void {
  const fractions = timesMs.reduce((count, timeMs) => count + Number(timeMs % 1000 !== 0), 0);
  if (timesMs.length < 4 || fractions <= timesMs.length / 2) return;
  const stepsMs = stepsOf(timesMs.toSorted()).filter((stepMs) => stepMs > 0);
  const offBeat = stepsMs.filter((stepMs, index) => Math.abs(stepMs / (stepsMs[index - 1] ?? stepMs) - 1) > 0.1);
  if (offBeat.length <= (stepsMs.length - 1) / 2 || offBeat.length === 0) return;
  throw new InputError(
    `the times keep no beat, as in a log of requests. ${ROWS_CURE} If each is a sample of the demand, pass --rows samples.`,
  );
}

/** The requests, or their values, a second. The intervals are equal and fill the span, so that the last is not short. */
export function ratesOf(series: readonly RawSeries[], how: 'count' | 'sum', fromMs: number, toMs: number): Points {
  // The columns of one table share their rows.
  const logs = how === 'sum' ? series : [...new Map(series.map((raw) => [raw.timesMs, raw])).values()];
  const rows = logs.reduce((sum, { timesMs }) => sum + timesMs.length, 0);
  const spanMs = toMs - fromMs;
  const length = Math.max(
    2,
    Math.round(spanMs / (rows * SHORT_MS >= LEAST_ROWS_IN_SHORT * spanMs ? SHORT_MS : LONG_MS)),
  );
  const stepMs = spanMs / length;
  const sums = new Float64Array(length);
  for (const { timesMs, values } of logs) {
    timesMs.forEach((timeMs, row) => {
      const at = Math.min(length - 1, Math.max(0, Math.floor((timeMs - fromMs) / stepMs)));
      sums[at] = (sums[at] ?? 0) + (how === 'count' ? 1 : values[row] || 0);
    });
  }
  return {
    timesMs: sums.map((_, at) => fromMs + at * stepMs),
    values: sums.map((sum) => (1000 * sum) / stepMs),
  };
}
