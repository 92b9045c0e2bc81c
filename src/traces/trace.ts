import { InputError } from '../input-error.ts';

export const MAX_TRACE_POINTS = 2_000_000;
export const MAX_TRACE_DAYS = 400;

/** Demand over time: two points or more, in order, none negative. */
export interface Trace {
  readonly name: string;
  readonly generated: boolean;
  /** The names of the series that were read. Several were added up. */
  readonly series: readonly string[];
  /** A generated trace has none. */
  readonly timeColumn?: string;
  /** What the file wrote after its numbers, such as `req/s`, or nothing. */
  readonly unit: string;
  readonly timesMs: Float64Array;
  readonly values: Float64Array;
  /** What the reader assumed or left out. */
  readonly notes: readonly string[];
}

/** The user's answers to what a file leaves open. */
export interface TraceHints {
  readonly column?: string;
  readonly sum?: boolean;
  readonly timeColumn?: string;
  readonly dateOrder?: 'dmy' | 'mdy';
  readonly decimalMark?: 'point' | 'comma';
  readonly repeats?: 'sum' | 'mean' | 'max';
  /** Whether rows are samples of the demand, or requests to `count`, or to `sum` by their values. */
  readonly rows?: 'samples' | 'count' | 'sum';
}

/** What a reader took from a file. */
export interface Reading {
  readonly series: readonly RawSeries[];
  readonly timeColumn: string;
  readonly notes: readonly string[];
}

/** One series as a file has it: in any order, and with NaN where a value is missing. */
export interface RawSeries {
  readonly name: string;
  readonly timesMs: Float64Array;
  readonly values: Float64Array;
  readonly unit: string;
  readonly placeOf: PlaceOf;
  /** Set where the file says so, whatever the name suggests. */
  readonly isNoCounter?: boolean;
}

/** Says where in the file a point stands, such as "line 12". */
export type PlaceOf = (index: number) => string;

export function problemAt(place: string, cause: string): InputError {
  return new InputError(`${place}: ${cause}`);
}

/** A piece of the user's file, short and safe to show in a terminal. */
export function quoted(text: string, longest = 80): string {
  const shown = text.length > longest ? `${text.slice(0, longest)}…` : text;
  return `"${shown.replace(/[\p{Cc}\p{Cf}]/gu, ' ')}"`;
}

export function tooManyPoints(): InputError {
  return new InputError(`there are more than ${MAX_TRACE_POINTS} points, the limit. Use a longer step.`);
}

export function peakOf({ values }: Pick<Trace, 'values'>): number {
  return values.reduce((most, value) => Math.max(most, value), 0);
}

export function spanMsOf({ timesMs }: Pick<Trace, 'timesMs'>): number {
  return (timesMs.at(-1) ?? 0) - (timesMs[0] ?? 0);
}

export function stepsOf(sortedMs: Float64Array): Float64Array {
  return sortedMs.subarray(1).map((timeMs, index) => timeMs - (sortedMs[index] ?? 0));
}

/** The median of the steps that are not zero, or 0. */
export function usualStepMs(stepsMs: Float64Array): number {
  const sorted = stepsMs.toSorted();
  const firstLong = sorted.lastIndexOf(0) + 1;
  return sorted[(firstLong + sorted.length - 1) >> 1] ?? 0;
}

/** Whether nearly all steps are about the usual one. */
export function isEven(stepsMs: Float64Array): boolean {
  const usualMs = usualStepMs(stepsMs);
  const usual = stepsMs.reduce((count, stepMs) => count + Number(Math.abs(stepMs - usualMs) < 0.25 * usualMs), 0);
  return usual >= 0.8 * stepsMs.length;
}

/** The indexes of the times, earliest first. Equal times keep their order. */
export function orderOf(timesMs: Float64Array): Uint32Array {
  const order = new Uint32Array(timesMs.length).map((_, index) => index);
  const isSorted = timesMs.every((timeMs, index) => timeMs >= (timesMs[index - 1] ?? timeMs));
  return isSorted ? order : order.sort((a, b) => (timesMs[a] ?? 0) - (timesMs[b] ?? 0));
}
