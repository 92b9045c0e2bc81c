/** Splits delimited text into rows, finding the delimiter by which one sets the times apart. */
import { CsvError, parse, type Options } from 'csv-parse/sync';
import { InputError } from '../input-error.ts';
import { timeKindOf } from './time-column.ts';
import { MAX_TRACE_POINTS, problemAt, quoted, tooManyPoints } from './trace.ts';
import { isAmount, isMissing } from './value-column.ts';

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

/** In order of preference: a comma may be a decimal mark, and a space a part of a date. */
const DELIMITERS = ['\t', ';', '|', ',', ' '];
const SAMPLE_LINES = 200;
const MOST_ROW_BYTES = 2 ** 20;

/** The delimiter, and the first rows. */
export function sampleRows(text: string): { delimiter: string; sample: Row[] } {
  const head = text.slice(0, MOST_ROW_BYTES).split('\n', SAMPLE_LINES).join('\n');
  const trials = DELIMITERS.map((delimiter) => {
    const sample: Row[] = [];
    split(head, { delimiter, skip_records_with_error: true }, (row) => sample.push(row));
    return { delimiter, sample, dataRows: sample.filter(isData).length };
  });
  const most = Math.max(...trials.map(({ dataRows }) => dataRows));
  const best = trials.find(({ dataRows }) => dataRows > most / 2);
  if (best !== undefined) return best;
  const lines = head.trimEnd().split('\n');
  throw new InputError(
    `no line has both a time and a value, as in 2025-03-01T14:30:00Z,120. ` +
      `Line ${lines.length} is ${quoted(lines.at(-1) ?? '')}.`,
  );
}

/** Whether a row holds a time and a value. */
export function isData({ cells }: Row): boolean {
  const time = cells.findIndex((cell) => (timeKindOf(cell) ?? 'count') !== 'count');
  const isValue = (cell: string): boolean => isAmount(cell) || isMissing(cell);
  if (time >= 0) return cells.some((cell, index) => index !== time && isValue(cell));
  return cells.some((cell) => timeKindOf(cell) === 'count') && cells.filter(isAmount).length >= 2;
}

/** Visits the rows without keeping them, so that a wide file costs no more memory than a narrow one. */
export function forEachRow(text: string, delimiter: string, visit: (row: Row) => void): void {
  if (countLines(text) > MAX_TRACE_POINTS + SAMPLE_LINES) throw tooManyPoints();
  let lastLine = 0;
  try {
    split(text, { delimiter }, (row) => {
      lastLine = row.line;
      visit(row);
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw problemAt(`line ${lastLine + 1}`, 'a quote is not closed, or the row is longer than 1 MiB.');
  }
}

function split(text: string, options: Options & { delimiter: string }, visit: (row: Row) => void): void {
  const { delimiter } = options;
  const take = (line: number, record: string[]): null => {
    const cells = (delimiter === ' ' ? record.filter((cell) => cell !== '') : record).map(tidy);
    if (cells.some((cell) => cell !== '')) visit({ line, cells });
    return null;
  };
  // Most files quote their headings at most, and the lines after the last quote split faster by hand.
  const quotedEnd = text.includes('"') ? `${text}\n`.indexOf('\n', text.lastIndexOf('"')) + 1 : 0;
  const quotedPart = text.slice(0, quotedEnd);
  parse(quotedPart, {
    ...options,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    ltrim: !/\s/.test(delimiter),
    max_record_size: MOST_ROW_BYTES,
    on_record: (record: string[], { lines }) => take(lines, record),
  });
  const firstLine = countLines(quotedPart) + 1;
  text
    .slice(quotedEnd)
    .split('\n')
    .forEach((line, index) => take(firstLine + index, line.split(delimiter)));
}

function countLines(text: string): number {
  let lines = 0;
  for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) lines++;
  return lines;
}

/** Undoes what spreadsheets and word processors do: odd spaces and signs, and the marks that force a cell to be text. */
function tidy(cell: string): string {
  const plain = /[^ -~]/.test(cell)
    ? cell
        .normalize('NFKC')
        .replace(/\p{Cf}/gu, '')
        .replace('−', '-')
    : cell;
  return /['"]/.test(plain) ? plain.trim().replace(/^=?"(.*)"$|^'(.*?)'?$/, '$1$2') : plain.trim();
}
