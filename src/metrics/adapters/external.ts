/** `type: External`: the sum of a metric's series. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import type { MetricSamples } from '../../decision/demand.ts';
import { EXTERNAL_API, sampleOf, type Adapters } from './adapters.ts';
import { SourceError } from '../failure.ts';
import { amountOf, fleetWideKind, metricSelectorOf } from '../values.ts';

export async function readExternal(
  adapters: Adapters,
  { metric, capacity, valueIs }: Extract<MetricSpec, { type: 'External' }>['external'],
  namespace: string,
): Promise<MetricSamples> {
  const query = { labelSelector: metricSelectorOf(metric.selector) };
  const list = await adapters.list(EXTERNAL_API, { namespace, segments: [metric.name], query });
  if (list.length === 0) {
    const cure = "Check the metric's name and selector.";
    throw new SourceError('NoData', `${EXTERNAL_API.group} has no series, which is not taken for 0. ${cure}`);
  }
  // A sum is as old as its oldest part.
  const sum = { value: 0, timeMs: Infinity, windowMs: 0 };
  for (const { value, timeMs, windowMs } of list) {
    sum.value += value;
    sum.timeMs = Math.min(sum.timeMs, timeMs);
    sum.windowMs = Math.max(sum.windowMs, windowMs);
  }
  return { kind: fleetWideKind(valueIs), sample: sampleOf(sum, amountOf(capacity)) };
}
