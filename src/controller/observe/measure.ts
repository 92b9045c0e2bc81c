/** Reads a scaler's metrics, all at once. */
import { isPerPod, type MetricSpec } from '../../api/metric-spec.ts';
import { why } from '../../api/reasons.ts';
import { isOutOfBounds } from '../../decision/limits.ts';
import type { ActivePod, Fleet } from '../../decision/samples.ts';
import type { Settings } from '../../decision/settings.ts';
import type { MetricRequest } from '../../metrics/reading.ts';
import type { Pod } from '../cache/pod.ts';
import type { Context } from '../context.ts';
import type { Memory } from '../state/memory.ts';
import { failed, isNoneReady, measurementOf, type Measurement } from './measurement.ts';
import { measureScrape } from './scrape.ts';

export function measure(
  { metrics: reader, readPod }: Pick<Context, 'metrics' | 'readPod'>,
  {
    trails,
    ownsZero,
    ...where
  }: Pick<MetricRequest, 'namespace' | 'selector' | 'nextReadMs'> & Pick<Memory, 'trails' | 'ownsZero'>,
  metrics: readonly MetricSpec[],
  settings: Settings,
  fleet: Fleet<Pod & ActivePod>,
): Promise<Measurement[]> {
  const { replicas, pods } = fleet;
  const timeoutMs = patienceMs(settings, replicas, ownsZero);

  const measureOne = async (metric: MetricSpec): Promise<Measurement> => {
    if (replicas === 0 && (isPerPod(metric) || settings.maxReplicas === 0))
      return { metric, desiredLoad: metric.desiredLoad ?? settings.desiredLoad, kind: 'idle' };
    if (isPerPod(metric) && isNoneReady(fleet)) return failed(metric, settings, why('NoReadyPods'));
    if (metric.type === 'Scrape') return measureScrape(metric, { settings, fleet, timeoutMs, trails, readPod });

    const reading = await reader.read({ ...where, pods, timeoutMs, metric });
    return reading.kind === 'failed'
      ? failed(metric, settings, reading)
      : measurementOf(metric, reading, fleet, settings);
  };
  return Promise.all(metrics.map(measureOne));
}

/** Two thirds of a period, from 5 to 10 s. A count outside min and max does not wait for a slow source. */
function patienceMs(settings: Settings, replicas: number, ownsZero: boolean): number {
  if (isOutOfBounds(settings, replicas, ownsZero)) return 1500;
  return Math.min(10_000, Math.max(5000, Math.round((settings.periodSeconds * 2000) / 3)));
}
