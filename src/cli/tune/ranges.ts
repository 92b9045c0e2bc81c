/** An option that takes one value, or a range `FROM:TO:STEP` with both ends included. */
import { InvalidArgumentError } from 'commander';
import { InputError } from '../../input-error.ts';
import { withoutNoise } from '../../tuner/steps.ts';

const MOST_ROWS = 10_000;

export type Values = number | readonly number[];

export function valueOrRange(parse: (text: string) => number): (text: string) => Values {
  return (text) => {
    if (!text.includes(':')) return parse(text);
    const [from, to, step, ...rest] = text.split(':').map(parse);
    if (from === undefined || to === undefined || step === undefined || rest.length > 0) {
      throw new InvalidArgumentError('Write a range as FROM:TO:STEP, such as 25:1000:5.');
    }
    if (step <= 0 || to < from) throw new InvalidArgumentError('Write a range that rises, with a step above 0.');
    // (0.15 − 0.05)/0.005 falls just short of 20, and 0.15 must not be lost to that.
    const length = Math.floor((to - from) / step + 1e-6) + 1;
    if (length > MOST_ROWS) throw new InvalidArgumentError(`A range may hold at most ${MOST_ROWS} values.`);
    return Array.from({ length }, (_, index) => withoutNoise(from + index * step));
  };
}

/** Every way to pick one value for each field. The last field changes fastest. */
export function combinations<Field extends string>(fields: Record<Field, Values>): Record<Field, number>[] {
  const choices = Object.entries<Values>(fields).map(([field, values]) => ({ field, values: [values].flat() }));
  const count = choices.reduce((product, { values }) => product * values.length, 1);
  if (count > MOST_ROWS) throw new InputError(`The ranges give ${count} rows together, and the limit is ${MOST_ROWS}.`);
  return choices.reduce(
    (rows, { field, values }) => rows.flatMap((row) => values.map((value) => ({ ...row, [field]: value }))),
    [{} as Record<Field, number>],
  );
}
