import * as z from 'zod';
import { capacity, HOW_TO_WRITE } from './fields.ts';
import { source } from './source.ts';

export const resource = source({
  description: 'CPU or memory of each pod, from metrics.k8s.io.',
  perPod: true,
  name: ({ container, name }) => [container, name].filter(Boolean).join('/'),
  schema: z.object({
    name: z.enum(['cpu', 'memory']).describe('The resource to measure.'),
    container: z.string().min(1).max(63).optional().describe('Measure this container only, not the whole pod.'),
    capacity: capacity
      .optional()
      .describe(`The usage that counts as a load of 1; by default, the request. ${HOW_TO_WRITE}`),
  }),
});
