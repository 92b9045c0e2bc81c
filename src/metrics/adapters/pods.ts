/** `type: Pods`: a custom metric of each pod. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import type { MetricSamples } from '../../decision/demand.ts';
import { CUSTOM_API, sampleOf, type Adapters } from './adapters.ts';
import { SourceError } from '../failure.ts';
import type { MetricRequest } from '../reading.ts';
import { amountOf, metricSelectorOf } from '../values.ts';

export async function readPods(
  adapters: Adapters,
  { metric, capacity }: Extract<MetricSpec, { type: 'Pods' }>['pods'],
  { namespace, selector, pods }: MetricRequest,
): Promise<MetricSamples> {
  const query = { labelSelector: selector.text, metricLabelSelector: metricSelectorOf(metric.selector) };
  const list = await adapters.list(CUSTOM_API, { namespace, segments: ['pods', '*', metric.name], query });
  if (list.length === 0) {
    const cure = "Check the metric's name and selector, and that the pods are scraped.";
    throw new SourceError('NoData', `${CUSTOM_API.group} has no value for any of the target's pods. ${cure}`);
  }
  const byPod = new Map(list.map((series) => [series.name, series]));
  const amount = amountOf(capacity);
  const samples = pods.map(({ name }) => {
    const series = byPod.get(name);
    return series && sampleOf(series, amount);
  });
  return { kind: 'perPod', isCpu: false, samples };
}
