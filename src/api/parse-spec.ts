import { scalerSpec, type ScalerSpec } from './spec.ts';

export type ParsedSpec =
  { readonly kind: 'valid'; readonly spec: ScalerSpec } | { readonly kind: 'invalid'; readonly message: string };

/**
 * Checks a spec as the API server would, and fills in its defaults. In a user's file an unknown field is a
 * typo, to be refused; in a stored object it comes from a newer CRD, and is ignored.
 */
export function parseSpec(input: unknown, unknownFields: 'refuse' | 'ignore'): ParsedSpec {
  const { data, error } = scalerSpec.safeParse(input, {
    error: (issue) => (issue.input === undefined ? 'this field is required' : undefined),
  });
  const problems =
    error?.issues.map(({ path, message }) => `${['spec', ...path].join('.')}: ${message}`) ??
    (unknownFields === 'refuse' ? dropped(input, data, 'spec').map((path) => `${path}: there is no such field`) : []);
  return data !== undefined && problems.length === 0
    ? { kind: 'valid', spec: data }
    : { kind: 'invalid', message: problems.join('; ') };
}

function dropped(input: unknown, output: unknown, path: string): string[] {
  if (!isRecord(input) || !isRecord(output)) return [];
  return Object.keys(input).flatMap((key) =>
    Object.hasOwn(output, key) ? dropped(input[key], output[key], `${path}.${key}`) : [`${path}.${key}`],
  );
}

function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null;
}
