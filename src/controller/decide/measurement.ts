/** What is told of one metric: its reading and its loads, or the reason why it has none. */
import type { MetricSpec } from '../../api/metric-spec.ts';
import { why, type Why } from '../../api/reasons.ts';
import type { Evidence, Unusable } from '../../decision/evidence/evidence.ts';
import { flawOf, type Flaw, type MetricSamples } from '../../decision/samples.ts';
import type { Settings } from '../../decision/settings.ts';
import type { Pod } from '../cache/pod.ts';
import { activePodsOf } from '../observe/fleet.ts';
import type { MetricReading } from '../observe/read-metrics.ts';
import type { Members } from '../state/memory.ts';
import { usageOf, type Usage } from './usage.ts';

export type Measurement = { readonly metric: MetricSpec; readonly problem?: Why } & (
  | {
      /** It has a problem too if only a part of its data is usable. */
      readonly kind: 'measured';
      readonly evidence: Evidence;
      readonly usage?: Usage;
      /** For a per-pod metric: each pod's load over this metric's desired load. */
      readonly podLoads?: () => Map<string, number>;
      /** Set if only a sample of the pods was read. */
      readonly podsSampled?: number;
      /** Why a few pods could not be read, which is no problem of the metric's. */
      readonly note?: string;
    }
  | { readonly kind: 'failed'; readonly problem: Why }
  /** It was not read, which is no failure. */
  | { readonly kind: 'idle' }
);

export function measurementOf(
  { metric, reading }: MetricReading,
  finding: Evidence | Unusable | undefined,
  members: Members<Pod>,
  { maxSampleAgeSeconds }: Settings,
  nowMs: number,
): Measurement {
  if (reading?.kind === 'failed') return { metric, kind: 'failed', problem: reading };
  if (reading === undefined || finding === undefined) return { metric, kind: 'idle' };
  const pods = activePodsOf(members);
  const kept = pods.filter(({ state }) => state !== 'draining').length;
  const { podFailure } = reading;
  const podProblem = podFailure && { reason: podFailure.reason, message: podFailure.message };
  const flawed = (flaw: Flaw): Why =>
    why(flaw === 'NoSample' && kept === 0 ? 'NoReadyPods' : flaw, {
      detail: flaw === 'StaleSample' ? staleAge(reading, maxSampleAgeSeconds, nowMs) : undefined,
      n: maxSampleAgeSeconds,
    });
  if (finding.kind === 'unusable') return { metric, kind: 'failed', problem: podProblem ?? flawed(finding.flaw) };

  const loads = pods.map((pod, index) => {
    const sample = reading.kind === 'perPod' && pod.state === 'serving' ? reading.samples[index] : undefined;
    const cpuOf = reading.kind === 'perPod' && reading.isCpu ? pod : undefined;
    return sample && !flawOf(sample, maxSampleAgeSeconds, nowMs, cpuOf) ? sample.load : undefined;
  });
  const { desiredLoad } = finding.metric;
  const measured = {
    metric,
    kind: 'measured',
    evidence: finding,
    usage: usageOf(metric, reading, finding, { loads: loads.filter((load) => load !== undefined), pods: kept }),
    problem: finding.flaw ? flawed(finding.flaw) : podFailure?.isMost ? podProblem : undefined,
    note: podFailure?.isMost ? undefined : podFailure?.message,
  } as const;
  if (reading.kind !== 'perPod') return measured;
  const podLoads = (): Map<string, number> =>
    new Map(
      pods.flatMap(({ name }, index) =>
        loads[index] === undefined ? [] : [[name, loads[index] / desiredLoad] as const],
      ),
    );
  return { ...measured, podLoads, podsSampled: reading.asked?.filter(Boolean).length };
}

/** The age of the newest sample that is too old, which tells the user how far to raise the limit. */
function staleAge(reading: MetricSamples, maxAgeSeconds: number, nowMs: number): string {
  const samples = reading.kind === 'perPod' ? reading.samples : (reading.parts ?? [reading.sample]);
  const ages = samples.map((sample) => (nowMs - (sample?.timeMs ?? nowMs)) / 1000);
  const seconds = ages.reduce((least, age) => (age > maxAgeSeconds ? Math.min(least, age) : least), Infinity);
  const what = reading.kind !== 'perPod' && samples.length > 1 ? 'A series' : 'The data';
  return `${what} is ${Math.round(seconds)} s old.`;
}
