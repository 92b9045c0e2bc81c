/** Finds which of a table's columns holds the time, and asks where that is not clear. */
import { InputError } from '../input-error.ts';
import { listOf, matching } from './choose-series.ts';
import { roughMsOf, wordsOf, timeKindOf, type TimeKind } from './time-column.ts';
import { isEven, quoted, stepsOf, usualStepMs } from './trace.ts';

export interface Column {
  readonly index: number;
  readonly name: string;
  /** Empty where the column has none. */
  readonly heading: string;
  /** Those of the first rows of data. */
  readonly cells: readonly string[];
  readonly kind: TimeKind | undefined;
}

export interface TimeChoice {
  /** One column, or a date with its time of day. */
  readonly parts: readonly [Column, ...Column[]];
  /** These and any other times, none of which is a series or names one. */
  readonly all: readonly Column[];
}

const TIME_WORD = /^((date)?time(stamp)?|date|epoch|elapsed|offset|ts?|sec(ond)?s?|(millisecond|minute|hour|day)s?)$/;
const FOREIGN_TIME_WORD = /^(zeit(punkt|stempel)?|datum|tijd|tiempo|fecha|hora|tempo?s?|heure|czas)$/;
const QUALIFIER = /^(|s|h|ms|millis|mins?|rel(ative)?|sim|since|start|of|in|unix|utc|local|stamp)$/;
const PLAINEST_HEADING = /^[_@]?(t|time|timestamp)$/i;
const RECENT_MS = { from: Date.UTC(1995, 0), to: Date.UTC(2040, 0) };

/** Whether a heading speaks of time at all, as `response_time` does too. The `T` of an ISO date does not. */
export function mentionsTime(heading: string): boolean {
  return /time(?! ?series)|date|epoch/i.test(heading) || (namesTime(heading) && timeKindOf(heading) !== 'date');
}

/** Whether a heading is a name for the time and nothing else, such as `Elapsed (ms)`. */
export function namesTime(heading: string): boolean {
  const rest = wordsOf(heading).filter((word) => !QUALIFIER.test(word));
  return rest.length > 0 && rest.every((word) => TIME_WORD.test(word) || FOREIGN_TIME_WORD.test(word));
}

export function chooseTime(columns: readonly Column[], given: string | undefined): TimeChoice {
  const certain = columns.filter(
    (column) => column.kind === 'date' || (mentionsTime(column.heading) && isRecentEpoch(column)),
  );
  const found = given === undefined ? likeliest(candidates(columns, certain), columns) : matching(columns, given);
  const [time] = found;
  if (time === undefined || found.length > 1) {
    const test = given === undefined ? 'looks like the time' : `matches ${quoted(given)}`;
    const problem = `${time === undefined ? 'no' : 'more than one'} column ${test}`;
    throw new InputError(`${problem}. Choose it with --time-column, by name or number:${listOf(columns)}`);
  }
  const parts = partsOf(time, columns);
  const twins = columns.filter((column) => column.kind === 'clock' || (isRecentEpoch(column) && agree(time, column)));
  return { parts, all: [...parts, ...certain, ...twins] };
}

/** A number that no heading calls a time must at least behave like one. */
function candidates(columns: readonly Column[], certain: readonly Column[]): readonly Column[] {
  const hasHeadings = columns.some(({ heading }) => heading !== '');
  const named = columns.filter(({ kind, heading }) => kind === 'clock' || (kind !== undefined && namesTime(heading)));
  const ranks = [
    certain,
    named.filter(isInOrder),
    columns.filter((column) => isRecentEpoch(column) && isInOrder(column)).slice(0, 1),
    columns.filter(({ kind, heading }) => kind === 'epoch' && (!hasHeadings || mentionsTime(heading))).slice(0, 1),
    columns
      .filter(({ kind }) => kind !== undefined)
      .slice(0, 1)
      .filter((column) => isInOrder(column) && (!hasHeadings || mayBeElapsed(column))),
    named,
  ];
  return ranks.find((rank) => rank.length > 0) ?? [];
}

/** By a word of its heading, or by even steps from 0 that are too long for a count of rows or of replicas. */
function mayBeElapsed({ heading, cells }: Column): boolean {
  const stepsMs = stepsOf(Float64Array.from(cells, roughMsOf));
  const runsLikeClock = Number(cells[0]) === 0 && usualStepMs(stepsMs) >= 5000 && isEven(stepsMs);
  const isRate = wordsOf(heading).includes('per') || heading.includes('/');
  return !isRate && (mentionsTime(heading) || wordsOf(heading).some(namesTime) || runsLikeClock);
}

/** Drops the times that barely change, such as the bounds of the query. Of times that run in step, any will do. */
function likeliest(times: readonly Column[], columns: readonly Column[]): readonly Column[] {
  const variety = times.map((time) => Math.max(...partsOf(time, columns).map(({ cells }) => new Set(cells).size)));
  const most = Math.max(...variety);
  const changing = times.filter((_, index) => (variety[index] ?? 0) > most / 2);
  const plain = changing.filter(({ heading }) => PLAINEST_HEADING.test(heading));
  const [first, ...others] = plain.length > 0 ? plain : changing;
  return first === undefined ? [] : [first, ...others.filter((other) => !agree(first, other))];
}

function partsOf(time: Column, columns: readonly Column[]): [Column, ...Column[]] {
  const parts: [Column, ...Column[]] = [time];
  const add = (column: Column | undefined): void => {
    if (column && timeKindOf([...parts, column].map(({ cells }) => cells[0]).join(' ')) === 'date') parts.push(column);
  };
  if (time.kind !== 'date') return parts;
  add(columns.find(({ kind }) => kind === 'clock') ?? columns.find(({ heading }) => /^hour$/i.test(heading)));
  // Where spaces part the cells, they also part these from the time.
  const next = columns[(parts.at(-1) ?? time).index + 1];
  if (/^([ap]m|[+-]\d{4}\]?)$/i.test(next?.cells[0] ?? '')) add(next);
  return parts;
}

function isRecentEpoch({ kind, cells }: Column): boolean {
  const isRecent = (ms: number): boolean => ms > RECENT_MS.from && ms < RECENT_MS.to;
  return kind === 'epoch' && cells.filter((cell) => isRecent(roughMsOf(cell))).length > cells.length / 2;
}

/** Mostly: series in rows start again. */
function isInOrder({ cells }: Column): boolean {
  const signs = cells.slice(1).map((cell, row) => Math.sign(roughMsOf(cell) - roughMsOf(cells[row] ?? '')));
  return [1, -1].some((wrong) => signs.filter((sign) => sign === wrong).length <= 0.2 * signs.length);
}

/** Whether two columns keep the same distance, to the second, as the start and the end of a period do. */
function agree(a: Column, b: Column): boolean {
  const shiftsMs = a.cells.map((cell, row) => roughMsOf(cell) - roughMsOf(b.cells[row] ?? ''));
  return shiftsMs.every((shiftMs) => Math.abs(shiftMs - (shiftsMs[0] ?? 0)) < 1000);
}
