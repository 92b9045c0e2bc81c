/** A validation rule is written once, beside its field, for both the API server (CEL) and files read offline. */
import * as z from 'zod';

export const MAX_REPLICAS = 1_000_000;

export interface Rule<T> {
  /** CEL over `self`. */
  readonly cel: string;
  /** The same test in TypeScript. A cluster test checks that the two agree. */
  readonly holds: (self: T) => boolean;
  /** Says what to write. */
  readonly message: string;
  /** A better message, made from the wrong value. Where it is empty, `message` is shown. */
  readonly celMessage?: string;
  /** The child field to blame. */
  readonly field?: string;
}

export function withRules<Schema extends z.ZodType>(schema: Schema, ...rules: Rule<z.output<Schema>>[]): Schema {
  const checked = rules.reduce(
    (result, { holds, message, field }) => result.refine(holds, { error: message, path: field?.split('.') }),
    schema,
  );
  return checked.meta({
    ...schema.meta(),
    'x-kubernetes-validations': rules.map(({ cel, message, celMessage, field }) => ({
      rule: cel,
      message,
      messageExpression: celMessage,
      fieldPath: field && `.${field}`,
    })),
  });
}

export function whole(least: number, most: number): z.ZodInt {
  return z.int().min(least).max(most);
}

/**
 * Before 1.34, `type(self) == int`, `isQuantity` and `quantity` are each priced for a string of 3 MiB, and over 16
 * metrics a rule can afford one of them. What is no quantity fails in `quantity`, and still gets the rule's message.
 */
export function quantity(): z.ZodUnion<readonly [z.ZodInt, z.ZodString]> {
  return z.union([z.int(), z.string().max(64)]).meta({ 'x-kubernetes-int-or-string': true });
}

/** A name that becomes one segment of a URL's path. */
export function pathSegment(what: string): z.ZodString {
  return withRules(z.string().min(1).max(253), {
    cel: "!(self in ['.', '..']) && !self.contains('/') && !self.contains('%')",
    holds: (self) => !/^\.\.?$|[/%]/.test(self),
    message: `write only the ${what}, with no "/" or "%"`,
  });
}

/** As in the HPA, the core group's `v1` may be written `/v1`. */
export function apiVersion(): z.ZodString {
  return withRules(z.string().max(317), {
    cel: "self.matches('^(([a-z0-9][a-z0-9.-]*)?/)?[a-z][a-z0-9]*$')",
    holds: (self) => /^(([a-z0-9][a-z0-9.-]*)?\/)?[a-z][a-z0-9]*$/.test(self),
    message: 'write a group and version, such as apps/v1',
  });
}

export function desiredLoad(): z.ZodNumber {
  return withRules(z.number(), {
    cel: 'self > 0.0 && self < 10.0',
    holds: (self) => self > 0 && self < 10,
    message: "desiredLoad is a fraction of one pod's capacity, above 0 and under 10: for 70% write 0.7",
    celMessage:
      "self >= 10.0 && self < 1000.0 ? 'desiredLoad is a fraction, not a percentage: for %s%% write %s'.format([self, self / 100.0]) : ''",
  });
}
