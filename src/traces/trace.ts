import { InputError } from '../input-error.ts';

export const MAX_TRACE_POINTS = 2_000_000;
export const MAX_TRACE_DAYS = 400;
export const DAY_MS = 86_400_000;

/** Demand over time: two points or more, in order, none negative. */
export interface Trace {
  readonly name: string;
  readonly generated: boolean;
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
  readonly dateOrder?: 'dmy' | 'mdy';
  readonly decimalMark?: 'point' | 'comma';
  readonly repeats?: 'sum' | 'mean' | 'max';
}

/** One series as a file has it: in any order, and with NaN where a value is missing. */
export interface RawSeries {
  readonly timesMs: readonly number[];
  readonly values: readonly number[];
  readonly unit: string;
  readonly notes: readonly string[];
  readonly placeOf: PlaceOf;
}

/** Says where in the file a point stands, such as "line 12". */
export type PlaceOf = (index: number) => string;

export function problemAt(place: string, cause: string): InputError {
  return new InputError(`${place}: ${cause}`);
}

/** A piece of the user's file, short and safe to show in a terminal. */
export function quoted(text: string): string {
  const shown = text.length > 80 ? `${text.slice(0, 80)}…` : text;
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
