/** Reads a HorizontalPodAutoscaler of any version into the shape of autoscaling/v2. */
import * as z from 'zod';
import { HPA } from '../../api/autoscalers.ts';
import { check, fieldError, withoutNulls } from '../../input/fields.ts';
import type { Manifest } from '../../input/manifests.ts';
import { checkObject, objectSchema, type KubeObject } from '../../input/object.ts';
import { oldMetrics } from './old-metrics.ts';
import { behavior, commonSpec, hpaSpec, percentage, quantity, type HpaMetric, type HpaSpec } from './schema.ts';

/** Older versions keep the fields that they lack in annotations with this prefix. */
const FIELD_ANNOTATION = 'autoscaling.alpha.kubernetes.io/';
const DEFAULT_CPU_PERCENT = 80;

const VERSIONS = ['v2', 'v2beta2', 'v2beta1', 'v1'].map((version) => `autoscaling/${version}`);
const v2 = objectSchema(HPA, VERSIONS, hpaSpec);
const v2beta1 = objectSchema(HPA, VERSIONS, commonSpec.extend({ metrics: oldMetrics }));
const v1 = objectSchema(HPA, VERSIONS, commonSpec.extend({ targetCPUUtilizationPercentage: percentage.optional() }));
const optionalBehavior = behavior.optional();

const ONLY_IN_V2 = 'It belongs under spec, with "apiVersion: autoscaling/v2"';
const HINTS = { metrics: ONLY_IN_V2, behavior: ONLY_IN_V2 };

/** Its spec has at least one metric. `behavior` is as it was written, without defaults. */
export type Hpa = KubeObject<HpaSpec>;

type Annotations = Hpa['metadata']['annotations'];

/** Throws FieldError. */
export function parseHpa(manifest: Manifest): Hpa {
  // Charts leave other versions' fields empty, and `kubectl apply` drops those.
  const { metadata, spec } = asV2({ ...manifest, object: withoutNulls(manifest.object) as Manifest['object'] });
  return { metadata, spec: spec.metrics.length > 0 ? spec : { ...spec, metrics: [cpuAt(DEFAULT_CPU_PERCENT)] } };
}

function asV2(manifest: Manifest): Hpa {
  switch (manifest.object.apiVersion) {
    case 'autoscaling/v1': {
      const { metadata, spec } = checkObject(v1, manifest, HINTS);
      const { targetCPUUtilizationPercentage: percent, ...common } = spec;
      const others = jsonAnnotation(oldMetrics, metadata.annotations, 'metrics');
      const metrics = percent === undefined ? others : [...others, cpuAt(percent)];
      return { metadata, spec: withBehavior({ ...common, metrics }, metadata.annotations) };
    }
    case 'autoscaling/v2beta1': {
      const { metadata, spec } = checkObject(v2beta1, manifest, HINTS);
      return { metadata, spec: withBehavior(spec, metadata.annotations) };
    }
    case 'autoscaling/v2beta2': {
      const { metadata, spec } = checkObject(v2, manifest);
      return { metadata, spec: withTolerances(spec, metadata.annotations) };
    }
    default:
      return checkObject(v2, manifest);
  }
}

function cpuAt(averageUtilization: number): HpaMetric {
  return { type: 'Resource', resource: { name: 'cpu', target: { type: 'Utilization', averageUtilization } } };
}

function withBehavior(spec: HpaSpec, annotations: Annotations): HpaSpec {
  return withTolerances({ ...spec, behavior: jsonAnnotation(optionalBehavior, annotations, 'behavior') }, annotations);
}

function withTolerances(spec: HpaSpec, annotations: Annotations): HpaSpec {
  let { behavior } = spec;
  for (const [direction, name] of [
    ['scaleUp', 'scale-up-tolerance'],
    ['scaleDown', 'scale-down-tolerance'],
  ] as const) {
    const key = FIELD_ANNOTATION + name;
    const tolerance = check(quantity.optional(), annotations[key], ['metadata', 'annotations', key], 'ignore');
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
    throw fieldError(['metadata', 'annotations', key], 'the annotation is not valid JSON');
  }
  return check(schema, value, ['metadata', 'annotations', key]);
}
