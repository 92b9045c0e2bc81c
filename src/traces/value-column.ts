/** Reads a column of values as a whole, because one cell may not show whether 1,234 is more than a thousand. */
import { problemAt, quoted, type PlaceOf, type TraceHints } from './trace.ts';
import { unitOf, type Unit } from './units.ts';

type Mark = NonNullable<TraceHints['decimalMark']>;

interface Amount extends Unit {
  /** With its sign, marks and exponent. */
  readonly digits: string;
}

export interface Values {
  /** NaN where a value is missing. */
  readonly values: readonly number[];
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
  cells: readonly string[],
  placeOf: PlaceOf,
  hint: Mark | undefined,
  commaIsLikely: boolean,
): Values {
  const refuse = (index: number, cause: string): never => {
    throw problemAt(placeOf(index), `${quoted(cells[index] ?? '')} ${cause}`);
  };
  const amounts = cells.map((cell, index) =>
    isMissing(cell) ? undefined : (amountOf(cell) ?? refuse(index, 'is not a number.')),
  );
  const mark = hint ?? markOf(amounts, commaIsLikely, refuse);
  const values = amounts.map((amount, index) => {
    if (amount === undefined) return NaN;
    if (!WELL_FORMED[mark].test(amount.digits)) refuse(index, `is not a number with a decimal ${mark}.`);
    return valueOf(amount, mark);
  });

  const first = values.findIndex((value) => value > 0);
  const unit = amounts[first]?.base ?? '';
  const other = amounts.findIndex((amount, index) => amount && amount.base !== unit && values[index] !== 0);
  if (first >= 0 && other >= 0) {
    refuse(other, `is not in the unit of ${placeOf(first)}, ${quoted(cells[first] ?? '')}. Export plain numbers.`);
  }
  return { values, unit };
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

function markOf(
  amounts: readonly (Amount | undefined)[],
  commaIsLikely: boolean,
  refuse: (index: number, cause: string) => never,
): Mark {
  const fits = (amount: Amount | undefined, mark: Mark): boolean => !amount || WELL_FORMED[mark].test(amount.digits);
  const telling = amounts.find((amount) => fits(amount, 'point') !== fits(amount, 'comma'));
  if (telling !== undefined) return fits(telling, 'point') ? 'point' : 'comma';

  // Whatever has a mark now looks like 1.234 or 1,234. Beside a plain 950, even a point may be grouping thousands.
  const pointIsDoubtful = commaIsLikely || amounts.some((amount) => /^\d{3}$/.test(amount?.digits ?? ''));
  const doubtful = amounts.findIndex(
    (amount) => fits(amount, 'point') && (pointIsDoubtful ? /[.,]/ : /,/).test(amount?.digits ?? ''),
  );
  if (doubtful >= 0) refuse(doubtful, 'may have decimals or thousands. Pass --decimal-mark point or comma.');
  return 'point';
}
