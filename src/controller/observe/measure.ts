/** Reads a scaler's metrics and turns each into demand, or into the reason why it has none. */
import { isPerPod, type MetricSpec } from '../../api/metric-spec.ts';
import type { ScalerSpec } from '../../api/spec.ts';
import { demandOf, flawOf, type ActivePod, type Demand, type Flaw } from '../../decision/demand.ts';
import type { MetricReader } from '../../metrics/reading.ts';
import type { Pod } from '../cache/pod.ts';
import type { Problem } from '../problem.ts';
import type { Target } from './target.ts';

export type Measurement = { readonly metric: MetricSpec; readonly desiredLoad: number } & (
  | {
      readonly kind: 'measured';
      readonly demand: Demand;
      /** For a per-pod metric: each pod's load over this metric's desired load. */
      readonly podLoads?: () => Map<string, number>;
    }
  | { readonly kind: 'failed'; readonly problem: Problem }
  /** A per-pod metric at zero replicas has nothing to measure, which is no failure. */
  | { readonly kind: 'idle' }
);

export async function measure(
  reader: MetricReader,
  namespace: string,
  spec: ScalerSpec,
  target: Target,
): Promise<Measurement[]> {
  const { replicas, statusReplicas } = target.scale;
  const pods = target.pods.filter((pod): pod is Pod & ActivePod => pod.state !== 'starting');
  const unseenPods = Math.max(0, Math.min(replicas, statusReplicas) - target.pods.length);
  const fleet = { replicas, pods, unseenPods, lastRemovalMs: target.group.lastRemovalMs };
  const request = { namespace, selector: target.group.selector, pods, timeoutMs: patienceMs(spec, replicas) };

  const measureOne = async (metric: MetricSpec): Promise<Measurement> => {
    const desiredLoad = metric.desiredLoad ?? spec.desiredLoad;
    const failed = (problem: Problem): Measurement => ({ metric, desiredLoad, kind: 'failed', problem });
    if (isPerPod(metric) && replicas === 0) return { metric, desiredLoad, kind: 'idle' };
    if (isPerPod(metric) && pods.length === 0) return failed(NO_READY_PODS);

    const reading = await reader.read({ ...request, metric });
    if (reading.kind === 'failed') {
      const { reason, message } = reading;
      return failed({ reason, message, stalled: reason === 'UnknownSource' || undefined });
    }
    const { minReplicas, warmUpSeconds, maxSampleAgeSeconds } = spec;
    const rules = { desiredLoad, minReplicas, warmUpSeconds, maxSampleAgeSeconds };
    const nowMs = Date.now();
    const demand = demandOf(reading, fleet, rules, nowMs);
    if (demand.kind === 'unusable')
      return failed(pods.length === 0 && demand.flaw === 'NoSample' ? NO_READY_PODS : flawed(demand.flaw, spec));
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
  return Promise.all(spec.metrics.map(measureOne));
}

/** Two thirds of a period, from 5 to 10 s. A count outside min and max does not wait for a slow source. */
function patienceMs({ periodSeconds, minReplicas, maxReplicas }: ScalerSpec, replicas: number): number {
  if (replicas > 0 && (replicas < minReplicas || replicas > maxReplicas)) return 1500;
  return Math.min(10_000, Math.max(5000, Math.round((periodSeconds * 2000) / 3)));
}

const NO_READY_PODS: Problem = {
  reason: 'NoReadyPods',
  message: "None of the target's pods has become Ready yet, so there is nothing to measure.",
};

function flawed(flaw: Flaw, { maxSampleAgeSeconds }: ScalerSpec): Problem {
  const messages: Record<Flaw, string> = {
    NoSample: "There is no sample for any of the target's pods. New pods get one after a scrape or two.",
    StaleSample: `The data is stale: older than maxSampleAgeSeconds (${maxSampleAgeSeconds}). Check what collects it.`,
    InvalidSample: 'The value is negative or not a finite number. Check what produces it.',
    StartUpSample: "The only samples cover the pods' start-up, and are ignored. The next ones will count.",
  };
  return { reason: flaw, message: messages[flaw] };
}
