import * as z from 'zod';
import { desiredLoad, withRules, type Rule } from './rules.ts';
import type { Source } from './sources/source.ts';
import { fieldOf, METRIC_TYPES, SOURCES, type MetricType } from './sources/table.ts';

const sourceFields = Object.fromEntries(
  METRIC_TYPES.map((type) => [fieldOf(type), SOURCES[type].schema.optional().describe(SOURCES[type].description)]),
) as { [Type in MetricType as Lowercase<Type>]: z.ZodOptional<(typeof SOURCES)[Type]['schema']> };

const entry = z.object({
  type: z.enum(METRIC_TYPES).describe('Where the metric comes from. Fill in the field of the same name.'),
  desiredLoad: desiredLoad().optional().describe("This metric's own desired load; by default, the scaler's."),
  idleLoad: z
    .number()
    .min(0)
    .optional()
    .describe(
      "For going to 0 and waking from it, this much work or less counts as none. It is the whole fleet's work, in units of one pod's capacity. By default 0.",
    ),
  ...sourceFields,
});

type Entry = z.output<typeof entry>;

/** One entry of `spec.metrics`, narrowed by its type, as the rules below guarantee. */
export type MetricSpec = {
  [Type in MetricType]: { type: Type; desiredLoad?: number; idleLoad?: number } & Required<
    Pick<Entry, Lowercase<Type>>
  >;
}[MetricType];

function hasItsSource(type: MetricType): Rule<Entry> {
  const field = fieldOf(type);
  return {
    cel: `(self.type == '${type}') == has(self.${field})`,
    holds: (self) => (self.type === type) === (self[field] !== undefined),
    message: `"type: ${type}" and the field "${field}" go together: write both or neither`,
  };
}

export const metricSpec = withRules(entry, ...METRIC_TYPES.map(hasItsSource)) as z.ZodType<
  MetricSpec,
  z.input<typeof entry>
>;

/** Whether the metric is read from the target's pods, and so has nothing to say at zero replicas. */
export function isPerPod({ type }: MetricSpec): boolean {
  return SOURCES[type].perPod;
}

const wakingTypes = METRIC_TYPES.filter((type) => !SOURCES[type].perPod);

/** Whether a spec has a metric that can wake a fleet from zero: as CEL over the spec, and as the words for one. */
export const WAKING_METRIC = {
  cel: `self.metrics.exists(m, m.type in [${wakingTypes.map((type) => `'${type}'`).join(', ')}])`,
  words: `an ${wakingTypes.join(', ').replace(/, (?=\w+$)/, ' or ')} metric`,
};

/** A short name for status, events and messages. */
export function metricName(spec: MetricSpec): string {
  const source: Source = SOURCES[spec.type];
  return source.name((spec as Entry)[fieldOf(spec.type)]);
}
