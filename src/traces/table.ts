/** Reads the chosen series of a table, whether they stand in columns or in rows. */
import { chooseSeries, matching, type Choice } from './choose-series.ts';
import { isAside, layoutOf, type Layout } from './layout.ts';
import { Cells, findIndex } from './list.ts';
import { groupRows, overlapOf, pick, type Group } from './row-series.ts';
import type { Row, Table } from './rows.ts';
import { readTimes } from './time-column.ts';
import { MAX_TRACE_POINTS, problemAt, tooManyPoints, type RawSeries, type Reading, type TraceHints } from './trace.ts';
import { isMissing, readValues } from './value-column.ts';

/** A series whose values are read only if it is chosen, so that a flaw in another does not matter. */
interface Candidate extends Choice {
  readonly points: number;
  readonly read: () => RawSeries;
}

export function readTable(table: Table, hints: TraceHints): Reading {
  const layout = layoutOf(table.sample, hints);
  // With labels, or a column that begins empty, what there is to choose from is known only after the last row.
  const beginsEmpty = layout.values.some(({ index }) => layout.columns[index]?.cells.every(isMissing));
  const wanted = layout.labels.length > 0 || beginsEmpty ? layout.values : chooseSeries(layout.values, hints);
  const values = wanted.map((column) => ({ ...column, cells: new Cells() }));
  const labels = layout.labels.map(({ index }) => ({ index, cells: new Cells() }));
  const kept = [...values, ...labels];
  const timeCells = new Cells();
  const lines: number[] = [];
  let skipped = 0;
  table.forEachRow(layout.headingLine, (row) => {
    if (isAside(row, layout.time[0].index) || repeatsHeadings(row, layout)) {
      skipped++;
      return;
    }
    checkWidth(row, layout);
    lines.push(row.line);
    timeCells.push(layout.time.map(({ index }) => row.cells[index] ?? '').join(' '));
    for (const { index, cells } of kept) cells.push(row.cells[index] ?? '');
  });

  const placeOf = (row: number): string => `${table.rowWord} ${lines[row] ?? 0}`;
  const { timesMs, notes } = readTimes(timeCells, layout.time[0].heading, placeOf, hints);
  const filled = values.filter(({ cells }) => findIndex(cells, (cell) => cell !== '') >= 0);
  const columns = (filled.length > 0 ? filled : values).map(({ name, number, cells }): Candidate => {
    let whole: RawSeries | undefined;
    const read = (): RawSeries =>
      (whole ??= { name, timesMs, placeOf, ...readValues(cells, placeOf, hints.decimalMark, table.commaIsLikely) });
    return { name, number, points: lines.length, read };
  });
  const groups = groupRows(labels.map(({ cells }) => cells));
  const chosen = areSeries(groups, timesMs, layout, hints)
    ? chooseInRows(groups, columns, hints)
    : chooseSeries(columns, hints);
  if (chosen.reduce((sum, { points }) => sum + points, 0) > MAX_TRACE_POINTS) throw tooManyPoints();
  const series = chosen.map(({ read }) => read());
  const skips = skipped > 0 ? [`Comments, totals and repeated headings, left out: ${skipped}.`] : [];
  return { series, timeColumn: layout.timeName, notes: [...notes, ...skips] };
}

/** Otherwise each column is one series, and `--repeats` merges the rows that share a time. */
function areSeries(groups: readonly Group[], timesMs: Float64Array, { values }: Layout, hints: TraceHints): boolean {
  const { column, repeats, sum } = hints;
  if (groups.length < 2) return false;
  if (column !== undefined && (groups.some(({ name }) => name === column) || matching(values, column).length === 0)) {
    return true;
  }
  const overlap = overlapOf(groups, timesMs);
  const mergesRows = sum ? repeats === 'sum' : repeats !== undefined;
  return overlap === 'staggered' || (overlap === 'shared' && !mergesRows);
}

function chooseInRows(
  groups: readonly Group[],
  columns: readonly Candidate[],
  hints: TraceHints,
): readonly Candidate[] {
  const asked = columns.filter(({ name }) => name === hints.column);
  const wanted = asked.length > 0 ? asked : columns;
  const all = wanted.flatMap((column) =>
    groups.map(({ name: label, rows }): Candidate => {
      const name = wanted.length > 1 ? `${label} ${column.name}` : label;
      const read = (): RawSeries => {
        const { timesMs, values, unit, placeOf } = column.read();
        const picked = { timesMs: pick(timesMs, rows), values: pick(values, rows) };
        return { name, unit, ...picked, placeOf: (index) => placeOf(rows[index] ?? 0) };
      };
      return { name, points: rows.length, read };
    }),
  );
  return chooseSeries(all, asked.length > 0 ? { sum: hints.sum } : hints);
}

function repeatsHeadings({ cells }: Row, { columns }: Layout): boolean {
  return columns.every(({ heading, index }) => cells[index] === heading);
}

/** Ignoring the extra cell would read an unquoted 1,25 as 1. */
function checkWidth({ line, cells }: Row, { columns: { length } }: Layout): void {
  if (cells.length <= length || cells.slice(length).every((cell) => cell === '')) return;
  throw problemAt(
    `line ${line}`,
    `there are ${cells.length} cells, and the table has ${length} columns. Put quotes around a value that holds a comma.`,
  );
}
