/** Which pods the HPA counts for a per-pod metric. */
import type { Sample } from '../../decision/samples.ts';
import type { View } from '../policy.ts';
import type { Census, Reading } from './proposal.ts';

/** The defaults of the controller's cpu-initialization-period and initial-readiness-delay. */
const CPU_INITIALIZATION_MS = 300_000;
const READINESS_DELAY_MS = 30_000;

/** A pod that is not being deleted. */
export interface HpaPod {
  /** `status.startTime`, which a restart does not move. Absent while the pod is Pending. */
  readonly startedMs?: number;
  readonly isReady: boolean;
  /** When the Ready condition last changed. */
  readonly sinceMs: number;
}

/** `samples[i]` belongs to the i-th pod. Readiness matters for CPU alone. */
export function censusOf(
  pods: readonly HpaPod[],
  samples: readonly (Sample | undefined)[],
  isCpu: boolean,
  nowMs: number,
): Census {
  const census = { kind: 'pods' as const, work: 0, counted: 0, unready: 0, missing: 0 };
  for (const [index, { startedMs, isReady, sinceMs }] of pods.entries()) {
    const sample = samples[index];
    if (startedMs === undefined) census.unready++;
    else if (sample === undefined) census.missing++;
    else {
      const isStarting =
        nowMs - startedMs < CPU_INITIALIZATION_MS
          ? !isReady || sample.timeMs - sample.windowMs < sinceMs
          : !isReady && sinceMs - startedMs < READINESS_DELAY_MS;
      if (isCpu && isStarting) census.unready++;
      else {
        census.counted++;
        census.work += sample.load;
      }
    }
  }
  return census;
}

/** The simulator's pods are Pending until they serve, and never fail. One with no CPU sample has only its start's. */
export function readingOf({ metric, pods, replicas }: View): Reading {
  if (metric.kind !== 'perPod') return { kind: 'AverageValue', load: metric.sample.load, pods: replicas };
  const { samples, isCpu } = metric;
  let counted = 0;
  let work = 0;
  for (let index = 0; index < samples.length; index++) {
    const sample = samples[index];
    if (sample === undefined || (isCpu && sample.timeMs - sample.windowMs < (pods[index]?.sinceMs ?? 0))) continue;
    counted++;
    work += sample.load;
  }
  const missing = isCpu ? 0 : pods.length - counted;
  return { kind: 'pods', work, counted, unready: replicas - counted - missing, missing };
}
