/** Series as the answers of monitoring systems have them: a name, and pairs of a time and a value. */
import { InputError } from '../input-error.ts';
import { chooseSeries } from './choose-series.ts';
import { numbersOf, type List } from './list.ts';
import { readTimes } from './time-column.ts';
import { MAX_TRACE_POINTS, problemAt, quoted, tooManyPoints, type Reading, type TraceHints } from './trace.ts';

export type Point = readonly [time: unknown, value: unknown];

export interface PointSeries {
  readonly name: string;
  readonly points: List<Point>;
  readonly isNoCounter?: boolean;
}

/** `timeColumn` is what the format calls its times. */
export function readPoints(all: readonly PointSeries[], hints: TraceHints, timeColumn = 'timestamp'): Reading {
  if ((hints.timeColumn ?? timeColumn).toLowerCase() !== timeColumn.toLowerCase()) {
    throw new InputError(`the only times here are in ${quoted(timeColumn)}. Leave out --time-column.`);
  }
  const chosen = chooseSeries(all, hints);
  if (chosen.reduce((sum, { points }) => sum + points.length, 0) > MAX_TRACE_POINTS) throw tooManyPoints();
  const notes = new Set<string>();
  const series = chosen.map(({ name, points, isNoCounter }) => {
    const placeOf = (index: number): string => `point ${index + 1}${chosen.length > 1 ? ` of ${quoted(name)}` : ''}`;
    const timeCells = { length: points.length, at: (index: number) => textOf(points.at(index)[0]).trim() };
    const times = readTimes(timeCells, '', placeOf, hints);
    for (const note of times.notes) notes.add(note);
    const values = numbersOf(points, ([, value = null], index) => {
      if (typeof value === 'number') return value;
      if (value === null || value === 'NaN' || value === '') return NaN;
      if (/^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i.test(textOf(value))) return Number(value);
      throw problemAt(placeOf(index), `${quoted(textOf(value))} is not a finite number.`);
    });
    return { name, timesMs: times.timesMs, values, unit: '', placeOf, isNoCounter };
  });
  return { series, timeColumn, notes: [...notes] };
}

export function pointsOf<T>(items: readonly T[], pointOf: (item: T, index: number) => Point): List<Point> {
  return { length: items.length, at: (index) => pointOf(items[index] as T, index) };
}

/** An answer that came in pages names each series once per page. */
export function joinByName(parts: readonly PointSeries[]): PointSeries[] {
  const byName = new Map<string, List<Point>[]>();
  for (const { name, points } of parts) {
    const known = byName.get(name);
    if (known === undefined) byName.set(name, [points]);
    else known.push(points);
  }
  return [...byName].map(([name, pages]) => ({ name, points: joined(pages) }));
}

function joined(pages: readonly List<Point>[]): List<Point> {
  if (pages.length === 1 && pages[0] !== undefined) return pages[0];
  const [head, tail] = [joined(pages.slice(0, pages.length >> 1)), joined(pages.slice(pages.length >> 1))];
  const at = (index: number): Point => (index < head.length ? head.at(index) : tail.at(index - head.length));
  return { length: head.length + tail.length, at };
}

export function textOf(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value ?? null);
}
