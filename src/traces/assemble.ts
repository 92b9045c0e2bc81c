/** Turns the series that were read into a trace, whatever format they came from. */
import { DAY_MS } from '../decision/target/forecast.ts';
import { InputError } from '../input-error.ts';
import { ratesOf, refuseLog, ROWS_CURE } from './requests.ts';
import { sumOf, type Points } from './sum.ts';
import {
  MAX_TRACE_DAYS,
  orderOf,
  problemAt,
  quoted,
  spanMsOf,
  stepsOf,
  usualStepMs,
  type RawSeries,
  type Reading,
  type Trace,
  type TraceHints,
} from './trace.ts';

interface Tidied extends Points {
  readonly missing: number;
  /** Rows that were dropped because they repeat another. */
  readonly copies: number;
}

const MERGE = {
  sum: (sofar: number, value: number) => sofar + value,
  mean: (sofar: number, value: number, count: number) => sofar + (value - sofar) / count,
  max: (sofar: number, value: number) => Math.max(sofar, value),
};
/** Exports that were joined overlap a little. More equal rows than this are pods or requests. */
const MOST_COPIES_SHARE = 0.05;
const COUNTER_NAME = /_total\b|_(count|sum|bucket)\{|(?<![a-z])counter|cumulative/i;
const RATE_NAME = /(?<![a-z])(i?rate|increase|i?delta|deriv|[rq]ps|per)(?![a-z])/i;

export function assemble(name: string, reading: Reading, hints: TraceHints): Trace {
  if (hints.rows === 'count' || hints.rows === 'sum') return fromRequests(name, reading, hints.rows);
  const { series, timeColumn, notes } = reading;
  if (hints.rows === undefined) series.forEach(refuseLog);
  // With one series, all that --sum can add is the rows that share a time.
  const repeats = hints.repeats ?? (hints.sum && series.length === 1 ? 'sum' : undefined);
  const parts = series.map((raw) => ({ name: raw.name, isNoCounter: raw.isNoCounter, ...tidy(raw, repeats) }));
  const [only] = parts;
  const { timesMs, values, notes: gapNotes } = only && parts.length === 1 ? withGapNote(only) : sumOf(parts);
  checkSpan(timesMs, series);

  const missing = parts.reduce((sum, part) => sum + part.missing, 0);
  const copies = parts.reduce((sum, part) => sum + part.copies, 0);
  const totals = parts.filter((part) => /\b(total|sum|all|aggregated?)\b/i.test(part.name));
  const whole = totals.length < parts.length ? totals[0] : undefined;
  const remarks = [
    missing > 0 && `Times without a value, left out: ${missing}.`,
    copies > 0 && `Rows that repeat another, left out: ${copies}. To count them, pass --repeats sum.`,
    whole !== undefined && `${quoted(whole.name)} is added too, though it may already hold the other series.`,
    values.every((value) => value === 1) && 'Every value is 1. If each row is a request, pass --rows count.',
    parts.map((part) => !part.isNoCounter && counterNote(part)).find(Boolean) ?? false,
  ].filter((note) => note !== false);
  const source = { name, generated: false, series: parts.map((part) => part.name), timeColumn };
  return { ...source, unit: unitOf(series), timesMs, values, notes: [...notes, ...remarks, ...gapNotes] };
}

function fromRequests(name: string, { series, timeColumn, notes }: Reading, how: 'count' | 'sum'): Trace {
  const logs = series.map((raw) => (how === 'sum' ? raw : { ...raw, values: raw.values.map(() => 1) }));
  const parts = logs.map((raw) => tidy(raw, 'sum'));
  const missing = parts.reduce((sum, part) => sum + part.missing, 0);
  const { timesMs } = sumOf(parts);
  checkSpan(timesMs, series);
  const [fromMs = 0, toMs = 0] = [timesMs[0], timesMs.at(-1)];
  const rates = ratesOf(series, how, fromMs, toMs);
  const seconds = Number(((toMs - fromMs) / rates.values.length / 1000).toPrecision(3));
  const note = `The demand is the ${how === 'sum' ? 'sum of the values' : 'rows'} a second, in intervals of ${seconds} s.`;
  const omitted = missing > 0 ? [`Rows without a value, left out: ${missing}.`] : [];
  const source = { name, generated: false, series: series.map((raw) => raw.name), timeColumn };
  return { ...source, unit: how === 'sum' ? unitOf(series) : '', ...rates, notes: [...notes, note, ...omitted] };
}

/** In order, with one value for each time. */
function tidy({ timesMs, values, placeOf }: RawSeries, repeats: TraceHints['repeats']): Tidied {
  const kept = { timesMs: new Float64Array(values.length), values: new Float64Array(values.length) };
  let [length, missing, copies, count, firstIndex] = [0, 0, 0, 0, 0];
  let firstCopy: InputError | undefined;
  for (const index of orderOf(timesMs)) {
    const [value = NaN, last = NaN] = [values[index], kept.values[length - 1]];
    if (value < 0) throw problemAt(placeOf(index), `the value ${value} is negative, and demand cannot be.`);
    if (value > 1e100) throw problemAt(placeOf(index), `the value ${value} is too large to be demand.`);
    if (Number.isNaN(value)) missing++;
    else if (timesMs[index] !== kept.timesMs[length - 1]) {
      kept.timesMs[length] = timesMs[index] ?? NaN;
      kept.values[length++] = value;
      [count, firstIndex] = [1, index];
    } else if (repeats !== undefined) kept.values[length - 1] = MERGE[repeats](last, value, ++count);
    else if (value !== last) throw conflict(placeOf(index), placeOf(firstIndex), value, last);
    else if (++copies === 1) firstCopy = copy(placeOf(index), placeOf(firstIndex));
  }
  const points = { timesMs: kept.timesMs.subarray(0, length), values: kept.values.subarray(0, length) };
  const areEvents = points.values.every((value) => value === 1);
  if (firstCopy && (areEvents || copies > Math.max(1, MOST_COPIES_SHARE * length))) throw firstCopy;
  return { ...points, missing, copies };
}

function conflict(place: string, otherPlace: string, value: number, other: number): InputError {
  return problemAt(
    place,
    `its time is also that of ${otherPlace}, with another value (${value} and ${other}). ` +
      'If the rows are parts of the demand, pass --repeats sum; mean and max merge them too. ' +
      `${ROWS_CURE} ` +
      'If local clocks went back, or a spreadsheet rounded the times, export them again in UTC and in full.',
  );
}

function copy(place: string, otherPlace: string): InputError {
  return problemAt(
    place,
    `it has the time and the value of ${otherPlace}. ` +
      `If such rows are pods, add them with --repeats sum. If they are copies, pass --repeats max. ${ROWS_CURE}`,
  );
}

/** A ramp of real demand rises like a counter, so only a counter's name makes it certain. A restart makes one fall. */
function counterNote({ name, values }: Points & { readonly name: string }): string | false {
  const steps = (sign: number): number =>
    values.reduce((count, value, index) => count + Number(Math.sign(value - (values[index - 1] ?? value)) === sign), 0);
  const [rises, falls] = [steps(1), steps(-1)];
  if (rises < Math.max(2, 5 * falls)) return false;
  const cure = 'needs rate(), as in sum(rate(http_requests_total[1m])).';
  if (COUNTER_NAME.test(name) && !RATE_NAME.test(name)) {
    throw new InputError(`${quoted(name)} has the name of a counter, and keeps rising. To be demand, it ${cure}`);
  }
  return rises >= 8 && `${quoted(name)} keeps rising. If it is a counter, this result is wrong: a counter ${cure}`;
}

function unitOf(series: readonly RawSeries[]): string {
  const [first, ...others] = series.filter(({ values }) => values.some((value) => value > 0));
  const other = others.find(({ unit }) => unit !== first?.unit);
  if (first === undefined || other === undefined) return first?.unit ?? '';
  throw new InputError(
    `${quoted(first.name)} and ${quoted(other.name)} have different units, so they cannot be added.`,
  );
}

/** One mistyped year is the usual cause of a long span, so the message points at the longest step. */
function checkSpan(timesMs: Float64Array, series: readonly RawSeries[]): void {
  if (timesMs.length < 2) {
    throw new InputError(`a trace needs values at two times or more, and this has ${timesMs.length}.`);
  }
  const days = spanMsOf({ timesMs }) / DAY_MS;
  if (days <= MAX_TRACE_DAYS) return;
  const stepsMs = stepsOf(timesMs);
  const longest = stepsMs.indexOf(stepsMs.reduce((most, stepMs) => Math.max(most, stepMs)));
  const [from, to] = [...timesMs.subarray(longest, longest + 2)].map((timeMs) => {
    const owner = series.find((raw) => raw.timesMs.includes(timeMs));
    return owner?.placeOf(owner.timesMs.indexOf(timeMs));
  });
  throw new InputError(
    `the trace spans ${Math.ceil(days)} days, and the limit is ${MAX_TRACE_DAYS}. ` +
      `Its longest step is from ${from ?? ''} to ${to ?? ''}.`,
  );
}

function withGapNote({ timesMs, values }: Points): Points & Pick<Trace, 'notes'> {
  const stepsMs = stepsOf(timesMs);
  const usualMs = usualStepMs(stepsMs);
  const gaps = stepsMs.reduce((count, stepMs) => count + Number(stepMs > 1.5 * usualMs), 0);
  const longest = stepsMs.reduce((most, stepMs) => Math.max(most, stepMs), 0) / 1000;
  const note = `Gaps bridged: ${gaps}. The longest is ${longest} s, and the usual step ${usualMs / 1000} s.`;
  return { timesMs, values, notes: gaps > 0 ? [note] : [] };
}
