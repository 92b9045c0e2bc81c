/** Turns one metric's samples into demand, or into the reason why it has none. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import { why, type Why } from '../../api/reasons.ts';
import { demandOf, type Demand } from '../../decision/demand.ts';
import { flawOf, type ActivePod, type Flaw, type Fleet, type MetricSamples } from '../../decision/samples.ts';
import type { Settings } from '../../decision/settings.ts';
import type { Pod } from '../cache/pod.ts';
import type { Trail } from '../state/memory.ts';
import { usageOf, type Usage } from './usage.ts';

export type Measurement = {
  readonly metric: MetricSpec;
  readonly desiredLoad: number;
  readonly problem?: Why;
  /** What a Scrape metric leaves for the next cycle. */
  readonly trail?: Trail;
  /** Measures again from all the pods, where this is from a sample. */
  readonly readRest?: () => Promise<Measurement>;
} & (
  | {
      /** It has a problem too if only a part of its data is usable. */
      readonly kind: 'measured';
      readonly demand: Demand;
      readonly usage?: Usage;
      /** For a per-pod metric: each pod's load over this metric's desired load. */
      readonly podLoads?: () => Map<string, number>;
      /** Set if only a sample of the pods was read. */
      readonly podsSampled?: number;
      /** Why a few pods could not be scraped, which is no problem of the metric's. */
      readonly note?: string;
    }
  | { readonly kind: 'failed'; readonly problem: Why }
  /** At zero replicas a per-pod metric is not read, nor is any while a schedule keeps it so. That is no failure. */
  | { readonly kind: 'idle' }
);

export function measurementOf(
  metric: MetricSpec,
  reading: MetricSamples,
  fleet: Fleet<Pod & ActivePod>,
  settings: Settings,
): Exclude<Measurement, { kind: 'idle' }> {
  const { pods } = fleet;
  const { maxSampleAgeSeconds } = settings;
  const desiredLoad = metric.desiredLoad ?? settings.desiredLoad;
  const nowMs = Date.now();
  const hasOwnTarget = metric.desiredLoad !== undefined;
  const demand = demandOf(reading, fleet, { ...settings, desiredLoad, hasOwnTarget, idleLoad: metric.idleLoad }, nowMs);
  const flawed = (flaw: Flaw): Why =>
    why(flaw, {
      detail: flaw === 'StaleSample' ? staleAge(reading, maxSampleAgeSeconds, nowMs) : undefined,
      n: maxSampleAgeSeconds,
    });
  if (demand.kind === 'unusable')
    return failed(
      metric,
      settings,
      isNoneReady(fleet) && demand.flaw === 'NoSample' ? why('NoReadyPods') : flawed(demand.flaw),
    );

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
}

export function failed(metric: MetricSpec, settings: Settings, problem: Why): Extract<Measurement, { kind: 'failed' }> {
  return { metric, desiredLoad: metric.desiredLoad ?? settings.desiredLoad, kind: 'failed', problem };
}

export function isNoneReady({ pods }: Fleet): boolean {
  return pods.every(({ state }) => state === 'draining');
}

/** The age of the newest sample that is too old, which tells the user how far to raise the limit. */
function staleAge(reading: MetricSamples, maxAgeSeconds: number, nowMs: number): string {
  const samples = reading.kind === 'perPod' ? reading.samples : (reading.parts ?? [reading.sample]);
  const ages = samples.map((sample) => (nowMs - (sample?.timeMs ?? nowMs)) / 1000);
  const seconds = ages.reduce((least, age) => (age > maxAgeSeconds ? Math.min(least, age) : least), Infinity);
  const what = reading.kind !== 'perPod' && samples.length > 1 ? 'A series' : 'The data';
  return `${what} is ${Math.round(seconds)} s old.`;
}
