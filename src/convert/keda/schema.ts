/** A KEDA ScaledObject, with KEDA's defaults. */
import * as z from 'zod';
import { SCALED_OBJECT } from '../../api/autoscalers.ts';
import { objectSchema } from '../../input/object.ts';
import { behavior, reference } from '../hpa/schema.ts';

const count = z.int32().min(0);

const trigger = z.object({
  type: z.string(),
  name: z.string().optional(),
  /** Its keys depend on the type. */
  metadata: z.record(z.string(), z.string()),
  metricType: z.enum(['AverageValue', 'Value', 'Utilization']).optional(),
  useCachedMetrics: z.boolean().optional(),
  authenticationRef: z.object({ name: z.string(), kind: z.string().optional() }).optional(),
});

const spec = z.object({
  scaleTargetRef: reference.extend({
    kind: reference.shape.kind.default('Deployment'),
    envSourceContainerName: z.string().optional(),
  }),
  pollingInterval: count.default(30),
  cooldownPeriod: count.default(300),
  initialCooldownPeriod: count.default(0),
  idleReplicaCount: count.optional(),
  minReplicaCount: count.default(0),
  maxReplicaCount: count.min(1).default(100),
  fallback: z
    .object({
      failureThreshold: count,
      replicas: count,
      behavior: z.string().default('static'),
    })
    .optional(),
  advanced: z
    .object({
      restoreToOriginalReplicaCount: z.boolean().optional(),
      horizontalPodAutoscalerConfig: z
        .object({ name: z.string().optional(), behavior: behavior.optional() })
        .optional(),
      scalingModifiers: z.looseObject({ formula: z.string().optional() }).optional(),
    })
    .prefault({}),
  triggers: z.array(trigger).min(1),
});

export const scaledObject = objectSchema(
  SCALED_OBJECT,
  ['keda.sh/v1alpha1'],
  spec.refine((self) => self.minReplicaCount <= self.maxReplicaCount, {
    error: 'write a minReplicaCount that is at most maxReplicaCount',
    path: ['minReplicaCount'],
  }),
);

export type ScaledObject = z.output<typeof scaledObject>;
export type Trigger = z.output<typeof trigger>;

/** A trigger's settings are all texts. */
export const numberText = z
  .string()
  .regex(/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i, 'write a number in quotes, such as "2.5"')
  .transform(Number);
export const flagText = z.stringbool({
  truthy: ['true', 't', '1'],
  falsy: ['false', 'f', '0'],
  error: 'write "true" or "false"',
});
