/** Turns a ScaledObject's triggers into metrics and windows. */
import * as z from 'zod';
import { check, FieldError, fieldError } from '../../input/fields.ts';
import type { FieldProblem, Path } from '../../input/place.ts';
import { asQuantity, convertResource, type ConvertedMetric, type MetricContext } from '../hpa/convert-metric.ts';
import { percentage, quantity } from '../hpa/schema.ts';
import { convertCron, type Cron } from './cron.ts';
import { flagText, numberText, type ScaledObject, type Trigger } from './schema.ts';
import { convertSource, type Source } from './source.ts';

const resourceType = z.enum(['Utilization', 'AverageValue']);
const utilization = z.object({ value: numberText.pipe(percentage) });
const amount = z.object({ value: quantity });
const query = z.object({
  query: z.string().trim().min(1),
  threshold: numberText.pipe(z.number().positive()),
  activationThreshold: numberText.default(0),
  ignoreNullValues: flagText.default(true),
});

export interface Triggers {
  readonly metrics: ConvertedMetric[];
  /** For each Prometheus metric, the load above which its trigger is active. */
  readonly activations: Map<ConvertedMetric, number>;
  readonly crons: (Cron & { readonly name: string })[];
  readonly sources: Source[];
}

/** Throws FieldError, with every trigger that cannot be converted: a scaler that lacks one would not grow for it. */
export function convertTriggers({ metadata, spec }: ScaledObject, context: Omit<MetricContext, 'path'>): Triggers {
  const { notes } = context;
  const result: Triggers = { metrics: [], activations: new Map(), crons: [], sources: [] };
  const problems: FieldProblem[] = [];
  for (const [index, written] of spec.triggers.entries()) {
    // To KEDA an empty setting is an absent one.
    const settings = Object.entries(written.metadata).filter(([, text]) => text !== '');
    const trigger = { ...written, metadata: Object.fromEntries(settings) };
    const path = ['spec', 'triggers', index];
    try {
      if (trigger.type === 'cpu' || trigger.type === 'memory') {
        result.metrics.push(convertUsage(trigger, trigger.type, { ...context, path }));
      } else if (trigger.type === 'prometheus') {
        const source = convertSource(trigger, metadata, [...path, 'metadata'], notes);
        const { metric, activation } = convertQuery(trigger, source.name, path, notes);
        result.sources.push(source);
        result.metrics.push(metric);
        result.activations.set(metric, activation);
      } else if (trigger.type === 'cron') {
        const name = /^[a-z]([a-z\d-]{0,40}[a-z\d])?$/.test(trigger.name ?? '') ? trigger.name : undefined;
        result.crons.push({ name: name ?? 'cron', ...convertCron(trigger, [...path, 'metadata'], notes) });
      } else {
        throw fieldError(
          [...path, 'type'],
          `depas has no "${trigger.type.slice(0, 63)}" trigger. Export its number to Prometheus, change the trigger to ` +
            'type prometheus and convert again. Or write an External metric for an adapter that serves it',
        );
      }
    } catch (error) {
      if (!(error instanceof FieldError)) throw error;
      problems.push(...error.problems);
    }
  }
  if (problems.length > 0) throw new FieldError(problems);
  return result;
}

function convertUsage(
  { metricType, metadata }: Trigger,
  name: 'cpu' | 'memory',
  context: MetricContext,
): ConvertedMetric {
  // Before KEDA 2.18, the type could stand in the metadata.
  const type = check(resourceType, metadata.type ?? metricType, [...context.path, 'metricType'], 'ignore');
  const path = [...context.path, 'metadata'];
  const target =
    type === 'Utilization'
      ? { type, averageUtilization: check(utilization, metadata, path, 'ignore').value }
      : { type, averageValue: check(amount, metadata, path, 'ignore').value };
  return convertResource({ name, container: metadata.containerName, target }, { ...context, path });
}

function convertQuery(
  { metricType = 'AverageValue', metadata }: Trigger,
  source: string,
  path: Path,
  notes: string[],
): { metric: ConvertedMetric; activation: number } {
  if (metricType === 'Utilization') throw fieldError([...path, 'metricType'], 'write AverageValue or Value');
  const { threshold, activationThreshold, ...settings } = check(query, metadata, [...path, 'metadata'], 'ignore');
  const prometheus = {
    source,
    query: settings.ignoreNullValues ? orZero(settings.query, notes) : settings.query,
    capacity: asQuantity(threshold),
    valueIs: metricType === 'Value' ? ('PerPod' as const) : ('Total' as const),
  };
  // Not rounded, so that a value at the threshold gives exactly this load.
  return { metric: { type: 'Prometheus', desiredLoad: 1, prometheus }, activation: activationThreshold / threshold };
}

/** A ratio or a quantile is NaN whenever there is no traffic, and as a failure that would keep the fleet from shrinking. */
function orZero(promql: string, notes: string[]): string {
  notes.push(
    'To KEDA an empty answer or NaN is no work, so the query ends in ">= 0 or on() vector(0)". Remove that to hold ' +
      'the count when series go missing. +Inf holds it either way.',
  );
  // Without on(), a series with labels would get the 0 beside it. A comment would swallow the rest of its line.
  return `(${promql}${promql.includes('#') ? '\n' : ''}) >= 0 or on() vector(0)`;
}
