import { check, FieldError } from '../input/fields.ts';
import { scalerSpec, type ScalerSpec } from './spec.ts';

export type ParsedSpec =
  { readonly kind: 'valid'; readonly spec: ScalerSpec } | { readonly kind: 'invalid'; readonly message: string };

/**
 * Checks a spec as the API server would, and fills in its defaults. In a user's file an unknown field is a
 * typo, to be refused; in a stored object it comes from a newer CRD, and is ignored.
 */
export function parseSpec(input: unknown, unknownFields: 'refuse' | 'ignore'): ParsedSpec {
  try {
    return { kind: 'valid', spec: check(scalerSpec, input, ['spec'], unknownFields === 'ignore' ? 'ignore' : {}) };
  } catch (error) {
    if (!(error instanceof FieldError)) throw error;
    return { kind: 'invalid', message: error.message };
  }
}
