import * as z from 'zod';
import { metric, perPodCapacity, valueIs } from './fields.ts';
import { source } from './source.ts';

export const external = source({
  description: 'A metric from outside the cluster, from external.metrics.k8s.io. Its series are summed.',
  perPod: false,
  name: ({ metric }) => metric.name,
  schema: z.object({ metric, capacity: perPodCapacity, valueIs }),
});
