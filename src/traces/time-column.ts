/** Reads a column of times as a whole, because one cell may not show its unit or the order of day and month. */
import { DAY_MS } from '../decision/target/forecast.ts';
import { parseClock, parseDate, ZONE_HOURS } from './dates.ts';
import { findIndex, numbersOf, type List } from './list.ts';
import { problemAt, quoted, stepsOf, type PlaceOf, type TraceHints } from './trace.ts';

export interface Times {
  readonly timesMs: Float64Array;
  readonly notes: readonly string[];
}

/** The surest first. A `clock` has no date, and a `count` is a number too small for an epoch time. */
export const TIME_KINDS = ['date', 'epoch', 'clock', 'count'] as const;
export type TimeKind = (typeof TIME_KINDS)[number];

type Refuse = (index: number, cause: string) => never;

const NOT_A_TIME = 'is not a time. Write every time alike: as 2025-03-01T14:30:00Z, or as epoch seconds.';
const UNCLEAR = 'looks like a date in a form that is not clear. Write it as 2025-03-01T14:30:00Z.';
/** Dates in digits alone, which do not show their order or century: 25031314, 1303202514 and 202503. */
const RUN_TOGETHER = /^(2[1-9](0[1-9]|1[0-2])([0-5]\d){2,4}|[0-3]?\d[0-3]\d20[0-3]\d([0-5]\d){0,3}|20[0-3]\d[01]\d)$/;
const NUMBER = /^\d+([.,]\d+)?(e\+?\d+)?$/i;
const GROUPED = /^\d{1,3}([,.' ])\d{3}(\1\d{3})+$/;
/** March 1973 in epoch seconds. A smaller number is not a date. */
const LEAST_EPOCH = 1e8;
/** Spreadsheets count days from 30 December 1899. */
const SPREADSHEET_DAY_OF_1970 = 25_569;
const SECONDS = { unit: 'seconds', word: /^(s|sec(ond)?s?)$/, ms: 1000 };
const ELAPSED_UNITS = [
  { unit: 'milliseconds', word: /^(ms|millis|milliseconds?)$/, ms: 1 },
  SECONDS,
  { unit: 'minutes', word: /^(m|min(ute)?s?)$/, ms: 60_000 },
  { unit: 'hours', word: /^(h|hrs?|hours?)$/, ms: 3_600_000 },
  { unit: 'days', word: /^days?$/, ms: DAY_MS },
];

/** Those of `elapsed_ms` or `elapsedMs`, in lower case. */
export function wordsOf(heading: string): string[] {
  return heading.split(/\P{L}|(?<=[a-z])(?=[A-Z])/u).map((word) => word.toLowerCase());
}

export function timeKindOf(cell: string): TimeKind | undefined {
  if (parseDate(cell) !== undefined) return 'date';
  if (!Number.isNaN(parseClock(cell))) return 'clock';
  const value = numberOf(cell);
  if (Number.isNaN(value)) return undefined;
  return value >= LEAST_EPOCH ? 'epoch' : 'count';
}

/** One date or epoch time by itself, near enough to compare columns by. */
export function roughMsOf(cell: string): number {
  const date = parseDate(cell);
  return date === undefined ? epochMs(numberOf(cell)) : date.dmyMs || date.mdyMs;
}

/** When a trace begins, unless its times are only elapsed times or times of day. */
export function dateOf({ timesMs: [startMs = 0] }: Pick<Times, 'timesMs'>): number | undefined {
  return startMs >= LEAST_EPOCH * 1000 ? startMs : undefined;
}

export function readTimes(cells: List<string>, heading: string, placeOf: PlaceOf, hints: TraceHints): Times {
  const refuse: Refuse = (index, cause) => {
    throw problemAt(placeOf(index), `${quoted(cells.at(index))} ${cause}`);
  };
  if (cells.length === 0) return { timesMs: new Float64Array(), notes: [] };
  const kind = timeKindOf(cells.at(0));
  if (kind === 'date') return fromDates(cells, hints.dateOrder, refuse);
  const numbers = numbersOf(cells, kind === 'clock' ? parseClock : numberOf);
  const wrong = numbers.findIndex((value) => !(value < 1e20));
  if (wrong >= 0) refuse(wrong, NOT_A_TIME);
  if (findIndex(cells, (cell) => !RUN_TOGETHER.test(cell)) < 0) refuse(0, UNCLEAR);
  return kind === 'clock' ? fromClocks(numbers, refuse) : fromNumbers(numbers, wordsOf(heading), refuse);
}

function numberOf(cell: string): number {
  if (NUMBER.test(cell)) return Number(cell.replace(',', '.'));
  return GROUPED.test(cell) ? Number(cell.replace(/\D/g, '')) : NaN;
}

function fromNumbers(numbers: Float64Array, heading: readonly string[], refuse: Refuse): Times {
  const least = numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const most = numbers.reduce((a, b) => Math.max(a, b), 0);
  if (least >= LEAST_EPOCH) return { timesMs: numbers.map(epochMs), notes: [] };
  if (least > SPREADSHEET_DAY_OF_1970 && most < 80_000 && most - least < numbers.length - 1) {
    const timesMs = numbers.map((days) => Math.round((days - SPREADSHEET_DAY_OF_1970) * 86_400) * 1000);
    return { timesMs, notes: ["The times are read as a spreadsheet's day numbers."] };
  }
  if (heading.includes('date') || areClockDigits(numbers)) refuse(0, UNCLEAR);
  // The shortest unit, as in `second_of_day`.
  const { unit, ms } = ELAPSED_UNITS.find(({ word }) => heading.some((each) => word.test(each))) ?? SECONDS;
  return { timesMs: numbers.map((count) => count * ms), notes: [`The times are read as elapsed ${unit}.`] };
}

/** As 1458, 1459, 1500 are: every pair of digits is under 60, and the steps are more alike when read so. */
function areClockDigits(numbers: Float64Array): boolean {
  const inBase60 = (n: number): number => (n < 100 ? n : 60 * inBase60(Math.floor(n / 100)) + (n % 100));
  const variety = (values: Float64Array): number => new Set(stepsOf(values)).size;
  return (
    numbers.every((n) => n < 240_000 && n % 100 < 60 && n % 10_000 < 6000) &&
    variety(numbers.map(inBase60)) < variety(numbers)
  );
}

/** Between 1973 and 5138, seconds, milliseconds, microseconds and nanoseconds do not overlap. */
function epochMs(value: number): number {
  if (value < 1e11) return Math.round(value * 1000);
  return Math.round(value / (value < 1e14 ? 1 : value < 1e17 ? 1e3 : 1e6));
}

function fromClocks(timesMs: Float64Array, refuse: Refuse): Times {
  const stepsMs = stepsOf(timesMs);
  const turn = Math.max(
    stepsMs.findIndex((stepMs) => stepMs > 0) + 1 || Infinity,
    stepsMs.findIndex((stepMs) => stepMs < 0) + 1 || Infinity,
  );
  if (turn < Infinity) refuse(turn, 'has no date and is out of order, so its day is unknown. Export the dates too.');
  return { timesMs, notes: ['The times have no date, and are read as hours and minutes of one day.'] };
}

function fromDates(cells: List<string>, hint: TraceHints['dateOrder'], refuse: Refuse): Times {
  const firstInZone = new Map<string, number>();
  const mdy = new Float64Array(cells.length);
  const dmy = numbersOf(cells, (cell, index) => {
    const { dmyMs, mdyMs, zone } = parseDate(cell) ?? refuse(index, NOT_A_TIME);
    if (!firstInZone.has(zone)) firstInZone.set(zone, index);
    mdy[index] = mdyMs;
    return dmyMs;
  });
  const notes = zoneNotes(firstInZone, refuse);

  const telling = dmy.findIndex((ms, index) => Number.isNaN(ms) || Number.isNaN(mdy[index]));
  const doubtful = hint === undefined && telling < 0 ? dmy.findIndex((ms, index) => ms !== mdy[index]) : -1;
  if (doubtful >= 0) refuse(doubtful, 'may have its day or its month first. Pass --date-order dmy or mdy.');
  const monthIsFirst = hint === undefined ? Number.isNaN(dmy[telling]) : hint === 'mdy';
  const timesMs = monthIsFirst ? mdy : dmy;
  const wrong = timesMs.findIndex(Number.isNaN);
  const reason = hint === undefined ? 'as other dates do' : 'as --date-order says';
  if (wrong >= 0) refuse(wrong, `cannot have its ${monthIsFirst ? 'month' : 'day'} first, ${reason}.`);
  return { timesMs, notes };
}

/** An unknown zone only shifts the whole trace, unless other times are in another. */
function zoneNotes(firstInZone: ReadonlyMap<string, number>, refuse: Refuse): string[] {
  return [...firstInZone].flatMap(([zone, index]) => {
    const hours = ZONE_HOURS.get(zone);
    if (hours === undefined && firstInZone.size > 1) {
      const cause =
        zone === '' ? 'no time zone, though other times have one' : 'an unknown time zone, and others differ';
      refuse(index, `has ${cause}. Write them all alike.`);
    }
    const offset = hours ? `${hours > 0 ? '+' : ''}${hours}` : '';
    return zone === '' || zone === 'utc' ? [] : [`The zone ${zone.toUpperCase()} is read as UTC${offset}.`];
  });
}
