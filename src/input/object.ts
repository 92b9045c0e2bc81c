/** What the API server asks of every object, whatever its kind. */
import * as z from 'zod';
import { InputError } from '../input-error.ts';
import { NAMESPACE_NAME } from '../kube/resource.ts';
import { check, describeProblem, FieldError } from './fields.ts';
import type { Manifest } from './manifests.ts';
import type { Hints } from './unknown-fields.ts';

const MAX_ANNOTATION_BYTES = 256 * 2 ** 10;
const SUBDOMAIN = /^(?=.{1,253}$)[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/;
const AS_NAME = 'write at most 253 lower-case letters, digits, "-" and "."';
const WORD = /^[A-Za-z0-9]([-\w.]{0,61}[A-Za-z0-9])?$/;
const AS_WORD = 'at most 63 letters, digits, "-", "_" and ".", with a letter or digit at each end';
const AS_KEY = `write a key of ${AS_WORD}. It may follow a prefix such as example.com/`;

function isKey(key: string): boolean {
  const slash = key.indexOf('/');
  return WORD.test(key.slice(slash + 1)) && (slash < 0 || SUBDOMAIN.test(key.slice(0, slash)));
}

const key = z.string().refine(isKey, AS_KEY);
const time = z.iso.datetime({ offset: true, error: 'write a time such as 2030-01-31T08:00:00Z' });

const annotations = z
  .record(
    z.string().refine((name) => isKey(name.toLowerCase()), AS_KEY),
    z.string(),
  )
  .refine(
    (all) => Buffer.byteLength(Object.entries(all).flat().join('')) <= MAX_ANNOTATION_BYTES,
    'write at most 256 KiB of annotations',
  );

const owner = z.object({
  apiVersion: z.string().min(1),
  kind: z.string().min(1),
  name: z.string().min(1),
  uid: z.string().min(1),
  controller: z.boolean().optional(),
  blockOwnerDeletion: z.boolean().optional(),
});

const metadata = z.object({
  name: z.string().regex(SUBDOMAIN, AS_NAME),
  namespace: z
    .string()
    .refine((name) => name === '' || NAMESPACE_NAME.test(name), 'write at most 63 lower-case letters, digits and "-"')
    .optional(),
  labels: z
    .record(
      key,
      z.string().refine((value) => value === '' || WORD.test(value), `write ${AS_WORD}`),
    )
    .default({}),
  annotations: annotations.default({}),
  ownerReferences: z.array(owner).default([]),
  finalizers: z.array(key).optional(),
  generateName: z
    .string()
    .refine((start) => SUBDOMAIN.test(`${start}x`), AS_NAME)
    .optional(),
  uid: z.string().optional(),
  resourceVersion: z.string().optional(),
  selfLink: z.string().optional(),
  generation: z.int().min(0).optional(),
  creationTimestamp: time.optional(),
  deletionTimestamp: time.optional(),
  deletionGracePeriodSeconds: z.int().optional(),
  managedFields: z.array(z.unknown()).optional(),
});

export type ObjectMetadata = z.output<typeof metadata>;

export interface KubeObject<Spec> {
  readonly metadata: ObjectMetadata;
  readonly spec: Spec;
}

export function objectSchema<Spec>(
  kind: string,
  apiVersions: string[],
  spec: z.ZodType<Spec>,
): z.ZodType<KubeObject<Spec>> {
  const status = z.looseObject({}).optional();
  return z.object({ apiVersion: z.enum(apiVersions), kind: z.literal(kind), metadata, spec, status });
}

/** Throws FieldError. */
export function checkObject<T>(schema: z.ZodType<T>, { object, place }: Manifest, hints?: Hints): T {
  // kubectl takes the last of two equal keys. Charts rely on that for labels; elsewhere it loses a setting.
  const repeated = [...place.repeatedKeys()].filter(([first, , third]) => first !== 'metadata' || third === undefined);
  if (repeated.length === 0) return check(schema, object, [], hints);
  throw new FieldError(repeated.map((path) => ({ path, message: 'this field is written twice. Keep one' })));
}

/** What an error says about a manifest, field by field, each with its line. Rethrows any that is not an InputError. */
export function problemsIn({ place }: Manifest, error: unknown): { where: string; text: string }[] {
  if (!(error instanceof InputError)) throw error;
  if (!(error instanceof FieldError)) return [{ where: place.where, text: error.message }];
  return error.problems.map((problem) => ({ where: place.at(problem.path).where, text: describeProblem(problem) }));
}

/** For messages. It must also name a manifest that is wrong. */
export function nameOf({ object }: Manifest): string {
  const { namespace, name } = Object(object.metadata) as Record<string, unknown>;
  if (typeof name !== 'string') return `a ${object.kind.slice(0, 63)}`;
  return (typeof namespace === 'string' && namespace !== '' ? `${namespace}/${name}` : name).slice(0, 320);
}
