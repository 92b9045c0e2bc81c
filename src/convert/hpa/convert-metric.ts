/** An HPA aims at a target. A DepasScaler aims at desiredLoad × capacity, so that product must equal the target. */
import type { ScalerSpecInput } from '../../api/spec.ts';
import { fieldError } from '../../input/fields.ts';
import type { Path } from '../../input/place.ts';
import { parseQuantity } from '../../kube/quantity.ts';
import type { HpaMetric, HpaTarget } from './schema.ts';

export type ConvertedMetric = NonNullable<ScalerSpecInput['metrics']>[number] & { desiredLoad: number };

/** One pod's request, in cores or bytes, if it is known. */
export type RequestOf = (resource: 'cpu' | 'memory', container: string | undefined) => number | undefined;

/** A desiredLoad stays under 10, so that a percentage typed in its place is caught. */
const MAX_PERCENT = 999;

export interface MetricContext {
  /** Where the metric was written. */
  readonly path: Path;
  readonly requestOf: RequestOf;
  readonly notes: string[];
}

/** Undefined for a metric that is left out. Throws FieldError. */
export function convertMetric(hpa: HpaMetric, context: MetricContext): ConvertedMetric | undefined {
  const targetIn = (source: string): Path => [...context.path, source, 'target'];
  switch (hpa.type) {
    case 'Resource':
      return convertKnownResource(hpa.resource, { ...context, path: targetIn('resource') });
    case 'ContainerResource':
      return convertKnownResource(hpa.containerResource, { ...context, path: targetIn('containerResource') });
    case 'Pods': {
      const { metric, target } = hpa.pods;
      const capacity = capacityOf(target, 'averageValue', targetIn('pods'));
      return { type: 'Pods', desiredLoad: 1, pods: { metric, capacity } };
    }
    case 'Object': {
      const { describedObject, metric, target } = hpa.object;
      const field = target.type === 'Value' ? 'value' : 'averageValue';
      // `/v1` is the core group's version, with the group's empty name spelt out.
      const apiVersion = describedObject.apiVersion?.replace(/^\//, '') || undefined;
      const object = { describedObject: { ...describedObject, apiVersion }, metric };
      return { type: 'Object', desiredLoad: 1, object: { ...object, ...fleetWide(target, field, targetIn('object')) } };
    }
    case 'External': {
      // Here the HPA goes by the field that is set, whatever the type says.
      const { target } = hpa.external;
      const field = target.averageValue === undefined ? 'value' : 'averageValue';
      const metric = { ...hpa.external.metric, name: hpa.external.metric.name.toLowerCase() };
      if (metric.name !== hpa.external.metric.name) {
        context.notes.push(`The metric's name became "${metric.name}": the HPA asks its adapter for it in lower case.`);
      }
      return {
        type: 'External',
        desiredLoad: 1,
        external: { metric, ...fleetWide(target, field, targetIn('external')) },
      };
    }
  }
}

/** The names cross over: the HPA divides a total to meet an `averageValue`, and takes a `value` as it is. */
function fleetWide(
  target: HpaTarget,
  field: 'value' | 'averageValue',
  path: Path,
): { capacity: string | number; valueIs: 'Total' | 'PerPod' } {
  return { capacity: capacityOf(target, field, path), valueIs: field === 'value' ? 'PerPod' : 'Total' };
}

interface Usage<Name> {
  readonly name: Name;
  readonly container?: string;
  readonly target: HpaTarget;
}

function convertKnownResource({ name, ...usage }: Usage<string>, context: MetricContext): ConvertedMetric | undefined {
  if (name === 'cpu' || name === 'memory') return convertResource({ name, ...usage }, context);
  context.notes.push(`The resource "${name}" is left out: metrics.k8s.io reports only cpu and memory.`);
  return undefined;
}

/** `path` leads to the target. Throws FieldError. */
export function convertResource(
  { name, container, target }: Usage<'cpu' | 'memory'>,
  { path, requestOf, notes }: MetricContext,
): ConvertedMetric {
  const percent = target.averageUtilization;
  if (target.averageValue !== undefined || percent === undefined) {
    const capacity = capacityOf(target, 'averageValue', path, 'averageUtilization or averageValue');
    return { type: 'Resource', desiredLoad: 1, resource: { name, container, capacity } };
  }
  if (percent <= MAX_PERCENT) return { type: 'Resource', desiredLoad: percent / 100, resource: { name, container } };

  const tooHigh = `${percent}% of the ${name} request is more than a desiredLoad can hold`;
  const request = requestOf(name, container);
  if (request === undefined) {
    throw fieldError(
      [...path, 'averageUtilization'],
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
  path: Path,
  wanted: string = field,
): string | number {
  const amount = target[field];
  if (amount === undefined || parseQuantity(amount) === 0) {
    throw fieldError([...path, field], `the target needs ${wanted} above 0`);
  }
  return asQuantity(amount);
}

/** The API server takes a bare number only if it is whole, and an int-or-string holds 32 bits. */
export function asQuantity(amount: string | number): string | number {
  return typeof amount === 'number' && Number.isInteger(amount) && amount < 2 ** 31 ? amount : String(amount);
}
