import { parseSelector } from '../selector.ts';
import type { Sample } from './load.ts';
import type { Loads } from './loads.ts';

export interface Query {
  readonly version: string;
  readonly namespace: string | undefined;
  /** The path's segments after the namespace. */
  readonly path: readonly string[];
  readonly parameters: URLSearchParams;
}

/** A list's kind and items, or `undefined` for "not found". */
export type Listing = { readonly kind: string; readonly items: readonly object[] } | undefined;

const selectorOf = ({ parameters }: Query, name: string): ReturnType<typeof parseSelector> =>
  parseSelector(parameters.get(name) ?? '');

/** In nano-units, as metrics-server gives CPU, unless the value is whole. */
function quantity(value: number): string {
  if (!Number.isFinite(value) || Number.isInteger(value)) return String(value);
  return `${BigInt(Math.round(value * 1e9)).toString()}n`;
}

/** Kubernetes' times have whole seconds. */
function timestampOf({ ageSeconds }: Sample): string {
  return new Date(Date.now() - ageSeconds * 1000).toISOString().replace(/\.\d+/, '');
}

interface PodMetrics {
  readonly metadata: object;
  readonly timestamp: string;
  readonly window: string;
  readonly containers: { name: string; usage: Record<string, string> }[];
}

export function listResourceMetrics(loads: Loads, query: Query): Listing {
  if (query.path.join('/') !== 'pods') return undefined;
  const items = new Map<string, PodMetrics>();
  for (const resource of ['cpu', 'memory']) {
    for (const { pod, containers } of loads.samplePods(query.namespace, resource, selectorOf(query, 'labelSelector'))) {
      for (const [name, sample] of containers) {
        const item = items.get(pod.uid) ?? {
          metadata: { name: pod.name, namespace: pod.workload.namespace, labels: pod.labels },
          timestamp: timestampOf(sample),
          window: `${sample.windowSeconds}s`,
          containers: [],
        };
        items.set(pod.uid, item);
        const known = item.containers.find((container) => container.name === name);
        if (known) known.usage[resource] = quantity(sample.value);
        else item.containers.push({ name, usage: { [resource]: quantity(sample.value) } });
      }
    }
  }
  return { kind: 'PodMetricsList', items: [...items.values()] };
}

function customValue({ version, namespace }: Query, name: string, metric: string, sample: Sample): object {
  const window = Math.round(sample.windowSeconds);
  return {
    describedObject: { namespace, name },
    ...(version === 'v1beta1' ? { metricName: metric, window } : { metric: { name: metric }, windowSeconds: window }),
    timestamp: timestampOf(sample),
    value: quantity(sample.value),
  };
}

export function listCustomMetrics(loads: Loads, query: Query): Listing {
  const { namespace = '', path } = query;
  // A namespace's own metrics have a shorter path.
  const fullPath: readonly string[] = path[0] === 'metrics' ? ['namespaces', namespace, ...path.slice(1)] : path;
  const [resource, name, metric] = fullPath;
  if (resource === undefined || name === undefined || metric === undefined) return undefined;
  const series = selectorOf(query, 'metricLabelSelector');
  const items =
    resource === 'pods' && name === '*'
      ? loads.samplePods(namespace, metric, selectorOf(query, 'labelSelector'), series).flatMap((samples) => {
          const sample = samples.containers.get(samples.pod.containers[0] ?? '');
          return sample ? [customValue(query, samples.pod.name, metric, sample)] : [];
        })
      : loads
          .sampleObject({ namespace, resource, name }, metric, series)
          ?.map((sample) => customValue(query, name, metric, sample));
  return items && { kind: 'MetricValueList', items };
}

export function listExternalMetrics(loads: Loads, query: Query): Listing {
  const metricName = query.path.join('/');
  const items = loads
    .sampleExternal(query.namespace ?? '', metricName, selectorOf(query, 'labelSelector'))
    ?.map((sample) => ({
      metricName,
      metricLabels: sample.labels,
      timestamp: timestampOf(sample),
      window: Math.round(sample.windowSeconds),
      value: quantity(sample.value),
    }));
  return items && { kind: 'ExternalMetricValueList', items };
}
