import * as z from 'zod';
import { apiVersion, pathSegment } from '../rules.ts';
import { metric, perPodCapacity, valueIs } from './fields.ts';
import { source } from './source.ts';

export const object = source({
  description: 'A metric of one object, such as an Ingress, from custom.metrics.k8s.io.',
  perPod: false,
  name: ({ metric }) => metric.name,
  schema: z.object({
    describedObject: z
      .object({
        apiVersion: apiVersion().default('v1').describe("The object's group and version."),
        kind: z.string().min(1).max(63).describe("The object's kind."),
        name: pathSegment("object's name").describe("The object's name."),
      })
      .describe("The object that the metric describes, in the scaler's namespace."),
    metric,
    capacity: perPodCapacity,
    valueIs,
  }),
});
