import type { MetricSpec } from './metric-spec.ts';

/**
 * The fields that say what a metric measures. Stored budget records hold a digest of them, so the order is fixed, and
 * a field may join only if it has no default.
 */
const IDENTITY = {
  Resource: ['name', 'container', 'capacity'],
  Pods: ['metric', 'capacity'],
  Object: ['describedObject', 'metric', 'capacity', 'valueIs'],
  External: ['metric', 'capacity', 'valueIs'],
  Prometheus: ['source', 'query', 'capacity', 'valueIs'],
  Scrape: ['port', 'path', 'metric', 'capacity', 'kind', 'windowSeconds', 'valueIs'],
} satisfies Record<MetricSpec['type'], readonly string[]>;

/** Names a metric in whatever is remembered of it. Settings such as `idleLoad` leave it the same metric. */
export function metricKey(metric: MetricSpec): string {
  const field = metric.type.toLowerCase();
  const source = (metric as Record<string, unknown>)[field] as Record<string, unknown>;
  const identity = Object.fromEntries(IDENTITY[metric.type].map((name) => [name, source[name]]));
  return JSON.stringify({ type: metric.type, [field]: identity });
}
