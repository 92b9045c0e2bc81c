/** The two APIs that metrics adapters serve. Their items differ only in the names of fields. */
import type { Sample } from '../../decision/demand.ts';
import { listItems, type Cluster, type ListRequest, type MetricsApi } from '../metrics-api.ts';
import { SharedRequests } from '../sharing.ts';
import { amountOf, timeMsOf, windowMsOf } from '../values.ts';

export const CUSTOM_API: MetricsApi = {
  group: 'custom.metrics.k8s.io',
  versions: ['v1beta2', 'v1beta1'],
  provider: 'a custom metrics adapter, such as prometheus-adapter',
  maxReplyBytes: 32 * 2 ** 20,
};

export const EXTERNAL_API: MetricsApi = {
  group: 'external.metrics.k8s.io',
  versions: ['v1beta1'],
  provider: 'an external metrics adapter',
  maxReplyBytes: 8 * 2 ** 20,
};

export interface Series {
  /** The name of the described object. An external metric has none. */
  readonly name: unknown;
  readonly value: number;
  readonly timeMs: number;
  readonly windowMs: number;
}

interface Item {
  readonly describedObject?: { readonly name?: unknown } | null;
  readonly value?: unknown;
  readonly timestamp?: unknown;
  /** In seconds. v1beta2 calls it `windowSeconds`. */
  readonly window?: unknown;
  readonly windowSeconds?: unknown;
}

export class Adapters {
  private readonly shared = new SharedRequests<Series[]>();

  constructor(private readonly cluster: Cluster) {}

  list(api: MetricsApi, request: ListRequest): Promise<readonly Series[]> {
    return this.shared.get(api.group + JSON.stringify(request), async () => {
      const items: Item[] = await listItems(this.cluster, api, request);
      return items.map((item) => ({
        name: item.describedObject?.name,
        value: amountOf(item.value),
        timeMs: timeMsOf(item.timestamp),
        windowMs: windowMsOf(item.windowSeconds ?? item.window),
      }));
    });
  }
}

export function sampleOf({ value, timeMs, windowMs }: Omit<Series, 'name'>, capacity: number): Sample {
  return { load: value / capacity, timeMs, windowMs };
}
