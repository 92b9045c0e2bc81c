/** Reads a scaler's metrics and turns each into demand, or into the reason why it has none. */
import { isPerPod, type MetricSpec } from '../../api/metric-spec.ts';
import { why, type Why } from '../../api/reasons.ts';
import { demandOf, type Demand } from '../../decision/demand.ts';
import { isOutOfBounds } from '../../decision/limits.ts';
import { flawOf, type ActivePod, type Flaw, type Fleet, type MetricSamples } from '../../decision/samples.ts';
import type { Settings } from '../../decision/settings.ts';
import type { MetricReader, MetricRequest } from '../../metrics/reading.ts';
import type { Pod } from '../cache/pod.ts';
import { usageOf, type Usage } from './usage.ts';

export type Measurement = { readonly metric: MetricSpec; readonly desiredLoad: number; readonly problem?: Why } & (
  | {
      /** It has a problem too if only a part of its data is usable. */
      readonly kind: 'measured';
      readonly demand: Demand;
      readonly usage?: Usage;
      /** For a per-pod metric: each pod's load over this metric's desired load. */
      readonly podLoads?: () => Map<string, number>;
    }
  | { readonly kind: 'failed'; readonly problem: Why }
  /** A per-pod metric at zero replicas has nothing to measure, which is no failure. */
  | { readonly kind: 'idle' }
);

export async function measure(
  reader: MetricReader,
  where: Pick<MetricRequest, 'namespace' | 'selector' | 'nextReadMs'>,
  metrics: readonly MetricSpec[],
  settings: Settings,
  fleet: Fleet<Pod & ActivePod>,
): Promise<Measurement[]> {
  const { replicas, pods } = fleet;
  const { maxSampleAgeSeconds } = settings;
  const request = { ...where, pods, timeoutMs: patienceMs(settings, replicas) };
  const noneReady = pods.every(({ state }) => state === 'draining');

  const measureOne = async (metric: MetricSpec): Promise<Measurement> => {
    const desiredLoad = metric.desiredLoad ?? settings.desiredLoad;
    const failed = (problem: Why): Measurement => ({ metric, desiredLoad, kind: 'failed', problem });
    if (isPerPod(metric) && replicas === 0) return { metric, desiredLoad, kind: 'idle' };
    if (isPerPod(metric) && noneReady) return failed(why('NoReadyPods'));

    const reading = await reader.read({ ...request, metric });
    if (reading.kind === 'failed') return failed(reading);
    const nowMs = Date.now();
    const hasOwnTarget = metric.desiredLoad !== undefined;
    const demand = demandOf(reading, fleet, { ...settings, desiredLoad, hasOwnTarget }, nowMs);
    const flawed = (flaw: Flaw): Why =>
      why(flaw, {
        detail: flaw === 'StaleSample' ? staleAge(reading, maxSampleAgeSeconds, nowMs) : undefined,
        n: maxSampleAgeSeconds,
      });
    if (demand.kind === 'unusable')
      return failed(noneReady && demand.flaw === 'NoSample' ? why('NoReadyPods') : flawed(demand.flaw));

    const loads = pods.map((pod, index) => {
      if (reading.kind !== 'perPod' || pod.state !== 'serving') return undefined;
      const sample = reading.samples[index];
      return sample && !flawOf(sample, maxSampleAgeSeconds, nowMs, reading.isCpu ? pod : undefined)
        ? sample.load
        : undefined;
    });
    const usage = usageOf(
      metric,
      reading,
      loads.filter((load) => load !== undefined),
      desiredLoad,
    );
    const measured = { metric, desiredLoad, kind: 'measured', demand, usage } as const;
    if (reading.kind !== 'perPod') return { ...measured, problem: demand.flaw && flawed(demand.flaw) };
    const podLoads = (): Map<string, number> =>
      new Map(
        pods.flatMap(({ name }, index) =>
          loads[index] === undefined ? [] : [[name, loads[index] / desiredLoad] as const],
        ),
      );
    return { ...measured, podLoads };
  };
  return Promise.all(metrics.map(measureOne));
}

/** Two thirds of a period, from 5 to 10 s. A count outside min and max does not wait for a slow source. */
function patienceMs(settings: Settings, replicas: number): number {
  if (isOutOfBounds(settings, replicas)) return 1500;
  return Math.min(10_000, Math.max(5000, Math.round((settings.periodSeconds * 2000) / 3)));
}

/** The age of the newest sample that is too old, which tells the user how far to raise the limit. */
function staleAge(reading: MetricSamples, maxAgeSeconds: number, nowMs: number): string {
  const samples = reading.kind === 'perPod' ? reading.samples : (reading.parts ?? [reading.sample]);
  const ages = samples.map((sample) => (nowMs - (sample?.timeMs ?? nowMs)) / 1000);
  const seconds = ages.reduce((least, age) => (age > maxAgeSeconds ? Math.min(least, age) : least), Infinity);
  const what = reading.kind !== 'perPod' && samples.length > 1 ? 'A series' : 'The data';
  return `${what} is ${Math.round(seconds)} s old.`;
}
