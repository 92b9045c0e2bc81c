/** Metrics as autoscaling/v2beta1 writes them, and as autoscaling/v1 does in an annotation. Each is read into v2's shape. */
import * as z from 'zod';
import { percentage, quantity, reference, selector, type HpaMetric, type HpaTarget } from './schema.ts';

const resource = z.object({
  name: z.string(),
  targetAverageUtilization: percentage.optional(),
  targetAverageValue: quantity.optional(),
});

const oldMetric = z.discriminatedUnion('type', [
  z.object({ type: z.literal('Resource'), resource }),
  z.object({
    type: z.literal('ContainerResource'),
    containerResource: resource.extend({ container: z.string() }),
  }),
  z.object({
    type: z.literal('Pods'),
    pods: z.object({ metricName: z.string(), selector: selector.optional(), targetAverageValue: quantity }),
  }),
  z.object({
    type: z.literal('Object'),
    object: z.object({
      target: reference,
      metricName: z.string(),
      selector: selector.optional(),
      targetValue: quantity.optional(),
      averageValue: quantity.optional(),
    }),
  }),
  z.object({
    type: z.literal('External'),
    external: z.object({
      metricName: z.string(),
      metricSelector: selector.optional(),
      targetValue: quantity.optional(),
      targetAverageValue: quantity.optional(),
    }),
  }),
]);

export const oldMetrics = z.array(oldMetric.transform(modernized)).default([]);

function modernized(old: z.output<typeof oldMetric>): HpaMetric {
  switch (old.type) {
    case 'Resource':
      return { type: old.type, resource: { name: old.resource.name, target: resourceTarget(old.resource) } };
    case 'ContainerResource': {
      const { name, container } = old.containerResource;
      return { type: old.type, containerResource: { name, container, target: resourceTarget(old.containerResource) } };
    }
    case 'Pods': {
      const { metricName: name, selector, targetAverageValue } = old.pods;
      return { type: old.type, pods: { metric: { name, selector }, target: valueTarget(targetAverageValue) } };
    }
    case 'Object': {
      const { target: describedObject, metricName: name, selector, averageValue, targetValue } = old.object;
      const target = valueTarget(averageValue, targetValue);
      return { type: old.type, object: { describedObject, metric: { name, selector }, target } };
    }
    case 'External': {
      const { metricName: name, metricSelector: selector, targetAverageValue, targetValue } = old.external;
      return {
        type: old.type,
        external: { metric: { name, selector }, target: valueTarget(targetAverageValue, targetValue) },
      };
    }
  }
}

function resourceTarget({ targetAverageUtilization, targetAverageValue }: z.output<typeof resource>): HpaTarget {
  const type = targetAverageUtilization === undefined ? 'AverageValue' : 'Utilization';
  return { type, averageUtilization: targetAverageUtilization, averageValue: targetAverageValue };
}

function valueTarget(averageValue: HpaTarget['averageValue'], value?: HpaTarget['value']): HpaTarget {
  return averageValue === undefined ? { type: 'Value', value } : { type: 'AverageValue', averageValue };
}
