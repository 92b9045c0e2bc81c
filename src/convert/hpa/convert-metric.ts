/** An HPA aims at a target. A DepasScaler aims at desiredLoad × capacity, so that product must equal the target. */
import type { ScalerSpecInput } from '../../api/spec.ts';
import { InputError } from '../../input-error.ts';
import { parseQuantity } from '../../kube/quantity.ts';
import type { HpaMetric, HpaTarget } from './schema.ts';

export type ConvertedMetric = NonNullable<ScalerSpecInput['metrics']>[number] & { desiredLoad: number };

/** One pod's request, in cores or bytes, if it is known. */
export type RequestOf = (resource: 'cpu' | 'memory', container: string | undefined) => number | undefined;

/** A desiredLoad stays under 10, so that a percentage typed in its place is caught. */
const MAX_PERCENT = 999;

/** Undefined for a metric that is left out. Throws InputError. */
export function convertMetric(hpa: HpaMetric, requestOf: RequestOf, notes: string[]): ConvertedMetric | undefined {
  switch (hpa.type) {
    case 'Resource':
      return convertResource(hpa.resource, requestOf, notes);
    case 'ContainerResource':
      return convertResource(hpa.containerResource, requestOf, notes);
    case 'Pods': {
      const { metric, target } = hpa.pods;
      return {
        type: 'Pods',
        desiredLoad: 1,
        pods: { metric, capacity: capacityOf(target, 'averageValue', metric.name) },
      };
    }
    case 'Object': {
      const { describedObject, metric, target } = hpa.object;
      const field = target.type === 'Value' ? 'value' : 'averageValue';
      const { apiVersion, kind, name } = describedObject;
      const object = { describedObject: { apiVersion: apiVersion || undefined, kind, name }, metric };
      return { type: 'Object', desiredLoad: 1, object: { ...object, ...fleetWide(target, field, metric.name) } };
    }
    case 'External': {
      // Here the HPA goes by the field that is set, whatever the type says.
      const { metric, target } = hpa.external;
      const field = target.averageValue === undefined ? 'value' : 'averageValue';
      return { type: 'External', desiredLoad: 1, external: { metric, ...fleetWide(target, field, metric.name) } };
    }
  }
}

/** The names cross over: the HPA divides a total to meet an `averageValue`, and takes a `value` as it is. */
function fleetWide(
  target: HpaTarget,
  field: 'value' | 'averageValue',
  name: string,
): { capacity: string | number; valueIs: 'Total' | 'PerPod' } {
  return { capacity: capacityOf(target, field, name), valueIs: field === 'value' ? 'PerPod' : 'Total' };
}

function convertResource(
  { name, container, target }: { name: string; container?: string; target: HpaTarget },
  requestOf: RequestOf,
  notes: string[],
): ConvertedMetric | undefined {
  if (name !== 'cpu' && name !== 'memory') {
    notes.push(`The resource "${name}" is left out: metrics.k8s.io reports only cpu and memory.`);
    return undefined;
  }
  const percent = target.averageUtilization;
  if (target.averageValue !== undefined || percent === undefined) {
    const capacity = capacityOf(target, 'averageValue', name, 'averageUtilization or averageValue');
    return { type: 'Resource', desiredLoad: 1, resource: { name, container, capacity } };
  }
  if (percent <= MAX_PERCENT) return { type: 'Resource', desiredLoad: percent / 100, resource: { name, container } };

  const tooHigh = `${percent}% of the ${name} request is more than a desiredLoad can hold`;
  const request = requestOf(name, container);
  if (request === undefined) {
    throw new InputError(
      `${tooHigh}. Add the target's manifest to the input, so that its request can be read, ` +
        `or change the target to an averageValue of ${percent / 100} times the request`,
    );
  }
  const amount = (request * percent) / 100;
  const capacity = name === 'cpu' ? `${Math.round(amount * 1000)}m` : String(Math.round(amount));
  notes.push(`${tooHigh}, so it became "capacity: ${capacity}", which will not follow a change of the request.`);
  return { type: 'Resource', desiredLoad: 1, resource: { name, container, capacity } };
}

function capacityOf(
  target: HpaTarget,
  field: 'value' | 'averageValue',
  name: string,
  wanted: string = field,
): string | number {
  const amount = target[field];
  if (amount === undefined || parseQuantity(amount) === 0) {
    throw new InputError(`the target of the metric "${name}" needs ${wanted} above 0`);
  }
  // The API server takes a bare number only if it is whole, and an int-or-string holds 32 bits.
  return typeof amount === 'number' && Number.isInteger(amount) && amount < 2 ** 31 ? amount : String(amount);
}
