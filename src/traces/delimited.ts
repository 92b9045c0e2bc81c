/** CSV, TSV and their kin. */
import { chooseSeries } from './choose-series.ts';
import { layoutOf, type Layout } from './layout.ts';
import { forEachRow, sampleRows, type Row } from './rows.ts';
import { readTimes } from './time-column.ts';
import { problemAt, type RawSeries, type TraceHints } from './trace.ts';
import { readValues } from './value-column.ts';

const SUMMARY = /^((grand |sub)?totals?|sum|average|mean|min|max):?$/i;

export function readDelimited(text: string, hints: TraceHints): RawSeries {
  const { delimiter, sample } = sampleRows(text);
  const layout = layoutOf(sample);
  const { column } = chooseSeries(layout.series, hints.column);
  const lines: number[] = [];
  const timeCells: string[] = [];
  const valueCells: string[] = [];
  let skipped = 0;

  forEachRow(text, delimiter, (row) => {
    if (row.line <= layout.headingLine) return;
    if (isAside(row, layout)) {
      skipped++;
      return;
    }
    checkWidth(row, layout);
    lines.push(row.line);
    timeCells.push(layout.timeColumns.map((index) => row.cells[index] ?? '').join(' '));
    valueCells.push(row.cells[column] ?? '');
  });

  const placeOf = (index: number): string => `line ${lines[index] ?? 0}`;
  const { timesMs, notes } = readTimes(timeCells, layout.headings[layout.timeColumns[0]] ?? '', placeOf, hints);
  const { values, unit } = readValues(valueCells, placeOf, hints.decimalMark, delimiter === ';');
  const skips = skipped > 0 ? [`Comments, totals and repeated headings, left out: ${skipped}.`] : [];
  return { timesMs, values, unit, notes: [...notes, ...skips], placeOf };
}

function isAside({ cells }: Row, { headings, timeColumns: [time] }: Layout): boolean {
  const first = cells[0] ?? '';
  const repeatsHeading = headings.length > 0 && headings.every((heading, index) => cells[index] === heading);
  return /^#(\s|$)/.test(first) || SUMMARY.test(first) || SUMMARY.test(cells[time] ?? '') || repeatsHeading;
}

/** Ignoring the extra cell would read an unquoted 1,25 as 1. */
function checkWidth({ line, cells }: Row, { width }: Layout): void {
  if (cells.slice(width).every((cell) => cell === '')) return;
  throw problemAt(
    `line ${line}`,
    `there are ${cells.length} cells, and the table has ${width} columns. Put quotes around a value that holds a comma.`,
  );
}
