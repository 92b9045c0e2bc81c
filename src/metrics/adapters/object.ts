/** `type: Object`: a custom metric of one object. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import type { MetricSamples } from '../../decision/demand.ts';
import { causeOf } from '../../kube/errors.ts';
import { CUSTOM_API, sampleOf, type Adapters } from './adapters.ts';
import { quote, SourceError } from '../failure.ts';
import type { Cluster } from '../metrics-api.ts';
import { amountOf, fleetWideKind, metricSelectorOf } from '../values.ts';

type ObjectSpec = Extract<MetricSpec, { type: 'Object' }>['object'];

export async function readObject(
  adapters: Adapters,
  discovery: Cluster['discovery'],
  { describedObject, metric, capacity, valueIs }: ObjectSpec,
  namespace: string,
): Promise<MetricSamples> {
  const query = { metricLabelSelector: metricSelectorOf(metric.selector) };
  const segments = [...(await segmentsOf(discovery, describedObject)), metric.name];
  const [series, ...others] = await adapters.list(CUSTOM_API, { namespace, segments, query });
  if (series === undefined) {
    const cure = "Check the object's name, and the metric's name and selector.";
    throw new SourceError(
      'NoData',
      `${CUSTOM_API.group} has no value for this ${quote(describedObject.kind)}. ${cure}`,
    );
  }
  if (others.length > 0) {
    const message = `${CUSTOM_API.group} gave ${others.length + 1} values, not one. Narrow the metric with a selector.`;
    throw new SourceError('SeveralSeries', message);
  }
  return { kind: fleetWideKind(valueIs), sample: sampleOf(series, amountOf(capacity)) };
}

async function segmentsOf(
  discovery: Cluster['discovery'],
  { apiVersion, kind, name }: ObjectSpec['describedObject'],
): Promise<string[]> {
  // As in the HPA, a Namespace is always the scaler's own, so that no tenant reads another's metrics.
  if (kind === 'Namespace' && !apiVersion.includes('/')) return ['metrics'];
  const what = `${quote(kind)} in ${apiVersion}`;
  const resolve = (version: string): ReturnType<typeof discovery.resolve> =>
    discovery.resolve(version, kind).catch((error: unknown) => {
      throw new SourceError('SourceUnreachable', `The API server could not look up ${what}: ${quote(causeOf(error))}`);
    });
  // The path holds no version, so one that the cluster has retired does no harm.
  const resource = (await resolve(apiVersion)) ?? (await resolve(apiVersion.replace(/[^/]+$/, 'v1')));
  if (resource === undefined) {
    throw new SourceError(
      'MetricNotFound',
      `The cluster has no kind ${what}. Check describedObject's kind and apiVersion.`,
    );
  }
  return [resource.group === '' ? resource.plural : `${resource.plural}.${resource.group}`, name];
}
