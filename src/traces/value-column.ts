/** Reads a column of values as a whole, because one cell may not show whether 1,234 is more than a thousand. */
import { findIndex, numbersOf, type List } from './list.ts';
import { problemAt, quoted, type PlaceOf, type TraceHints } from './trace.ts';
import { unitOf, type Unit } from './units.ts';

type Mark = NonNullable<TraceHints['decimalMark']>;

interface Amount extends Unit {
  /** With its sign, marks and exponent. */
  readonly digits: string;
}

export interface Values {
  /** NaN where a value is missing. */
  readonly values: Float64Array;
  readonly unit: string;
}

const MISSING = /^(|[-–—]|nan|null|nil|none|undefined|#?n\/?a|no data|\\n)$/i;
const AMOUNT = /^([+-]?[.,]?\d(?:[\d.,]|[ '’_](?=\d{3}))*(?:e[+-]?\d+)?) ?((?:[%/\p{L}][%/\p{L} ]*)?)$/iu;
const WELL_FORMED = {
  point: /^[+-]?(\d*|[1-9]\d{0,2}([, '’_]\d{2,3})*[, '’_]\d{3})(\.\d*)?(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d*|[1-9]\d{0,2}([. '’_]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};
const LONGEST_AMOUNT = 100;

export function isAmount(cell: string): boolean {
  return amountOf(cell) !== undefined;
}

export function isMissing(cell: string): boolean {
  return MISSING.test(cell);
}

/** `commaIsLikely` says that the file looks as if it came from a country that writes decimal commas. */
export function readValues(
  cells: List<string>,
  placeOf: PlaceOf,
  hint: Mark | undefined,
  commaIsLikely: boolean,
): Values {
  const refuse = (index: number, cause: string): never => {
    throw problemAt(placeOf(index), `${quoted(cells.at(index))} ${cause}`);
  };
  const mark = hint ?? markOf(cells, commaIsLikely, refuse);
  let first: { index: number; unit: string } | undefined;
  const values = numbersOf(cells, (cell, index) => {
    if (isMissing(cell)) return NaN;
    const amount = amountOf(cell) ?? refuse(index, 'is not a number.');
    if (!WELL_FORMED[mark].test(amount.digits)) refuse(index, `is not a number with a decimal ${mark}.`);
    const value = valueOf(amount, mark);
    if (value === 0) return value;
    first ??= { index, unit: amount.base };
    if (amount.base === first.unit) return value;
    const other = `${placeOf(first.index)}, ${quoted(cells.at(first.index))}`;
    return refuse(index, `is not in the unit of ${other}. Export plain numbers.`);
  });
  return { values, unit: first?.unit ?? '' };
}

/** One amount with a decimal point, such as `1.5K req/s`. */
export function readAmount(text: string): { value: number; unit: string } | undefined {
  const amount = amountOf(text.normalize('NFKC').trim());
  if (amount === undefined || amount.digits.includes(',') || !WELL_FORMED.point.test(amount.digits)) return undefined;
  return { value: valueOf(amount, 'point'), unit: amount.base };
}

function amountOf(cell: string): Amount | undefined {
  const [, digits, suffix = ''] = (cell.length <= LONGEST_AMOUNT ? AMOUNT.exec(cell) : null) ?? [];
  return digits === undefined ? undefined : { digits, ...unitOf(suffix) };
}

function valueOf({ digits, factor }: Amount, mark: Mark): number {
  const plain = mark === 'point' ? digits.replace(/[, '’_]/g, '') : digits.replace(/[. '’_]/g, '').replace(',', '.');
  // Fifteen digits drop the binary noise of the product, so that 1.1K is exactly 1100.
  return factor === 1 ? Number(plain) : Number((Number(plain) * factor).toPrecision(15));
}

function markOf(cells: List<string>, commaIsLikely: boolean, refuse: (index: number, cause: string) => never): Mark {
  const digitsOf = (cell: string): string => amountOf(cell)?.digits ?? '';
  const fits = (cell: string, mark: Mark): boolean => WELL_FORMED[mark].test(digitsOf(cell));
  if (findIndex(cells, (cell) => /[.,]/.test(cell)) < 0) return 'point';
  const telling = findIndex(cells, (cell) => fits(cell, 'point') !== fits(cell, 'comma'));
  if (telling >= 0) return fits(cells.at(telling), 'point') ? 'point' : 'comma';

  // Whatever has a mark now looks like 1.234 or 1,234. Beside a plain 950, even a point may be grouping thousands.
  const pointIsDoubtful = commaIsLikely || findIndex(cells, (cell) => /^\d{3}$/.test(digitsOf(cell))) >= 0;
  const marks = pointIsDoubtful ? /[.,]/ : /,/;
  const doubtful = findIndex(cells, (cell) => marks.test(digitsOf(cell)) && fits(cell, 'point'));
  if (doubtful >= 0) refuse(doubtful, 'may have decimals or thousands. Pass --decimal-mark point or comma.');
  return 'point';
}
