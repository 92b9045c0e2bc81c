/** Reads a scaler's metrics, all at once. */
import { metricKey } from '../../api/metric-key.ts';
import { isPerPod, type MetricSpec } from '../../api/metric-spec.ts';
import { isOutOfBounds } from '../../decision/limits.ts';
import type { Settings } from '../../decision/settings.ts';
import type { MetricReader, MetricRequest, Reading } from '../../metrics/reading.ts';
import type { Memory } from '../state/memory.ts';
import { activePodsOf } from './fleet.ts';
import type { Target } from './target.ts';

export interface MetricReading {
  readonly metric: MetricSpec;
  readonly key: string;
  /** At zero replicas a per-pod metric is not read, nor is any while a schedule keeps it so. */
  readonly reading?: Reading;
}

interface Request extends Pick<MetricRequest, 'namespace' | 'nextReadMs'> {
  readonly settings: Settings;
  readonly target: Target;
  readonly memory: Memory;
}

const NO_PODS: Reading = { kind: 'perPod', isCpu: false, samples: [] };

export function readMetrics(
  reader: MetricReader,
  metrics: readonly MetricSpec[],
  { settings, target, memory, ...where }: Request,
): Promise<MetricReading[]> {
  const { replicas } = target.scale;
  const pods = activePodsOf(target);
  const timeoutMs = patienceMs(settings, replicas, memory.ownsZero);
  const request = {
    ...where,
    selector: target.group.selector,
    pods,
    timeoutMs,
    periodMs: settings.periodSeconds * 1000,
  };

  return Promise.all(
    metrics.map(async (metric) => {
      const key = metricKey(metric);
      if (replicas === 0 && (isPerPod(metric) || settings.maxReplicas === 0)) return { metric, key };
      if (isPerPod(metric) && pods.every(({ state }) => state === 'draining')) return { metric, key, reading: NO_PODS };
      const state = memory.sourceStates?.find((each) => each.key === key)?.state;
      return { metric, key, reading: await reader.read({ ...request, metric, state }) };
    }),
  );
}

/** Two thirds of a period, from 5 to 10 s. A count outside min and max does not wait for a slow source. */
function patienceMs(settings: Settings, replicas: number, ownsZero: boolean): number {
  if (isOutOfBounds(settings, replicas, ownsZero)) return 1500;
  return Math.min(10_000, Math.max(5000, Math.round((settings.periodSeconds * 2000) / 3)));
}
