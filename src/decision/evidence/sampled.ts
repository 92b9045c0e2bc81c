/** What a random sample of the pods leaves in doubt. */
import type { PerPodSamples } from '../samples.ts';
import { MOST_PODS, type Evidence } from './evidence.ts';

/**
 * How far the fleet's total may be from N times the sample's mean, at this probability:
 *
 *     z · N · s · √(1/k − 1/N),   z = √(2·ln(1/(1 − P0)))
 *
 * z is Chernoff's bound on a normal tail: 3.03 for 0.99. So 200 of 2,000 pods with a spread s of half their mean give
 * ±10%, and all the pods give 0.
 */
export function errorOfTotal(sample: readonly number[], fleetSize: number, probability: number): number {
  const count = sample.length;
  if (count >= fleetSize) return 0;
  const mean = sample.reduce((sum, value) => sum + value, 0) / count;
  const variance = count > 1 ? sample.reduce((sum, value) => sum + (value - mean) ** 2, 0) / (count - 1) : mean ** 2;
  return fleetSize * Math.sqrt(-2 * Math.log1p(-probability) * variance * (1 / count - 1 / fleetSize));
}

/** The error counts as doubt: the low end for growing, the high end for shrinking. */
export function withSamplingError(
  evidence: Evidence,
  { samples, asked }: PerPodSamples,
  probability: number,
): Evidence {
  const loads = asked?.flatMap((isRead, index) => (isRead ? Math.min(MOST_PODS, samples[index]?.load ?? 0) || 0 : []));
  const error = loads ? errorOfTotal(loads, samples.length, probability) : 0;
  if (error === 0) return evidence;
  const { work, noise = 0 } = evidence;
  const low = Math.max(0, work.low - error);
  return {
    ...evidence,
    work: { ...work, low, high: work.high + error, lowDoubt: 'FewReadings', highDoubt: 'FewReadings' },
    noise: noise + work.low - low,
    idle: evidence.idle && work.high + error <= (evidence.metric.idleLoad ?? 0),
  };
}
