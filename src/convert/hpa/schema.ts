/** The spec of an autoscaling/v2 HorizontalPodAutoscaler. As in kubectl, an unknown field is refused as a typo. */
import * as z from 'zod';
import { InputError } from '../../input-error.ts';
import { parseQuantity } from '../../kube/quantity.ts';

const NOT_A_QUANTITY = 'write a quantity, such as 100, 500m or 2Gi';
export const quantity = z
  .union([z.number(), z.string().trim()], { error: NOT_A_QUANTITY })
  .refine((value) => (parseQuantity(value) ?? -1) >= 0, NOT_A_QUANTITY);

export const selector = z.strictObject({
  matchLabels: z.record(z.string(), z.string()).optional(),
  matchExpressions: z
    .array(
      z.strictObject({
        key: z.string(),
        operator: z.enum(['In', 'NotIn', 'Exists', 'DoesNotExist']),
        values: z.array(z.string()).optional(),
      }),
    )
    .optional(),
});

export const reference = z.strictObject({
  apiVersion: z.string().optional(),
  kind: z.string().regex(/^[a-z][a-z\d-]*$/i, 'write the name of a kind, such as Deployment'),
  name: z.string().regex(/^\S*$/, 'write a name with no spaces'),
});
export const percentage = z.int().min(1);

const metric = z.strictObject({ name: z.string(), selector: selector.optional() });
const target = z.strictObject({
  type: z.enum(['Utilization', 'Value', 'AverageValue']),
  averageUtilization: percentage.optional(),
  averageValue: quantity.optional(),
  value: quantity.optional(),
});

const metricSpec = z.discriminatedUnion('type', [
  z.strictObject({ type: z.literal('Resource'), resource: z.strictObject({ name: z.string(), target }) }),
  z.strictObject({
    type: z.literal('ContainerResource'),
    containerResource: z.strictObject({ name: z.string(), container: z.string(), target }),
  }),
  z.strictObject({ type: z.literal('Pods'), pods: z.strictObject({ metric, target }) }),
  z.strictObject({ type: z.literal('Object'), object: z.strictObject({ describedObject: reference, metric, target }) }),
  z.strictObject({ type: z.literal('External'), external: z.strictObject({ metric, target }) }),
]);

const rules = z.strictObject({
  stabilizationWindowSeconds: z.int().min(0).max(3600).optional(),
  selectPolicy: z.enum(['Max', 'Min', 'Disabled']).optional(),
  policies: z
    .array(
      z.strictObject({
        type: z.enum(['Pods', 'Percent']),
        value: z.int().min(1),
        periodSeconds: z.int().min(1).max(1800),
      }),
    )
    .min(1)
    .optional(),
  tolerance: quantity.optional(),
});

export const behavior = z.strictObject({ scaleUp: rules.optional(), scaleDown: rules.optional() });

/** The fields that every version has. */
export const commonSpec = z.strictObject({
  scaleTargetRef: reference,
  minReplicas: z.int().min(0).default(1),
  maxReplicas: z.int().min(1),
});

export const hpaSpec = commonSpec.extend({ metrics: z.array(metricSpec).default([]), behavior: behavior.optional() });

export type HpaSpec = z.output<typeof hpaSpec>;
export type HpaMetric = z.output<typeof metricSpec>;
export type HpaTarget = z.output<typeof target>;
export type HpaRules = z.output<typeof rules>;

/** `path` is how messages call the value. Throws InputError. */
export function check<T>(schema: z.ZodType<T>, value: unknown, path: string): T {
  const result = schema.safeParse(withoutNulls(value), {
    error: (issue) => (issue.input === undefined ? 'this field is required' : undefined),
  });
  if (result.success) return result.data;
  const problems = result.error.issues.flatMap((issue) => {
    const at = [path, ...issue.path].join('.');
    if (issue.code !== 'unrecognized_keys') return [`${at}: ${issue.message}`];
    return issue.keys.map((key) => `${at}.${key.slice(0, 100)}: there is no such field in this apiVersion`);
  });
  throw new InputError(problems.slice(0, 10).join('; '));
}

/** To Kubernetes a null is an absent field, and templates leave many. */
function withoutNulls(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutNulls);
  if (typeof value !== 'object' || value === null) return value ?? undefined;
  const present = Object.entries(value).filter(([, child]) => child !== null);
  return Object.fromEntries(present.map(([key, child]) => [key, withoutNulls(child)]));
}
