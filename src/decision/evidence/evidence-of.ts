import type { Fleet, MetricSamples } from '../samples.ts';
import type { Settings } from '../settings.ts';
import type { Evidence, EvidenceRules, Unusable } from './evidence.ts';
import { fleetWideEvidence } from './fleet-wide.ts';
import { perPodEvidence } from './per-pod.ts';
import { withSamplingError } from './sampled.ts';
import { smooth, type Level } from './smoothing.ts';

/** What this cycle's samples show by themselves. */
export function evidenceOf(
  samples: MetricSamples,
  fleet: Fleet,
  rules: EvidenceRules,
  nowMs: number,
): Evidence | Unusable {
  return samples.kind === 'perPod'
    ? perPodEvidence(samples, fleet, rules, nowMs)
    : fleetWideEvidence(samples, fleet, rules, nowMs);
}

/** Where the samples ask for it, averages their evidence with that of earlier cycles. Pass the `levels` on to the next. */
export function withPast(
  now: Evidence,
  samples: MetricSamples,
  past: readonly Level[],
  { periodSeconds, correctnessProbability }: Settings,
  nowMs: number,
): { evidence: Evidence; levels?: readonly Level[] } {
  if (samples.averageOverMs === undefined) return { evidence: now };
  const periodMs = periodSeconds * 1000;
  const isPerPod = samples.kind === 'perPod';
  const rateMs = (isPerPod ? samples.samples : [samples.sample]).find((sample) => sample?.windowMs)?.windowMs;
  const level = { timeMs: nowMs, spanMs: rateMs ?? periodMs, isSampled: isPerPod && samples.asked !== undefined };
  const { evidence, levels } = smooth(now, level, past, { windowMs: samples.averageOverMs, periodMs });
  return { evidence: isPerPod ? withSamplingError(evidence, samples, correctnessProbability) : evidence, levels };
}
