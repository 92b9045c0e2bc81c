/** The shape of the file that `--config` names. No message repeats a value, which might be a credential. */
import * as z from 'zod';
import { NAMESPACE_NAME } from '../../kube/resource.ts';
import { InputError } from '../../input-error.ts';
import type { Document } from '../../input/documents.ts';
import type { Place } from '../../input/place.ts';

const path = z.string().min(1, 'write the path of a file');
/** A tenant's ID is often a number. */
const headerValue = z.union([z.string(), z.int().transform(String), z.strictObject({ file: path })], {
  error: 'write a text, or {file: PATH}',
});
const headerName = z
  .string()
  .regex(/^[\w!#$%&'*+.^`|~-]+$/, 'this is not the name of a header')
  .refine(
    (name) =>
      !/^(content-length|content-type|transfer-encoding|accept-encoding|connection|upgrade|expect)$/i.test(name),
    'the operator sets this header itself',
  );

const source = z.strictObject({
  url: z.string(),
  bearerTokenFile: path.optional(),
  basicAuth: z
    .strictObject({
      username: z.union([z.string().regex(/^[^:]+$/), z.int().transform(String)], {
        error: 'write a name with no ":"',
      }),
      password: z.string({ error: 'write the password in quotes' }).optional(),
      passwordFile: path.optional(),
    })
    .refine(
      ({ password, passwordFile }) => (password === undefined) !== (passwordFile === undefined),
      'write either password or passwordFile',
    )
    .optional(),
  tls: z
    .strictObject({
      caFile: path.optional(),
      certFile: path.optional(),
      keyFile: path.optional(),
      serverName: z.string().min(1).optional(),
      insecureSkipVerify: z.boolean().optional(),
    })
    .refine(
      ({ certFile, keyFile }) => (certFile === undefined) === (keyFile === undefined),
      'certFile and keyFile go together',
    )
    .optional(),
  headers: z.record(headerName, headerValue).optional(),
  namespaces: z
    .array(z.string().regex(NAMESPACE_NAME, "write a namespace's exact name"))
    .min(1, 'list at least one namespace, or leave the key out to allow all')
    .optional(),
  timeoutSeconds: z.number().min(0.1).max(10).optional(),
  acceptWarnings: z.boolean().optional(),
});

const sourceName = z
  .string()
  .regex(/^[a-zA-Z0-9][\w.-]{0,62}$/, 'write a name of at most 63 letters, digits, "-", "_" and "."');
/** The chart's schema is made from this one, and JSON Schema drops a pattern's flags. */
export const configSchema = z.strictObject({
  prometheus: z.strictObject({ sources: z.record(sourceName, source).nullish() }).nullish(),
});

export type SourceSettings = z.output<typeof source>;

export function parseConfig({ value, place }: Document): Record<string, SourceSettings> {
  const { data, error } = configSchema.safeParse(value, {
    error: (issue) => (issue.input === undefined ? 'this key is required' : undefined),
  });
  if (data !== undefined) return data.prometheus?.sources ?? {};
  throw new InputError(
    `${error.issues
      .flatMap((issue) => describe(issue, place))
      .slice(0, 10)
      .join('; ')}.`,
  );
}

function describe(issue: z.core.$ZodIssue, place: Place): string[] {
  // `password:secret`, with its space forgotten, is all one key.
  const at = (...keys: PropertyKey[]): string =>
    `${place.at(keys).where}: ${keys.map((key) => String(key).replace(/[^\w.-].*/s, '...')).join('.')}`;
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => `${at(...issue.path, key)}: there is no such key`);
  const { message } = (issue.code === 'invalid_key' ? issue.issues[0] : undefined) ?? issue;
  return [
    issue.path.length === 0
      ? `${place.where}: write a mapping that begins with "prometheus:"`
      : `${at(...issue.path)}: ${message}`,
  ];
}
