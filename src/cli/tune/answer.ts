/** What the three questions share: check every row, solve them behind a progress bar, and print. */
import { InputError } from '../../input-error.ts';
import { MOST_BINOMIAL_TERMS, TunerInputError } from '../../tuner/checks.ts';
import type { Plan } from '../../tuner/binomial-search.ts';
import type { Io, Output } from '../io.ts';
import { formatData } from '../output.ts';
import { startProgress } from '../progress.ts';
import { formatTable } from '../table.ts';
import { combinations, type Values } from './ranges.ts';
import { paragraphs } from './wording.ts';

export const FORMATS = ['table', 'json', 'yaml', 'csv'] as const;
export type Format = (typeof FORMATS)[number];

/** One line of a table, or one object of JSON. No cell holds a user's text, so CSV needs no quoting. */
type Row = Readonly<Record<string, number | string | null>>;

export interface Inquiry<Field extends string, Answer> {
  readonly fields: Record<Field, Values>;
  plan(question: Record<Field, number>): Plan<Answer>;
  /** The columns that follow the question's. */
  columns(answer: Answer): Row;
  /** A single answer, in words. */
  describe(question: Record<Field, number>, answer: Answer): string;
  /** Follows a table of many answers. */
  readonly footnote: readonly string[];
}

export async function answer<Field extends string, Answer>(
  inquiry: Inquiry<Field, Answer>,
  format: Format,
  io: Io,
): Promise<void> {
  const solved = solveAll(planAll(inquiry), io.stderr);
  const rows = solved.map(({ question, result }): Row => ({ ...question, ...inquiry.columns(result) }));
  const isRange = Object.values<Values>(inquiry.fields).some((values) => typeof values !== 'number');

  if (format === 'json' || format === 'yaml') {
    io.stdout.write(await formatData(isRange ? rows : rows[0], format));
  } else if (format === 'csv') {
    const lines = cellsOf(rows, (key) => key, '').map((cells) => `${cells.join(',')}\n`);
    io.stdout.write(lines.join(''));
  } else if (isRange) {
    io.stdout.write(formatTable(cellsOf(rows, (key) => dashed(key).toUpperCase(), '-')));
    io.stderr.write(`\n${paragraphs(...inquiry.footnote)}`);
  } else {
    for (const { question, result } of solved) io.stdout.write(inquiry.describe(question, result));
  }
}

function planAll<Field extends string, Answer>(
  inquiry: Inquiry<Field, Answer>,
): { question: Record<Field, number>; plan: Plan<Answer> }[] {
  try {
    return combinations(inquiry.fields).map((question) => ({ question, plan: inquiry.plan(question) }));
  } catch (error) {
    throw error instanceof TunerInputError ? new InputError(`--${dashed(error.field)} ${error.problem}.`) : error;
  }
}

function solveAll<Question, Answer>(
  planned: readonly { question: Question; plan: Plan<Answer> }[],
  stderr: Output,
): { question: Question; result: Answer }[] {
  const total = planned.reduce((sum, { plan }) => sum + plan.terms, 0);
  if (total > MOST_BINOMIAL_TERMS) {
    throw new InputError(
      `The ${planned.length} rows could need ${total.toExponential(1)} binomial terms together, past the limit of ` +
        `${MOST_BINOMIAL_TERMS.toExponential()}: ask for fewer rows or smaller fleets.`,
    );
  }
  const progress = startProgress(stderr, 'Summing', total);
  let done = 0;
  const solved = planned.map(({ question, plan }) => {
    const result = plan.solve((share) => progress.update(done + share * plan.terms));
    progress.update((done += plan.terms));
    return { question, result };
  });
  progress.finish();
  return solved;
}

function cellsOf(rows: readonly Row[], heading: (key: string) => string, absent: string): string[][] {
  const keys = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  return [keys.map(heading), ...rows.map((row) => keys.map((key) => String(row[key] ?? absent)))];
}

function dashed(camelCase: string): string {
  return camelCase.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}
