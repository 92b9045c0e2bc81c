import { InputError } from '../input-error.ts';
import { quoted, type TraceHints } from './trace.ts';

export interface Choice {
  readonly name: string;
  /** What the user may give in place of the name. By default, its place in the list. */
  readonly number?: number;
}

const MOST_LISTED = 20;
/** Names are shown whole, because long ones often differ only at the end. */
const LONGEST_NAME = 2000;

/** The series that `--column` matches, or all. Only `--sum` allows several. */
export function chooseSeries<T extends Choice>(all: readonly T[], { column, sum }: TraceHints): readonly T[] {
  if (all.length === 0) throw new InputError('there is no series of numbers.');
  const matches = column === undefined ? all : matching(all, column);
  if (matches.length === 1 || (matches.length > 1 && sum)) return matches;

  const problem =
    column === undefined
      ? `there are ${all.length} series`
      : `${matches.length === 0 ? 'no' : 'more than one'} series matches ${quoted(column)}`;
  const adding = matches.length > 1 ? ' --sum adds them up.' : '';
  throw new InputError(`${problem}.${adding} Choose one with --column, by name or number:${listOf(all)}`);
}

export function listOf(all: readonly Choice[]): string {
  const list = all
    .slice(0, MOST_LISTED)
    .map(({ name, number }, index) => `\n  ${number ?? index + 1}  ${quoted(name, LONGEST_NAME)}`);
  return list.join('') + (all.length > MOST_LISTED ? `\n  and ${all.length - MOST_LISTED} more` : '');
}

/** By name, by number (1 is always the first), by a word of the name (so that web-1 is not web-10), or else by any part of it. */
export function matching<T extends Choice>(all: readonly T[], given: string): readonly T[] {
  const fold = (text: string): string => text.normalize('NFKC').trim().toLowerCase();
  const wanted = fold(given);
  const spaced = (text: string): string => ` ${text.replace(/[\s{},=:"]+/g, ' ').trim()} `;
  const ways = [
    all.filter(({ name }) => name === given),
    all.filter(({ name }) => fold(name) === wanted),
    all.filter(({ number }, index) => String(number ?? index + 1) === wanted),
    wanted === '1' ? all.slice(0, 1) : [],
    all.filter(({ name }) => spaced(fold(name)).includes(spaced(wanted))),
    all.filter(({ name }) => fold(name).includes(wanted)),
  ];
  return ways.find((found) => found.length > 0) ?? [];
}
