/** Reads a HorizontalPodAutoscaler of any version into the shape of autoscaling/v2. */
import * as z from 'zod';
import { InputError } from '../../input-error.ts';
import type { Manifest } from '../../input/manifests.ts';
import { oldMetrics } from './old-metrics.ts';
import { behavior, check, commonSpec, hpaSpec, percentage, quantity, type HpaMetric, type HpaSpec } from './schema.ts';

/** Older versions keep the fields that they lack in annotations with this prefix. */
export const FIELD_ANNOTATION = 'autoscaling.alpha.kubernetes.io/';
const DEFAULT_CPU_PERCENT = 80;

const texts = z.record(z.string(), z.string({ error: 'write the value in quotes' })).default({});
const metadata = z.object({
  name: z
    .string()
    .max(253)
    .regex(
      /^[a-z0-9]([-a-z0-9]*[a-z0-9])?(\.[a-z0-9]([-a-z0-9]*[a-z0-9])?)*$/,
      'write lower-case letters, digits, "-" and "."',
    ),
  namespace: z
    .string()
    .regex(/^([a-z0-9]([-a-z0-9]{0,61}[a-z0-9])?)?$/, 'write lower-case letters, digits and "-"')
    .optional(),
  labels: texts,
  annotations: texts,
  ownerReferences: z.array(z.object({ kind: z.string(), name: z.string() })).default([]),
});

export interface Hpa {
  readonly metadata: z.output<typeof metadata>;
  /** It has at least one metric. `behavior` is as it was written, without defaults. */
  readonly spec: HpaSpec;
}

type Annotations = Hpa['metadata']['annotations'];

export function isHpa({ object }: Manifest): boolean {
  return object.kind === 'HorizontalPodAutoscaler';
}

/** Throws InputError, whose message names the field and leaves it to the caller to name the manifest. */
export function parseHpa({ object }: Manifest): Hpa {
  const meta = check(metadata, object.metadata, 'metadata');
  const spec = specOf(object.apiVersion, object.spec, meta.annotations);
  return { metadata: meta, spec: spec.metrics.length > 0 ? spec : { ...spec, metrics: [cpuAt(DEFAULT_CPU_PERCENT)] } };
}

function specOf(apiVersion: unknown, spec: unknown, annotations: Annotations): HpaSpec {
  switch (apiVersion) {
    case 'autoscaling/v2':
      return check(hpaSpec, spec, 'spec');
    case 'autoscaling/v2beta2':
      return withTolerances(check(hpaSpec, spec, 'spec'), annotations);
    case 'autoscaling/v2beta1':
      return withBehavior(check(commonSpec.extend({ metrics: oldMetrics }), spec, 'spec'), annotations);
    case 'autoscaling/v1': {
      const v1Spec = commonSpec.extend({ targetCPUUtilizationPercentage: percentage.optional() });
      const { targetCPUUtilizationPercentage: percent, ...common } = check(v1Spec, spec, 'spec');
      const others = jsonAnnotation(oldMetrics, annotations, 'metrics');
      return withBehavior(
        { ...common, metrics: percent === undefined ? others : [...others, cpuAt(percent)] },
        annotations,
      );
    }
    default:
      throw new InputError('apiVersion: write autoscaling/v2, v2beta2, v2beta1 or v1');
  }
}

function cpuAt(averageUtilization: number): HpaMetric {
  return { type: 'Resource', resource: { name: 'cpu', target: { type: 'Utilization', averageUtilization } } };
}

function withBehavior(spec: HpaSpec, annotations: Annotations): HpaSpec {
  return withTolerances(
    { ...spec, behavior: jsonAnnotation(behavior.optional(), annotations, 'behavior') },
    annotations,
  );
}

function withTolerances(spec: HpaSpec, annotations: Annotations): HpaSpec {
  let { behavior } = spec;
  for (const [direction, name] of [
    ['scaleUp', 'scale-up-tolerance'],
    ['scaleDown', 'scale-down-tolerance'],
  ] as const) {
    const key = FIELD_ANNOTATION + name;
    const tolerance = check(quantity.optional(), annotations[key], key);
    if (tolerance !== undefined) behavior = { ...behavior, [direction]: { ...behavior?.[direction], tolerance } };
  }
  return { ...spec, behavior };
}

function jsonAnnotation<T>(schema: z.ZodType<T>, annotations: Annotations, name: 'metrics' | 'behavior'): T {
  const key = FIELD_ANNOTATION + name;
  const text = annotations[key];
  let value: unknown;
  try {
    // The API server writes the behavior with Go's field names: `ScaleUp`.
    const json = name === 'behavior' ? text?.replace(/"[A-Z](?=\w*"\s*:)/g, (start) => start.toLowerCase()) : text;
    value = json === undefined ? undefined : JSON.parse(json);
  } catch {
    throw new InputError(`${key}: the annotation is not valid JSON`);
  }
  return check(schema, value, key);
}
