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

/** Rows are visited and not kept, so that a wide table costs no more memory than a narrow one. */
export interface Table {
  /** The first rows. */
  readonly sample: readonly Row[];
  /** Visits the rows below a line. */
  readonly forEachRow: (headingLine: number, visit: (row: Row) => void) => void;
  /** What a message calls a row. */
  readonly rowWord: 'line' | 'record';
  readonly commaIsLikely: boolean;
}

export const SAMPLE_ROWS = 200;
/** In order of preference: a comma may be a decimal mark, and a space a part of a date. */
const DELIMITERS = ['\t', ';', '|', '│', ',', ' '];
const MOST_ROW_BYTES = 2 ** 20;
/** A cell that is empty, or a piece of the lines that SQL clients and Markdown draw. */
const BLANK = /^([-+=:─-╿ ]{3,})?$/;

export function tableOf(text: string): Table {
  const head = text.slice(0, MOST_ROW_BYTES).split('\n', SAMPLE_ROWS).join('\n');
  const trials = DELIMITERS.map((delimiter) => {
    const sample: Row[] = [];
    split(head, { delimiter, skip_records_with_error: true }, (row) => sample.push(row));
    return { delimiter, sample, dataRows: sample.filter(isData).length };
  });
  const most = Math.max(...trials.map(({ dataRows }) => dataRows));
  const best = trials.find(({ dataRows }) => dataRows > most / 2);
  if (best === undefined) throw noData(head.trimEnd().split('\n'));
  const { delimiter, sample } = best;
  return {
    sample,
    forEachRow: (headingLine, visit) => forEachRow(text, delimiter, headingLine, visit),
    rowWord: 'line',
    commaIsLikely: delimiter === ';',
  };
}

function noData(lines: readonly string[]): InputError {
  const last = lines.at(-1) ?? '';
  const cure = /\d:\d\d/.test(last)
    ? ' A date needs a year, and a month in digits or in English. If each line is one event, count them by the minute.'
    : '';
  return new InputError(
    `no line has both a time and a value, as in 2025-03-01T14:30:00Z,120. Line ${lines.length} is ${quoted(last)}.${cure}`,
  );
}

/** Whether a row holds a time and a value. */
export function isData({ cells }: Row): boolean {
  const time = cells.findIndex((cell) => (timeKindOf(cell) ?? 'count') !== 'count');
  const isValue = (cell: string): boolean => isAmount(cell) || isMissing(cell);
  if (time >= 0) return cells.some((cell, index) => index !== time && isValue(cell));
  return cells.some((cell) => timeKindOf(cell) === 'count') && cells.filter(isAmount).length >= 2;
}

function forEachRow(text: string, delimiter: string, headingLine: number, visit: (row: Row) => void): void {
  if (count(text, /^[^#\n]/gm) > MAX_TRACE_POINTS + headingLine) throw tooManyPoints();
  let lastLine = 0;
  try {
    split(text, { delimiter }, (row) => {
      lastLine = row.line;
      if (row.line > headingLine) visit(row);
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
    if (!cells.every((cell) => BLANK.test(cell))) visit({ line, cells });
    return null;
  };
  // Most files quote their headings at most, and the lines after the last quote split faster by hand.
  const quotedEnd = text.includes('"') ? endOfLine(text, text.lastIndexOf('"')) + 1 : 0;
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
  for (let start = quotedEnd, line = count(quotedPart, /\n/g) + 1; start < text.length; line++) {
    const end = endOfLine(text, start);
    if (end > start) take(line, text.slice(start, end).split(delimiter));
    start = end + 1;
  }
}

function endOfLine(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end < 0 ? text.length : end;
}

export function count(text: string, globalPattern: RegExp): number {
  let matches = 0;
  while (globalPattern.test(text)) matches++;
  return matches;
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
