/** Reads a column of times as a whole, because one cell may not show its unit or the order of day and month. */
import { parseDate, type WrittenDate } from './dates.ts';
import { DAY_MS, problemAt, quoted, type PlaceOf, type TraceHints } from './trace.ts';

export interface Times {
  readonly timesMs: readonly number[];
  readonly notes: readonly string[];
}

const NUMBER = /^\d+([.,]\d+)?(e\+?\d+)?$/i;
const GROUPED = /^\d{1,3}([,.' ])\d{3}(\1\d{3})+$/;
/** March 1973 in epoch seconds. A smaller number is not a date. */
const LEAST_EPOCH = 1e8;
/** Spreadsheets count days from 30 December 1899. */
const SPREADSHEET_DAY_OF_1970 = 25_569;
const ELAPSED_UNITS = [
  { unit: 'milliseconds', heading: /(^|[^a-z])(ms|millis|milliseconds?)($|[^a-z])/i, ms: 1 },
  { unit: 'minutes', heading: /(^|[^a-z])(mins?|minutes?)($|[^a-z])/i, ms: 60_000 },
  { unit: 'hours', heading: /(^|[^a-z])(h|hours?)($|[^a-z])/i, ms: 3_600_000 },
  { unit: 'days', heading: /(^|[^a-z])days?($|[^a-z])/i, ms: DAY_MS },
];

/** `count` is a number too small for an epoch time. */
export function timeKindOf(cell: string): 'date' | 'epoch' | 'count' | undefined {
  if (parseDate(cell) !== undefined) return 'date';
  const value = numberOf(cell);
  if (Number.isNaN(value)) return undefined;
  return value >= LEAST_EPOCH ? 'epoch' : 'count';
}

export function readTimes(cells: readonly string[], heading: string, placeOf: PlaceOf, hints: TraceHints): Times {
  const refuse = (index: number): never => {
    throw problemAt(
      placeOf(index),
      `${quoted(cells[index] ?? '')} is not a time. Write every time alike: as 2025-03-01T14:30:00Z, or as epoch seconds.`,
    );
  };
  if (timeKindOf(cells[0] ?? '') === 'date') {
    const dates = cells.map((cell, index) => parseDate(cell) ?? refuse(index));
    return { timesMs: fromDates(dates, cells, placeOf, hints.dateOrder), notes: [] };
  }
  const numbers = cells.map(numberOf);
  const wrong = numbers.findIndex((value) => !(value < 1e20));
  return wrong >= 0 ? refuse(wrong) : fromNumbers(numbers, heading);
}

function numberOf(cell: string): number {
  if (NUMBER.test(cell)) return Number(cell.replace(',', '.'));
  return GROUPED.test(cell) ? Number(cell.replace(/\D/g, '')) : NaN;
}

function fromNumbers(numbers: readonly number[], heading: string): Times {
  const least = numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const most = numbers.reduce((a, b) => Math.max(a, b), 0);
  if (least >= LEAST_EPOCH) return { timesMs: numbers.map(epochMs), notes: [] };
  if (least > SPREADSHEET_DAY_OF_1970 && most < 80_000 && most - least < numbers.length - 1) {
    const timesMs = numbers.map((days) => Math.round((days - SPREADSHEET_DAY_OF_1970) * 86_400) * 1000);
    return { timesMs, notes: ["The times are read as a spreadsheet's day numbers."] };
  }
  const { unit, ms } = ELAPSED_UNITS.find((known) => known.heading.test(heading)) ?? { unit: 'seconds', ms: 1000 };
  return { timesMs: numbers.map((count) => count * ms), notes: [`The times are read as elapsed ${unit}.`] };
}

/** Between 1973 and 5138, seconds, milliseconds, microseconds and nanoseconds do not overlap. */
function epochMs(value: number): number {
  if (value < 1e11) return Math.round(value * 1000);
  return Math.round(value / (value < 1e14 ? 1 : value < 1e17 ? 1e3 : 1e6));
}

function fromDates(
  dates: readonly WrittenDate[],
  cells: readonly string[],
  placeOf: PlaceOf,
  hint: TraceHints['dateOrder'],
): number[] {
  const check = (isWrong: (date: WrittenDate) => boolean, cause: string): void => {
    const index = dates.findIndex(isWrong);
    if (index >= 0) throw problemAt(placeOf(index), `${quoted(cells[index] ?? '')} ${cause}`);
  };
  if (dates.some(({ hasZone }) => hasZone)) {
    check(({ hasZone }) => !hasZone, 'has no time zone, though other times have one. Write them all alike.');
  }
  const telling = dates.find(({ dmyMs, mdyMs }) => Number.isNaN(dmyMs + mdyMs));
  const order = hint ?? (telling && (Number.isNaN(telling.dmyMs) ? 'mdy' : 'dmy'));
  if (order === undefined) {
    check(({ dmyMs, mdyMs }) => dmyMs !== mdyMs, 'may have its day or its month first. Pass --date-order dmy or mdy.');
  }
  const msOf = (date: WrittenDate): number => (order === 'mdy' ? date.mdyMs : date.dmyMs);
  const reason = hint === undefined ? 'as other dates do' : 'as --date-order says';
  check((date) => Number.isNaN(msOf(date)), `cannot have its ${order === 'mdy' ? 'month' : 'day'} first, ${reason}.`);
  return dates.map(msOf);
}
