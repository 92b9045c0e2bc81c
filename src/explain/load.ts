import type { ScalerSpec } from '../api/spec.ts';
import { conditionOf, type MetricStatus, type ScalerStatus } from '../api/status.ts';
import { percent } from '../controller/report/numbers.ts';
import { edgesOf } from '../controller/report/wording.ts';

/** A status holds the load to three decimals and δ to four, so a load this near an edge may be on either side. */
const ROUNDING = 0.0006;

export function describeLoad(spec: ScalerSpec, status: ScalerStatus): string[] {
  const { load, delta, tolerance, metrics = [] } = status;
  const lines = metrics.flatMap(describeMetric);
  if (load === undefined || delta === undefined) return lines;

  const { desiredLoad } = status.budget ?? spec;
  const rescaled = metrics.some((metric) => (metric.desiredLoad ?? desiredLoad) !== desiredLoad);
  const inBand = conditionOf(status, 'Ready')?.reason === 'InBand';
  const side = inBand ? 'inside' : sideOf(load, edgesOf(desiredLoad, { delta, tolerance }));
  const sentences = [`${percent(load)}${rescaled ? '' : ' of capacity'}, ${side} the band.`];
  if (metrics.length > 1) sentences.push('The metric that asks for the most pods governs.');
  if (rescaled) sentences.push(`Each metric is scaled so that its own aim reads as ${percent(desiredLoad)}.`);
  if (spec.headroom === 'Auto' && status.budget?.phase !== 'Active')
    sentences.push('This includes the spare pods of headroom: Auto.');
  return [sentences.join(' '), ...crowding(load, status), ...lines];
}

/** Pods that do not serve count as capacity, so a load inside the band can hide an overload of the rest. */
function crowding(load: number, { pods, currentReplicas = 0 }: ScalerStatus): string[] {
  if (pods === undefined || pods.serving === 0 || pods.serving >= currentReplicas) return [];
  const each = percent((load * currentReplicas) / pods.serving);
  return [`That is over all ${currentReplicas} replicas. Over the ${pods.serving} serving, it is ${each}.`];
}

function sideOf(load: number, [low, high]: [number, number]): string {
  const beyond = Math.max(low - load, load - high);
  if (Math.abs(beyond) <= ROUNDING) return 'at the edge of';
  return beyond < 0 ? 'inside' : load > high ? 'above' : 'below';
}

function describeMetric(metric: MetricStatus): string[] {
  const { type, name, load, desiredLoad, podsSampled, podsWithoutSample, reason, message, uneven } = metric;
  const aim = desiredLoad === undefined ? '' : `, aiming for ${percent(desiredLoad)}`;
  const sentences = [
    `${name} (${type}) ${load === undefined ? `has no load: ${reason ?? 'unknown'}` : `is at ${percent(load)}${aim}`}.`,
    ...describeReading(metric),
    ...(podsSampled ? [`That is from a sample of ${podsSampled} pods. All are read before a change.`] : []),
    ...(podsWithoutSample ? [`Pods with no usable sample: ${podsWithoutSample}.`] : []),
    ...(message && !reason ? [message] : []),
  ];
  if (uneven === undefined) return [sentences.join(' ')];
  const { busyPods, busyLoad, otherPods, otherLoad } = uneven;
  return [
    sentences.join(' '),
    `The load is uneven: ${name} is at ${percent(busyLoad)} on ${busyPods} of ${busyPods + otherPods} pods, and at ${percent(otherLoad)} on the rest. ` +
      'Scaling follows the mean, and more pods may not relieve the busy ones. Check how work is shared: long-lived connections, sticky sessions or hot partitions.',
  ];
}

function describeReading({ type, name, value, valueIs, capacity }: MetricStatus): string[] {
  if (value === undefined || capacity === undefined) return [];
  const amount = type !== 'Resource' ? plain : name.endsWith('cpu') ? cores : bytes;
  return [
    `It reads ${amount(value)} ${valueIs === 'Total' ? 'in total' : 'for each pod'}, and one pod's capacity is ${amount(capacity)}.`,
  ];
}

function plain(amount: number): string {
  return String(Number(amount.toPrecision(4)));
}

function cores(amount: number): string {
  return amount < 1 ? `${plain(amount * 1000)}m` : `${plain(amount)} ${amount === 1 ? 'core' : 'cores'}`;
}

function bytes(amount: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, amount)) / 10));
  return `${plain(amount / 1024 ** power)}${[' bytes', 'Ki', 'Mi', 'Gi', 'Ti'][power] ?? ''}`;
}
