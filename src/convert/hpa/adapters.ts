/** Metrics adapters that work only for an HPA. A dry run cannot reveal them, since the HPA is still there. */
import type { Hpa } from './parse.ts';
import type { HpaMetric } from './schema.ts';

/** kube-metrics-adapter picks an External metric's collector by its `type` label, or else by its name. */
const COLLECTOR_TYPES = /^(sqs-queue-length|zmon|prometheus|json-path|influxdb|requests-per-second|nakadi)$/;
const COLLECTOR_NAMES = /^(sqs-queue-length|zmon-check|prometheus-query|flux-query|http)$/;

export function notesOnAdapters({ metadata, spec: { metrics } }: Hpa): string[] {
  const notes: string[] = [];
  const externals = metrics.flatMap((metric) => (metric.type === 'External' ? [metric.external.metric] : []));
  for (const { name } of externals) {
    const [, namespace, query] = /^datadogmetric@([-\w]+):([-\w.]+)$/.exec(name.toLowerCase()) ?? [];
    if (namespace === undefined || query === undefined) continue;
    notes.push(
      'Datadog stops refreshing a DatadogMetric when the HPA that names it is deleted. Before you switch, run: ' +
        `kubectl -n ${namespace} annotate datadogmetric ${query} external-metrics.datadoghq.com/always-active=true`,
    );
  }
  if (Object.keys(metadata.annotations).some((key) => key.startsWith('metric-config.')) || metrics.some(isCollected)) {
    notes.push(
      'This looks like a metric of kube-metrics-adapter, which stops collecting when the HPA is deleted. ' +
        'Read it from Prometheus or another adapter before you switch.',
    );
  }
  if (
    metadata.ownerReferences.some(({ kind }) => kind === 'ScaledObject') ||
    externals.some(({ selector }) => selector?.matchLabels?.['scaledobject.keda.sh/name'] !== undefined)
  ) {
    notes.push(
      'KEDA made this HPA. Its external metrics stop when the ScaledObject is deleted, and its scaling to zero is ' +
        'not in the HPA. Convert the ScaledObject instead, with "depas from-keda".',
    );
  }
  if (externals.length > 0) {
    notes.push(
      'The HPA uses a sample of any age. The DepasScaler ignores one older than maxSampleAgeSeconds, 180 by default, ' +
        'and cloud metrics can be 15 minutes late. Raise it if the dry run reports stale samples.',
      "Some adapters, such as Datadog's, learn of a query only from the HPA, and stop when it is deleted. " +
        'For Datadog, first move the query into an always-active DatadogMetric.',
    );
  }
  return notes;
}

function isCollected(spec: HpaMetric): boolean {
  if (spec.type === 'External') {
    const { name, selector } = spec.external.metric;
    return COLLECTOR_TYPES.test(selector?.matchLabels?.type ?? '') || COLLECTOR_NAMES.test(name);
  }
  if (spec.type !== 'Object') return false;
  const { describedObject, metric } = spec.object;
  if (/^(cluster)?scalingschedule$/i.test(describedObject.kind)) return true;
  return /^(ingress|routegroup)$/i.test(describedObject.kind) && /^requests-per-second(,|$)/.test(metric.name);
}
