/** Finds, from a table's first rows, where its data begins and what its columns are. */
import { isClock } from './dates.ts';
import { isData, type Row } from './rows.ts';
import { timeKindOf } from './time-column.ts';
import { isAmount, isMissing } from './value-column.ts';

export interface Layout {
  /** The last line above the data, or 0. */
  readonly headingLine: number;
  readonly headings: readonly string[];
  readonly width: number;
  /** One column, or a date and a time of day. */
  readonly timeColumns: readonly [number, ...number[]];
  readonly series: readonly { readonly name: string; readonly column: number }[];
}

const TIME_HEADING = /time|date|epoch|elapsed|^(t|ts|seconds?|minutes?|hours?|days?)$/i;

export function layoutOf(sample: readonly Row[]): Layout {
  const data = fullRows(sample.filter(isData));
  const first = data[0] ?? { line: 0, cells: [] };
  // A row with a number in it is data that is damaged, which must be refused and not taken for a title.
  const above = sample.filter((row) => row.line < first.line && isHeading(row));
  const heading = namingRow(above);
  const headings = heading !== undefined && heading.cells.length > 1 ? heading.cells : [];
  const width = headings.length > 0 ? headings.length : first.cells.length;
  const timeColumns = timeColumnsOf(first.cells, headings);

  const others = Array.from({ length: width }, (_, column) => column).filter((column) => !timeColumns.includes(column));
  const holdsValues = (column: number): boolean => {
    const cells = data.map((row) => row.cells[column] ?? '');
    // A named column may stay empty for longer than the sample, as when a series begins late.
    if (cells.every(isMissing)) return (headings[column] ?? '') !== '';
    return cells.some(isAmount) && !(column < timeColumns[0] && countsRows(cells));
  };
  const series = others.filter(holdsValues).map((column) => ({ name: nameOf(headings, column), column }));
  return { headingLine: above.at(-1)?.line ?? 0, headings, width, timeColumns, series };
}

/** Drops the lines such as "Exported,2025-03-01," that stand above the headings and only look like data. */
function fullRows(rows: readonly Row[]): readonly Row[] {
  const start = rows.findIndex(({ cells }) => cells.filter((cell) => isAmount(cell) || timeKindOf(cell)).length > 1);
  return rows.slice(Math.max(0, start));
}

/** The last row above the data, unless that gives units below the names, and so has no name for the time. */
function namingRow(above: readonly Row[]): Row | undefined {
  const [names, last] = [above.at(-2), above.at(-1)];
  const namesTime = ({ cells }: Row): boolean => cells.some((cell) => TIME_HEADING.test(cell));
  if (names === undefined || last === undefined || names.cells.length !== last.cells.length) return last;
  return namesTime(names) && !namesTime(last) && !names.cells.includes('') ? names : last;
}

function isHeading({ cells }: Row): boolean {
  if (TIME_HEADING.test(cells[0] ?? '')) return true;
  return !cells.some((cell) => timeKindOf(cell) !== undefined);
}

function timeColumnsOf(cells: readonly string[], headings: readonly string[]): [number, ...number[]] {
  const kinds = cells.map(timeKindOf);
  const named = (column: number): boolean => TIME_HEADING.test(headings[column] ?? '');
  const preferences = [
    kinds.indexOf('date'),
    kinds.findIndex((kind, column) => kind === 'epoch' && named(column)),
    kinds.findIndex((kind, column) => kind === 'count' && named(column)),
    kinds.indexOf('epoch'),
    kinds.indexOf('count'),
  ];
  const time = preferences.find((column) => column >= 0) ?? 0;
  const clock = kinds[time] === 'date' && !cells[time]?.includes(':') ? cells.findIndex(isClock) : -1;
  return clock >= 0 ? [time, clock] : [time];
}

/** The index that pandas and R write before the data. */
function countsRows(cells: readonly string[]): boolean {
  const start = Number(cells[0]);
  return start <= 1 && cells.every((cell, index) => Number(cell) === start + index);
}

function nameOf(headings: readonly string[], column: number): string {
  const heading = headings[column] ?? '';
  return heading === '' ? `column ${column + 1}` : heading;
}
