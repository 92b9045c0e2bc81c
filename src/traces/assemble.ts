/** Turns a series as it was found into a trace, whatever format it came from. */
import { InputError } from '../input-error.ts';
import {
  DAY_MS,
  MAX_TRACE_DAYS,
  MAX_TRACE_POINTS,
  problemAt,
  tooManyPoints,
  type RawSeries,
  type Trace,
  type TraceHints,
} from './trace.ts';

interface Point {
  readonly index: number;
  readonly timeMs: number;
  readonly value: number;
}

export function assemble(name: string, series: RawSeries, repeats: TraceHints['repeats']): Trace {
  if (series.values.length > MAX_TRACE_POINTS) throw tooManyPoints();
  const present = presentPoints(series).sort((a, b) => a.timeMs - b.timeMs);
  const points = mergeRepeats(present, series, repeats);
  if (points.length < 2) {
    throw new InputError(`a trace needs values at two times or more, and this has ${points.length}.`);
  }
  const timesMs = Float64Array.from(points, ({ timeMs }) => timeMs);
  const values = Float64Array.from(points, ({ value }) => value);
  const stepsMs = timesMs.subarray(1).map((timeMs, index) => timeMs - (timesMs[index] ?? 0));
  checkSpan(points, stepsMs, series);

  const missing = series.values.length - present.length;
  const notes = [...series.notes, ...(missing > 0 ? [`Times without a value, left out: ${missing}.`] : [])];
  return { name, generated: false, unit: series.unit, timesMs, values, notes: [...notes, ...gapNotes(stepsMs)] };
}

function presentPoints({ timesMs, values, placeOf }: RawSeries): Point[] {
  const points: Point[] = [];
  values.forEach((value, index) => {
    if (Number.isNaN(value)) return;
    if (value < 0) throw problemAt(placeOf(index), `the value ${value} is negative, and demand cannot be.`);
    if (value > 1e100) throw problemAt(placeOf(index), `the value ${value} is too large to be demand.`);
    points.push({ index, timeMs: timesMs[index] ?? NaN, value });
  });
  return points;
}

function mergeRepeats(sorted: readonly Point[], { placeOf }: RawSeries, repeats: TraceHints['repeats']): Point[] {
  const merged: Point[] = [];
  let count = 0;
  for (const point of sorted) {
    const last = merged.at(-1);
    if (last?.timeMs !== point.timeMs) {
      merged.push(point);
      count = 1;
    } else if (repeats !== undefined) {
      merged[merged.length - 1] = { ...last, value: MERGE[repeats](last.value, point.value, ++count) };
    } else if (last.value !== point.value) {
      throw problemAt(
        placeOf(point.index),
        `its time is also that of ${placeOf(last.index)}, with another value (${point.value} and ${last.value}). ` +
          'If local clocks went back, or a spreadsheet rounded the times, export them again in UTC and in full. ' +
          'Otherwise pass --repeats sum, mean or max.',
      );
    }
  }
  return merged;
}

const MERGE = {
  sum: (sofar: number, value: number) => sofar + value,
  mean: (sofar: number, value: number, count: number) => sofar + (value - sofar) / count,
  max: (sofar: number, value: number) => Math.max(sofar, value),
};

/** One mistyped year is the usual cause of a long span, so the message points at the longest step. */
function checkSpan(points: readonly Point[], stepsMs: Float64Array, { placeOf }: RawSeries): void {
  const days = ((points.at(-1)?.timeMs ?? 0) - (points[0]?.timeMs ?? 0)) / DAY_MS;
  if (days <= MAX_TRACE_DAYS) return;
  const longest = stepsMs.indexOf(stepsMs.reduce((most, stepMs) => Math.max(most, stepMs)));
  const [from, to] = points.slice(longest, longest + 2).map(({ index }) => placeOf(index));
  throw new InputError(
    `the trace spans ${Math.ceil(days)} days, and the limit is ${MAX_TRACE_DAYS}. ` +
      `Its longest step is from ${from ?? ''} to ${to ?? ''}.`,
  );
}

function gapNotes(stepsMs: Float64Array): string[] {
  const sorted = stepsMs.toSorted();
  const usualMs = sorted[(sorted.length - 1) >> 1] ?? 0;
  const gaps = sorted.filter((stepMs) => stepMs > 1.5 * usualMs);
  if (gaps.length === 0) return [];
  const longest = (gaps.at(-1) ?? 0) / 1000;
  return [`Gaps bridged: ${gaps.length}. The longest is ${longest} s, and the usual step ${usualMs / 1000} s.`];
}
