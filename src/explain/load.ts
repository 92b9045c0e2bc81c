import type { ScalerSpec } from '../api/spec.ts';
import { conditionOf, type MetricStatus, type ScalerStatus } from '../api/status.ts';
import { percent } from './percent.ts';

/** A status holds the load to three decimals and δ to four, so a load this near an edge may be on either side. */
const ROUNDING = 0.0006;

export function describeLoad(spec: ScalerSpec, status: ScalerStatus): string[] {
  const { load, delta, metrics = [] } = status;
  const lines = metrics.map(describeMetric);
  if (load === undefined || delta === undefined) return lines;

  const { desiredLoad, headroom } = spec;
  const rescaled = metrics.some((metric) => (metric.desiredLoad ?? desiredLoad) !== desiredLoad);
  const inBand = conditionOf(status, 'Ready')?.reason === 'InBand';
  const side = inBand ? 'inside' : sideOf(load - desiredLoad, delta);
  const sentences = [`${percent(load)}${rescaled ? '' : ' of capacity'}, ${side} the band.`];
  if (metrics.length > 1) sentences.push('The metric that asks for the most pods governs.');
  if (rescaled) sentences.push(`Each metric is scaled so that its own aim reads as ${percent(desiredLoad)}.`);
  if (headroom === 'Auto') sentences.push('This includes the spare pods of headroom: Auto.');
  return [sentences.join(' '), ...crowding(load, status), ...lines];
}

/** Pods that do not serve count as capacity, so a load inside the band can hide an overload of the rest. */
function crowding(load: number, { pods, currentReplicas = 0 }: ScalerStatus): string[] {
  if (pods === undefined || pods.serving === 0 || pods.serving >= currentReplicas) return [];
  const each = Number(((load * currentReplicas) / pods.serving).toFixed(3));
  return [`That is over all ${currentReplicas} replicas. Over the ${pods.serving} serving, it is ${percent(each)}.`];
}

function sideOf(offset: number, delta: number): string {
  const beyond = Math.abs(offset) - delta;
  if (Math.abs(beyond) <= ROUNDING) return 'at the edge of';
  return beyond < 0 ? 'inside' : offset > 0 ? 'above' : 'below';
}

function describeMetric({ type, name, load, desiredLoad, podsWithoutSample, reason }: MetricStatus): string {
  if (load === undefined) return `${name} (${type}) has no load: ${reason ?? 'unknown'}.`;
  const aim = desiredLoad === undefined ? '' : `, aiming for ${percent(desiredLoad)}`;
  const missing = podsWithoutSample ? ` Pods with no usable sample: ${podsWithoutSample}.` : '';
  return `${name} (${type}) is at ${percent(load)}${aim}.${missing}`;
}
