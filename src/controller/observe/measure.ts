/** Reads a scaler's metrics and turns each into demand, or into the reason why it has none. */
import { isPerPod, type MetricSpec } from '../../api/metric-spec.ts';
import { why, type Why } from '../../api/reasons.ts';
import { demandOf, flawOf, type ActivePod, type Demand } from '../../decision/demand.ts';
import { isOutOfBounds } from '../../decision/limits.ts';
import type { Settings } from '../../decision/settings.ts';
import type { MetricReader } from '../../metrics/reading.ts';
import type { Pod } from '../cache/pod.ts';
import type { Target } from './target.ts';

export type Measurement = { readonly metric: MetricSpec; readonly desiredLoad: number } & (
  | {
      readonly kind: 'measured';
      readonly demand: Demand;
      /** For a per-pod metric: each pod's load over this metric's desired load. */
      readonly podLoads?: () => Map<string, number>;
    }
  | { readonly kind: 'failed'; readonly problem: Why }
  /** A per-pod metric at zero replicas has nothing to measure, which is no failure. */
  | { readonly kind: 'idle' }
);

export async function measure(
  reader: MetricReader,
  { namespace, dueMs: nextReadMs }: { namespace: string; dueMs: number },
  metrics: readonly MetricSpec[],
  settings: Settings,
  target: Target,
): Promise<Measurement[]> {
  const { replicas, statusReplicas } = target.scale;
  const pods = target.pods.filter((pod): pod is Pod & ActivePod => pod.state !== 'starting');
  const unseenPods = Math.max(0, Math.min(replicas, statusReplicas) - target.pods.length);
  const fleet = { replicas, pods, unseenPods, lastRemovalMs: target.group.lastRemovalMs };
  const request = { namespace, selector: target.group.selector, pods, timeoutMs: patienceMs(settings, replicas) };

  const measureOne = async (metric: MetricSpec): Promise<Measurement> => {
    const desiredLoad = metric.desiredLoad ?? settings.desiredLoad;
    const failed = (problem: Why): Measurement => ({ metric, desiredLoad, kind: 'failed', problem });
    if (isPerPod(metric) && replicas === 0) return { metric, desiredLoad, kind: 'idle' };
    if (isPerPod(metric) && pods.length === 0) return failed(why('NoReadyPods'));

    const reading = await reader.read({ ...request, metric, nextReadMs });
    if (reading.kind === 'failed') return failed(reading);
    const rules = { ...settings, desiredLoad };
    const nowMs = Date.now();
    const demand = demandOf(reading, fleet, rules, nowMs);
    if (demand.kind === 'unusable') {
      const reason = pods.length === 0 && demand.flaw === 'NoSample' ? 'NoReadyPods' : demand.flaw;
      return failed(why(reason, { n: settings.maxSampleAgeSeconds }));
    }
    if (reading.kind !== 'perPod') return { metric, desiredLoad, kind: 'measured', demand };

    const podLoads = (): Map<string, number> =>
      new Map(
        pods.flatMap((pod, index) => {
          const sample = reading.samples[index];
          const usable = sample && !flawOf(sample, rules, nowMs, reading.isCpu ? pod : undefined);
          return usable ? [[pod.name, sample.load / desiredLoad] as const] : [];
        }),
      );
    return { metric, desiredLoad, kind: 'measured', demand, podLoads };
  };
  return Promise.all(metrics.map(measureOne));
}

/** Two thirds of a period, from 5 to 10 s. A count outside min and max does not wait for a slow source. */
function patienceMs(settings: Settings, replicas: number): number {
  if (isOutOfBounds(settings, replicas)) return 1500;
  return Math.min(10_000, Math.max(5000, Math.round((settings.periodSeconds * 2000) / 3)));
}
