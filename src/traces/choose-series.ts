import { InputError } from '../input-error.ts';
import { quoted } from './trace.ts';

const MOST_LISTED = 20;

/** The only series, or the one that `--column` gives by its name, its number in the list or a part of its name. */
export function chooseSeries<T extends { readonly name: string }>(all: readonly T[], column: string | undefined): T {
  if (all.length === 0) throw new InputError('there is no series of numbers.');
  const matches = column === undefined ? all : matching(all, column);
  const [only] = matches;
  if (only !== undefined && matches.length === 1) return only;

  const problem =
    column === undefined
      ? `there are ${all.length} series`
      : `${matches.length === 0 ? 'no' : 'more than one'} series matches ${quoted(column)}`;
  const list = all.slice(0, MOST_LISTED).map(({ name }, index) => `\n  ${index + 1}  ${quoted(name)}`);
  const more = all.length > MOST_LISTED ? `\n  and ${all.length - MOST_LISTED} more` : '';
  throw new InputError(`${problem}. Choose one with --column, by name or number:${list.join('')}${more}`);
}

function matching<T extends { readonly name: string }>(all: readonly T[], column: string): readonly T[] {
  const fold = (text: string): string => text.normalize('NFKC').trim().toLowerCase();
  const wanted = fold(column);
  const ways = [
    all.filter(({ name }) => name === column),
    all.filter(({ name }) => fold(name) === wanted),
    all.filter((_, index) => String(index + 1) === wanted),
    all.filter(({ name }) => fold(name).includes(wanted)),
  ];
  return ways.find((found) => found.length > 0) ?? [];
}
