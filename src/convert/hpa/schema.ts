/** The spec of an autoscaling/v2 HorizontalPodAutoscaler. */
import * as z from 'zod';
import { parseQuantity } from '../../kube/quantity.ts';

const NOT_A_QUANTITY = 'write a quantity, such as 100, 500m or 2Gi';
export const quantity = z
  .union([z.number(), z.string().trim()], { error: NOT_A_QUANTITY })
  .refine((value) => (parseQuantity(value) ?? -1) >= 0, NOT_A_QUANTITY);

export const selector = z.object({
  matchLabels: z.record(z.string(), z.string()).optional(),
  matchExpressions: z
    .array(
      z.object({
        key: z.string(),
        operator: z.enum(['In', 'NotIn', 'Exists', 'DoesNotExist']),
        values: z.array(z.string()).optional(),
      }),
    )
    .optional(),
});

export const reference = z.object({
  apiVersion: z.string().optional(),
  kind: z.string().regex(/^[a-z][a-z\d-]*$/i, 'write the name of a kind, such as Deployment'),
  name: z.string().regex(/^\S*$/, 'write a name with no spaces'),
});
export const percentage = z.int32().min(1);

const metric = z.object({ name: z.string(), selector: selector.optional() });
const target = z.object({
  type: z.enum(['Utilization', 'Value', 'AverageValue']),
  averageUtilization: percentage.optional(),
  averageValue: quantity.optional(),
  value: quantity.optional(),
});

function targetWithout(field: 'averageUtilization' | 'value'): typeof target {
  return target.refine((self) => self[field] === undefined || self.averageValue === undefined, {
    error: `write either ${field} or averageValue`,
    path: ['averageValue'],
  });
}
const resource = z.object({ name: z.string().min(1), target: targetWithout('averageUtilization') });

const metricSpec = z.discriminatedUnion('type', [
  z.object({ type: z.literal('Resource'), resource }),
  z.object({
    type: z.literal('ContainerResource'),
    containerResource: resource.extend({ container: z.string() }),
  }),
  z.object({ type: z.literal('Pods'), pods: z.object({ metric, target }) }),
  z.object({ type: z.literal('Object'), object: z.object({ describedObject: reference, metric, target }) }),
  z.object({ type: z.literal('External'), external: z.object({ metric, target: targetWithout('value') }) }),
]);

const rules = z.object({
  stabilizationWindowSeconds: z.int().min(0).max(3600).optional(),
  selectPolicy: z.enum(['Max', 'Min', 'Disabled']).optional(),
  policies: z
    .array(
      z.object({
        type: z.enum(['Pods', 'Percent']),
        value: z.int().min(1),
        periodSeconds: z.int().min(1).max(1800),
      }),
    )
    .min(1)
    .optional(),
  tolerance: quantity.optional(),
});

export const behavior = z.object({ scaleUp: rules.optional(), scaleDown: rules.optional() });

/** The fields that every version has. */
export const commonSpec = z.object({
  scaleTargetRef: reference,
  minReplicas: z.int().min(0).default(1),
  maxReplicas: z.int32().min(1),
});

export const hpaSpec = commonSpec.extend({ metrics: z.array(metricSpec).default([]), behavior: behavior.optional() });

export type HpaSpec = z.output<typeof hpaSpec>;
export type HpaMetric = z.output<typeof metricSpec>;
export type HpaTarget = z.output<typeof target>;
export type HpaRules = z.output<typeof rules>;
export type HpaReference = z.output<typeof reference>;
