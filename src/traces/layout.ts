/** Finds, from a table's first rows, where its data begins and what its columns are. */
import type { Choice } from './choose-series.ts';
import { chooseTime, mentionsTime, type Column } from './choose-time.ts';
import { tellsSeriesApart } from './row-series.ts';
import { isData, type Row } from './rows.ts';
import { roughMsOf, TIME_KINDS, timeKindOf, type TimeKind } from './time-column.ts';
import type { TraceHints } from './trace.ts';
import { isAmount, isMissing } from './value-column.ts';

export interface Layout {
  /** The last line above the data, or 0. */
  readonly headingLine: number;
  readonly columns: readonly Column[];
  readonly time: readonly [Column, ...Column[]];
  readonly timeName: string;
  readonly values: readonly (Choice & { readonly index: number })[];
  /** The columns that may say which series a row belongs to. */
  readonly labels: readonly Column[];
}

const COMMENT = /^#(\s|$|(group|datatype|default)$)/;
const SUMMARY = /^((grand |sub)?totals?|sum|average|mean|min|max):?$/i;
const ROW_COUNT = /^\(\d+ rows?\b|^\d+ rows? (in set|selected)/;
/** Numbers under these headings name things, if they or their times repeat. */
const LABEL_HEADING =
  /^(series|tenant|group|shard|partition|pod|container|instance|node|host|port|version|le|(.*[ _.-]|status)?(id|code|status))$/i;
/** Status classes, versions and addresses. */
const LABEL_CELL = /^\dxx$|^\d+(?=.*\.\d\d?\b)(\.\d+){2,}$/i;
/** InfluxDB, Splunk and New Relic add these for their own use. */
const BOOKKEEPING = /^(table|_span(days)?|inspectedCount)$/;

export function layoutOf(sample: readonly Row[], hints: TraceHints): Layout {
  const rows = sample.filter((row) => isData(row) && !isAside(row, row.cells.findIndex(timeKindOf)));
  const kinds = kindsOf(rows.slice(rows.length >> 1));
  const anchor = TIME_KINDS.map((kind) => kinds.indexOf(kind)).find((index) => index >= 0) ?? 0;
  // Lines such as "Exported,2025-03-01," and "Time,200,500" only look like data.
  const isFull = ({ cells }: Row): boolean =>
    timeKindOf(cells[anchor] ?? '') === kinds[anchor] &&
    cells.filter((cell) => isAmount(cell) || timeKindOf(cell)).length > 1;
  const data = rows.slice(Math.max(0, rows.findIndex(isFull)));
  const above = headingRows(
    sample.filter(({ line }) => line < (data[0]?.line ?? 0)),
    anchor,
  );

  const naming = namingRow(above)?.cells ?? [];
  const headings = naming.length > 1 ? naming : (data[0]?.cells ?? []).map(() => '');
  const columns = headings.map((heading, index): Column => {
    const cells = data.map((row) => row.cells[index] ?? '');
    return { index, heading, name: heading || `column ${index + 1}`, cells, kind: kinds[index] };
  });
  const { parts: time, all: times } = chooseTime(columns, hints.timeColumn);
  const others = columns.filter((column) => !times.includes(column));
  const numeric = others.filter(({ index, heading, cells }) =>
    // A named column may stay empty for longer than the sample, as when a series begins late.
    cells.every(isMissing) ? heading !== '' : cells.some(isAmount) && !(index < time[0].index && countsRows(cells)),
  );
  const values = valueColumns(numeric, others, time, hints);
  const labels = others.filter((column) => !values.includes(column) && !BOOKKEEPING.test(column.heading));

  // GCP and CloudWatch put a row above the data for each property of the series, and no heading over the time.
  const block = above.filter(({ cells }) => cells.length === columns.length && cells.slice(1).some(Boolean));
  const hasTimeHeading = block.length < 2 || mentionsTime(time[0].heading);
  const timeName = time.map(({ name, index }) => (hasTimeHeading ? name : `column ${index + 1}`)).join(' + ');
  return {
    headingLine: above.at(-1)?.line ?? 0,
    columns,
    time,
    timeName,
    values: named(values, numeric, block),
    labels,
  };
}

/** A comment, a total or a count of rows. A row with a time belongs to a series, even to one that is named `total`. */
export function isAside({ cells }: Row, time: number): boolean {
  const [first = '', timeCell = ''] = [cells[0], cells[time]];
  if (COMMENT.test(first) || ROW_COUNT.test(`${first} ${cells[1] ?? ''}`)) return true;
  return (SUMMARY.test(first) || SUMMARY.test(timeCell)) && !['date', 'epoch'].includes(timeKindOf(timeCell) ?? '');
}

/** For each column, the kind of time that at least half of its cells could be. */
function kindsOf(rows: readonly Row[]): (TimeKind | undefined)[] {
  return Array.from({ length: Math.max(0, ...rows.map(({ cells }) => cells.length)) }, (_, index) => {
    const found = rows.map(({ cells }) => timeKindOf(cells[index] ?? ''));
    return TIME_KINDS.find((kind) => 2 * found.filter((other) => other === kind).length >= rows.length);
  });
}

/** A row with numbers below the time's heading, or with digits for a time, is damaged data. It must be refused. */
function headingRows(above: readonly Row[], anchor: number): Row[] {
  return above.filter(({ cells }, position) => {
    const timeCell = cells[anchor] ?? '';
    if (!cells.some(timeKindOf) || mentionsTime(timeCell)) return true;
    const before = above[position - 1]?.cells ?? [];
    const isBelowHeading = before.length >= cells.length && before.some(mentionsTime) && !before.includes('', 1);
    return !/\d/.test(timeCell) && !isBelowHeading;
  });
}

/** The last row above the data, unless that gives units below the names, and so has no name for the time. */
function namingRow(above: readonly Row[]): Row | undefined {
  const [names, last] = [above.at(-2), above.at(-1)];
  if (names === undefined || last === undefined || names.cells.length !== last.cells.length) return last;
  return names.cells.some(mentionsTime) && !last.cells.some(mentionsTime) && !names.cells.includes('') ? names : last;
}

function valueColumns(numeric: Column[], others: Column[], time: Layout['time'], hints: TraceHints): Column[] {
  const times = time[0].cells.map((_, row) => time.map(({ cells }) => cells[row]).join(' '));
  const timesMs = Float64Array.from(times, roughMsOf);
  const repeats = (cells: readonly string[]): boolean => new Set(cells).size <= cells.length / 2;
  const splitting = others.filter(({ heading, cells }) => !mentionsTime(heading) && tellsSeriesApart(cells, timesMs));
  // Beside a pod's name, its number of cores tells the series apart too.
  const numericLabel = splitting.every((column) => numeric.includes(column)) ? splitting[0] : undefined;
  const isLabel = ({ heading, cells }: Column): boolean =>
    (LABEL_HEADING.test(heading) && (repeats(cells) || repeats(times))) ||
    BOOKKEEPING.test(heading) ||
    cells.every((cell) => LABEL_CELL.test(cell));
  const isAsked = ({ heading }: Column): boolean => heading.toLowerCase() === hints.column?.toLowerCase();
  const ranks = [
    numeric.filter(({ heading }) => heading === '_value'),
    numeric.filter((column) => isAsked(column) || !(column === numericLabel || isLabel(column))),
  ];
  return ranks.find((rank) => rank.length > 0) ?? numeric;
}

/** The index that pandas and R write before the data. */
function countsRows(cells: readonly string[]): boolean {
  const start = Number(cells[0]);
  return start <= 1 && cells.every((cell, index) => Number(cell) === start + index);
}

/** Equal headings give way to the rows above the data that differ, or else get their number in the list. */
function named(values: readonly Column[], numeric: readonly Column[], block: readonly Row[]): Layout['values'] {
  const areDistinct = (names: readonly string[]): boolean => new Set(names).size === names.length;
  const telling = block.filter(({ cells }) => new Set(values.map(({ index }) => cells[index])).size > 1);
  const headings = values.map(({ name }) => name);
  const properties = values.map(({ index }) => telling.map(({ cells }) => cells[index]).join(' '));
  const names = [headings, properties].find(areDistinct);
  // "column 3" must be number 3 in the list. A label keeps its number, so that the others' do not depend on a guess.
  const hasUnnamed = values.some(({ heading }) => heading === '');
  return values.map((column, position) => {
    const { index, name } = column;
    const number = (hasUnnamed ? index : numeric.indexOf(column)) + 1;
    return { index, number, name: names?.[position] ?? `${name} (${number})` };
  });
}
