/** The words and numbers that the terminal and the HTML report share. */
import type { Comparison } from '../simulator/compare.ts';
import { entriesOf } from '../simulator/contenders.ts';
import { servedLoadOf } from '../simulator/model.ts';
import type { Scenario } from '../simulator/run.ts';
import { SCORE_NAMES, type Scores } from '../simulator/scores.ts';
import { peakOf, quoted, spanMsOf, type Trace } from '../traces/trace.ts';
import { formatCount, formatShare } from './simulation-numbers.ts';

const SCORES: Record<keyof Scores, readonly [label: string, format: (value: number) => string]> = {
  podHours: ['Pod-hours', formatCount],
  unservedShare: ['Unserved demand', formatShare],
  timeInBand: ['Time in band (±10%)', formatShare],
  podStarts: ['Pod starts', formatCount],
  reversals: ['Reversals', formatCount],
  underProvisioningAccuracy: ['Under-provisioning accuracy', formatShare],
  overProvisioningAccuracy: ['Over-provisioning accuracy', formatShare],
  underProvisioningTimeshare: ['Under-provisioning timeshare', formatShare],
  overProvisioningTimeshare: ['Over-provisioning timeshare', formatShare],
  peakReplicas: ['Peak replicas', formatCount],
};

/** A row for each score: its label, then each policy's value, with the range where the runs differ. */
export function scoreRows({ policies, spread }: Comparison): string[][] {
  return SCORE_NAMES.map((score) => {
    const [label, format] = SCORES[score];
    const cells = entriesOf(spread).map(([name, ranges]) => {
      const [min, max] = [format(ranges[score].min), format(ranges[score].max)];
      return format(policies[name]?.[score] ?? NaN) + (min === max ? '' : ` (${min} to ${max})`);
    });
    return [label, ...cells];
  });
}

export function describeTrace(trace: Trace, capacity: number): string {
  const amount = (value: number): string => `${Number(value.toPrecision(6))} ${trace.unit}`.trim();
  const name = trace.generated ? 'Generated trace' : `Trace ${quoted(trace.name)}`;
  const extent = `${formatCount(trace.values.length)} points over ${formatSpan(spanMsOf(trace))}`;
  return `${name}: ${extent}, with a peak of ${amount(peakOf(trace))}. One pod's capacity is ${amount(capacity)}.`;
}

export function describeModel({ model, scoreAfterMs }: Scenario): string {
  const { startupSeconds, metricLagSeconds, noise, saturation, maxLoad, metric } = model;
  const noisy = metric === 'total' ? '' : `, with ${formatShare(noise)} noise for each pod`;
  const saturates = saturation === undefined ? '' : ` and saturate at a load of ${saturation}`;
  const unserved = maxLoad === undefined ? '' : ` Demand above a load of ${servedLoadOf(model)} is unserved.`;
  const scored = scoreAfterMs === undefined ? '' : ` The first ${formatSpan(scoreAfterMs)} are not scored.`;
  return `Pods start in ${startupSeconds} s${saturates}. Samples are ${metricLagSeconds} s old${noisy}.${unserved}${scored}`;
}

export function formatSpan(ms: number): string {
  const seconds = ms / 1000;
  if (seconds >= 2 * 86_400) return `${formatCount(seconds / 86_400)} days`;
  if (seconds >= 2 * 3600) return `${formatCount(seconds / 3600)} hours`;
  return seconds >= 120 ? `${formatCount(seconds / 60)} minutes` : `${seconds} s`;
}
