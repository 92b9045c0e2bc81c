/** `type: Resource`: each pod's CPU or memory, over the pods' mean request or a stated capacity. */
import type { Sample } from '../../decision/samples.ts';
import { SourceError } from '../failure.ts';
import type { NamespaceLists } from './namespace-lists.ts';
import type { PodUsage, UsageList } from './pod-usage.ts';
import {
  amountOf,
  type MeasuredPod,
  type MetricRequest,
  type PodResources,
  type Samples,
  type SpecOf,
} from '../reading.ts';

type ResourceSpec = SpecOf<'Resource'>;

/** What to add up in a pod's sample, and what the pod can handle. */
interface Gauge {
  readonly containers: PodResources['containers'];
  readonly capacity: number;
}

export async function readResource(
  lists: NamespaceLists<UsageList>,
  spec: ResourceSpec,
  request: MetricRequest,
): Promise<Samples> {
  const { pods } = request;
  const gauges = gaugesOf(spec, pods);
  const capacity = meanOf(gauges.flatMap((gauge) => gauge?.capacity ?? []));
  const usage = await lists.get(request);
  const samples = pods.map(({ name }, index) => sampleOf(usage.get(name), gauges[index], spec.name, capacity));
  // Pods that differ are in a rollout, or have been resized, and one of them speaks well enough for all.
  const mostLoad = limitOf(spec, gauges[0], pods[0]?.resources) / capacity || undefined;
  return { kind: 'perPod', isCpu: spec.name === 'cpu', isMemory: spec.name === 'memory', samples, capacity, mostLoad };
}

/**
 * The most that a pod can use, or NaN. Load falls on the container with the largest request, so that one's limit
 * decides. The others are taken to use what they request.
 */
function limitOf(
  { name, container }: ResourceSpec,
  gauge: Gauge | undefined,
  resources: PodResources | undefined,
): number {
  const [main, ...others] = gauge?.containers.toSorted((a, b) => (b[name] ?? 0) - (a[name] ?? 0)) ?? [];
  const ofContainers = others.reduce((sum, other) => sum + (other[name] ?? 0), amountOf(main?.limits?.[name]));
  const ofPod = container === undefined ? amountOf(resources?.pod?.limits?.[name]) : NaN;
  return Number.isNaN(ofContainers) || ofPod < ofContainers ? ofPod : ofContainers;
}

/**
 * With one capacity for all pods, their mean load is the total usage over the total requests, as in the HPA. Only
 * the differences are summed, so that equal requests give themselves with no rounding error.
 */
function meanOf(capacities: readonly number[]): number {
  const [first = NaN] = capacities;
  return first + capacities.reduce((sum, capacity) => sum + (capacity - first), 0) / capacities.length;
}

/** A pod without the named container has none, as while a rollout renames it. */
function gaugesOf(spec: ResourceSpec, pods: readonly MeasuredPod[]): (Gauge | undefined)[] {
  const capacity = spec.capacity === undefined ? undefined : amountOf(spec.capacity);
  let last: { resources: PodResources; gauge: Gauge | undefined } | undefined;
  const gauges = pods.map(({ resources }) => {
    // Pods of one template share one object.
    if (last?.resources !== resources) last = { resources, gauge: gaugeOf(spec, resources, capacity) };
    return last.gauge;
  });
  if (last !== undefined && gauges.every((gauge) => gauge === undefined)) {
    const names = last.resources.containers.slice(0, 8).map(({ name }) => name);
    const message = `The target's pods have no container named "${spec.container ?? ''}". They have: ${names.join(', ')}.`;
    throw new SourceError('MetricNotFound', message);
  }
  return gauges;
}

function gaugeOf(spec: ResourceSpec, resources: PodResources, capacity: number | undefined): Gauge | undefined {
  const isWholePod = spec.container === undefined;
  const containers = isWholePod
    ? resources.containers
    : resources.containers.filter(({ name }) => name === spec.container);
  if (containers.length === 0) return undefined;
  if (capacity !== undefined) return { containers, capacity };
  const podLevel = isWholePod ? resources.pod : undefined;
  const podRequest = podLevel?.[spec.name] ?? 0;
  if (podRequest > 0) return { containers, capacity: podRequest };

  // As in the HPA, a container may request 0, and may request nothing if the pod has any request of its own.
  const absent = (podLevel?.cpu ?? podLevel?.memory) === undefined ? NaN : 0;
  const requested = containers.reduce((sum, container) => sum + (container[spec.name] ?? absent), 0);
  if (requested > 0) return { containers, capacity: requested };
  const culprit = containers.find((container) => container[spec.name] === undefined) ?? containers[0];
  const narrow = containers.length > 1 ? ', measure another container alone with "container:"' : '';
  throw new SourceError(
    'MissingRequest',
    `Container "${culprit?.name ?? ''}" has no ${spec.name} request, so its load is unknown. ` +
      `Set a request${narrow}, or state what one pod can handle with "capacity:".`,
  );
}

/** A sample that lacks a container would pass for a lower load, so it is marked. */
function sampleOf(
  usage: PodUsage | undefined,
  gauge: Gauge | undefined,
  resource: 'cpu' | 'memory',
  capacity: number,
): Sample | undefined {
  if (usage === undefined || gauge === undefined) return undefined;
  let [used, missing] = [0, 0];
  for (const { name } of gauge.containers) {
    const quantity = usage.containers.find((container) => container?.name === name)?.usage?.[resource];
    if (quantity === undefined) missing++;
    else used += amountOf(quantity);
  }
  if (missing === gauge.containers.length) return undefined;
  const sample = { load: used / capacity, timeMs: usage.timeMs, windowMs: usage.windowMs };
  return missing > 0 ? { ...sample, partial: true } : sample;
}
