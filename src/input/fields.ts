/** Checks a value against a schema, and says for each wrong field what to write. */
import type * as z from 'zod';
import { InputError } from '../input-error.ts';
import type { FieldProblem, Path } from './place.ts';
import { unknownFields, type Hints } from './unknown-fields.ts';

const MAX_PROBLEMS = 10;

/** Whoever holds the manifest can turn each path into a line. */
export class FieldError extends InputError {
  readonly problems: readonly FieldProblem[];

  constructor(problems: readonly FieldProblem[]) {
    const shown = problems.slice(0, MAX_PROBLEMS);
    super(shown.map(describeProblem).join('; '));
    this.problems = shown;
  }
}

export function fieldError(path: Path, message: string): FieldError {
  return new FieldError([{ path, message }]);
}

export function describeProblem({ path, message }: FieldProblem): string {
  return `${path.map((key) => String(key).slice(0, 100)).join('.')}: ${message}`;
}

/**
 * `path` leads to the value. As with kubectl, an unknown field is refused as a typo, unless `unknown` is `ignore`.
 * Throws FieldError.
 */
export function check<T>(schema: z.ZodType<T>, value: unknown, path: Path, unknown: Hints | 'ignore' = {}): T {
  const result = schema.safeParse(withoutNulls(value), { error: whatToWrite });
  const problems = [
    ...(unknown === 'ignore' ? [] : unknownFields(schema, value, path, unknown)),
    ...(result.error?.issues ?? []).map((issue) => ({
      path: [...path, ...issue.path],
      message: ((issue.code === 'invalid_key' ? issue.issues[0] : undefined) ?? issue).message,
    })),
  ];
  if (result.success && problems.length === 0) return result.data;
  throw new FieldError(problems);
}

/** To Kubernetes a null is an absent field, and templates leave many. */
export function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null) return value ?? undefined;
  const present = Object.entries(value).filter(([, child]) => child !== null);
  return Object.fromEntries(present.map(([key, child]) => [key, withoutNulls(child)]));
}

function whatToWrite(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined) return 'this field is required';
  switch (issue.code) {
    case 'invalid_type':
      return `write ${asType(issue.expected, issue.input)}`;
    case 'invalid_value':
      return `write ${oneOf(issue.values)}`;
    case 'invalid_union':
      if (Array.isArray(issue.options)) return `write ${oneOf(issue.options)}`;
      // Kubernetes' only other union is of a whole number and a text.
      return typeof issue.input === 'number'
        ? `write "${issue.input}", in quotes: only a whole number may stand without them`
        : 'write a whole number or a text';
    case 'too_small':
      return `write ${issue.inclusive === false ? 'more than' : 'at least'} ${counted(issue.minimum, issue.origin)}`;
    case 'too_big':
      return `write ${issue.inclusive === false ? 'less than' : 'at most'} ${counted(issue.maximum, issue.origin)}`;
    default:
      return undefined;
  }
}

function asType(expected: string, input: unknown): string {
  const text = typeof input === 'string' ? input.trim() : '';
  switch (expected) {
    case 'number': {
      const [, digits, unit] = /^(-?\d{0,15}\.?\d{1,15}) ?([%smh]?)$/.exec(text) ?? [];
      if (digits === undefined) return 'a number';
      if (unit === '') return `${digits}, without quotes`;
      if (unit === '%') return `a plain number: as a fraction, ${text} is ${Number(`${digits}e-2`)}`;
      const seconds = Number(digits) * (unit === 'h' ? 3600 : unit === 'm' ? 60 : 1);
      return `a plain number, with no unit: in seconds, ${text} is ${seconds}`;
    }
    case 'int':
      return 'a whole number';
    case 'boolean':
      return 'true or false, without quotes';
    case 'string':
      return typeof input === 'object' ? 'a text' : 'the value in quotes';
    case 'array':
      return 'a list, with "- " before each item';
    default:
      return 'fields under it, each as "name: value"';
  }
}

function oneOf(values: readonly unknown[]): string {
  return values.join(', ').replace(/, (?=[^,]*$)/, ' or ');
}

function counted(count: number | bigint, origin: string): string {
  const noun = origin === 'array' ? ' item' : origin === 'string' ? ' character' : '';
  return `${count}${noun}${noun === '' || count === 1 ? '' : 's'}`;
}
