/** The list of metrics.k8s.io, trimmed to what readings need. */
import { parseDurationMs } from '../../kube/duration.ts';
import { listItems, timeMsOf, type ApiServer, type MetricsApi } from '../metrics-api.ts';

export const RESOURCE_API: MetricsApi = {
  group: 'metrics.k8s.io',
  versions: ['v1', 'v1beta1'],
  provider: 'metrics-server',
  maxReplyBytes: 64 * 2 ** 20,
};

/** Amounts stay unparsed, since most scalers read only one of the two. */
type ContainerUsage = { readonly name?: unknown; readonly usage?: { cpu?: unknown; memory?: unknown } | null } | null;

export interface PodUsage {
  readonly timeMs: number;
  readonly windowMs: number;
  readonly containers: readonly ContainerUsage[];
}

interface Item {
  readonly metadata?: { readonly name?: unknown } | null;
  readonly timestamp?: unknown;
  readonly window?: unknown;
  readonly containers?: unknown;
}

/** By pod name. */
export type UsageList = ReadonlyMap<unknown, PodUsage>;

export async function listUsage(server: ApiServer, namespace: string, labelSelector?: string): Promise<UsageList> {
  const items: Item[] = await listItems(server, RESOURCE_API, {
    namespace,
    segments: ['pods'],
    query: { labelSelector },
  });
  const timeMs = memoized(timeMsOf);
  const windowMs = memoized((window) => (typeof window === 'string' ? Math.max(0, parseDurationMs(window) ?? 0) : 0));
  const usage = new Map<unknown, PodUsage>();
  for (const { metadata, timestamp, window, containers } of items) {
    if (!Array.isArray(containers)) continue;
    usage.set(metadata?.name, { timeMs: timeMs(timestamp), windowMs: windowMs(window), containers });
  }
  return usage;
}

/** Pods that were scraped together repeat each other's times. */
function memoized(parse: (field: unknown) => number): (field: unknown) => number {
  const known = new Map<unknown, number>();
  return (field) => {
    let value = known.get(field);
    if (value === undefined) known.set(field, (value = parse(field)));
    return value;
  };
}
