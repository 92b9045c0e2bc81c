import * as z from 'zod';
import { metric, perPodCapacity } from './fields.ts';
import { source } from './source.ts';

export const pods = source({
  description: 'A metric of each pod, from custom.metrics.k8s.io.',
  perPod: true,
  name: ({ metric }) => metric.name,
  schema: z.object({ metric, capacity: perPodCapacity }),
});
