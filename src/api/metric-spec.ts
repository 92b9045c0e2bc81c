import * as z from 'zod';
import { parseQuantity } from '../kube/quantity.ts';
import { apiVersion, desiredLoad, pathSegment, quantity, whole, withRules, type Rule } from './rules.ts';

const HOW_TO_WRITE = 'A quantity: 50, "0.5", 500m or 2Gi. A fraction needs its quotes.';

const capacity = withRules(quantity(), {
  cel: "type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity('0'))",
  holds: (self) => (parseQuantity(self) ?? 0) > 0,
  message: 'capacity is the amount that one pod can handle: write a quantity above 0, such as 50, "0.5", 500m or 2Gi',
});

const perPodCapacity = capacity.describe(`The amount of the metric that one pod can handle. ${HOW_TO_WRITE}`);

const valueIs = z
  .enum(['Total', 'PerPod'])
  .default('Total')
  .describe(
    "Total: the value is the whole fleet's, like a queue's length. PerPod: it is already an average, as with the HPA's `type: Value`.",
  );

const requirementFields = z.object({
  key: z.string().min(1).max(317).describe("The label's name."),
  operator: z.enum(['In', 'NotIn', 'Exists', 'DoesNotExist']).describe('How the label is compared.'),
  values: z.array(z.string().max(253)).max(100).optional().describe('The values, for In and NotIn.'),
});

const requirement = withRules(requirementFields, {
  cel: "(self.operator in ['In', 'NotIn']) == (has(self.values) && size(self.values) > 0)",
  holds: ({ operator, values = [] }) => (operator === 'In' || operator === 'NotIn') === values.length > 0,
  message: 'write at least one value with In and NotIn, and none with Exists and DoesNotExist',
});

const sourceName = withRules(z.string().min(1).max(63), {
  cel: "self.matches('^[A-Za-z0-9][A-Za-z0-9_.-]*$')",
  holds: (self) => /^[A-Za-z0-9][\w.-]*$/.test(self),
  message: "write the name of a source that the operator's administrator has defined, such as default, and not a URL",
});

const selector = z
  .object({
    matchLabels: z.record(z.string(), z.string().max(253)).optional().describe('Labels that a series must have.'),
    matchExpressions: z.array(requirement).max(20).optional().describe('Tests that its labels must pass.'),
  })
  .optional()
  .describe("Narrows the metric by its own labels, not by the pods'.");

const metric = z
  .object({
    name: pathSegment("metric's name").describe("The metric's name, as the metrics adapter serves it."),
    selector,
  })
  .describe('Which metric to read.');

const pagePath = withRules(z.string().max(1024), {
  cel: "self.matches('^/([!-.0-~][!-~]*)?$')",
  holds: (self) => /^\/([!-.0-~][!-~]*)?$/.test(self),
  message: 'write a path such as /metrics, with no host and no spaces',
});

const scrape = z.object({
  port: z
    .union([z.int(), z.string().max(15)])
    .meta({ 'x-kubernetes-int-or-string': true })
    .describe('The name or number of a TCP port that the pod declares.'),
  path: pagePath.default('/metrics').describe('The page to read, over plain HTTP.'),
  metric: z
    .object({ name: z.string().min(1).max(253).describe("The series' name, as it stands in the page."), selector })
    .describe('Which series to read. Those that match are summed.'),
  capacity: capacity.describe(`The amount that one pod can handle; for a counter, per second. ${HOW_TO_WRITE}`),
  kind: z
    .enum(['Counter', 'Gauge'])
    .optional()
    .describe("By default, what the page's TYPE line says; without one, Counter if the name ends in _total."),
  windowSeconds: whole(1, 300)
    .default(6)
    .describe('What a rate or a gauge is averaged over, but never less than one period.'),
});

const sources = {
  resource: z
    .object({
      name: z.enum(['cpu', 'memory']).describe('The resource to measure.'),
      container: z.string().min(1).max(63).optional().describe('Measure this container only, not the whole pod.'),
      capacity: capacity
        .optional()
        .describe(`The usage that counts as a load of 1; by default, the request. ${HOW_TO_WRITE}`),
    })
    .optional()
    .describe('CPU or memory of each pod, from metrics.k8s.io.'),
  pods: z
    .object({ metric, capacity: perPodCapacity })
    .optional()
    .describe('A metric of each pod, from custom.metrics.k8s.io.'),
  object: z
    .object({
      describedObject: z
        .object({
          apiVersion: apiVersion().default('v1').describe("The object's group and version."),
          kind: z.string().min(1).max(63).describe("The object's kind."),
          name: pathSegment("object's name").describe("The object's name."),
        })
        .describe("The object that the metric describes, in the scaler's namespace."),
      metric,
      capacity: perPodCapacity,
      valueIs,
    })
    .optional()
    .describe('A metric of one object, such as an Ingress, from custom.metrics.k8s.io.'),
  external: z
    .object({ metric, capacity: perPodCapacity, valueIs })
    .optional()
    .describe('A metric from outside the cluster, from external.metrics.k8s.io. Its series are summed.'),
  prometheus: z
    .object({
      source: sourceName
        .default('default')
        .describe("The name of a Prometheus that the operator's administrator has defined. Not a URL."),
      query: z.string().min(1).max(8192).describe('PromQL that gives exactly one series or a scalar.'),
      capacity: perPodCapacity,
      valueIs,
    })
    .optional()
    .describe('An instant query, sent straight to Prometheus.'),
  scrape: scrape
    .optional()
    .describe("Prometheus or OpenMetrics text, read from the target's own pods. The operator needs --scrape-pods."),
};

const TYPES = ['Resource', 'Pods', 'Object', 'External', 'Prometheus', 'Scrape'] as const;

const entry = z.object({
  type: z.enum(TYPES).describe('Where the metric comes from. Fill in the field of the same name.'),
  desiredLoad: desiredLoad().optional().describe("This metric's own desired load; by default, the scaler's."),
  idleLoad: z
    .number()
    .min(0)
    .optional()
    .describe(
      "For going to 0 and waking from it, this much work or less counts as none. It is the whole fleet's work, in units of one pod's capacity. By default 0.",
    ),
  ...sources,
});

type Entry = z.output<typeof entry>;
type MetricType = (typeof TYPES)[number];

/** One entry of `spec.metrics`, narrowed by its type, as the rules below guarantee. */
export type MetricSpec = {
  [Type in MetricType]: { type: Type; desiredLoad?: number; idleLoad?: number } & Required<
    Pick<Entry, Lowercase<Type>>
  >;
}[MetricType];

function hasItsSource(type: MetricType): Rule<Entry> {
  const field = type.toLowerCase() as Lowercase<MetricType>;
  return {
    cel: `(self.type == '${type}') == has(self.${field})`,
    holds: (self) => (self.type === type) === (self[field] !== undefined),
    message: `"type: ${type}" and the field "${field}" go together: write both or neither`,
  };
}

export const metricSpec = withRules(entry, ...TYPES.map(hasItsSource)) as z.ZodType<MetricSpec, z.input<typeof entry>>;

/** Whether each pod has a sample of its own, so that the metric has nothing to say at zero replicas. */
export function isPerPod({ type }: MetricSpec): boolean {
  return type === 'Resource' || type === 'Pods' || type === 'Scrape';
}

/** A short name for status, events and messages. */
export function metricName(spec: MetricSpec): string {
  switch (spec.type) {
    case 'Resource':
      return [spec.resource.container, spec.resource.name].filter(Boolean).join('/');
    case 'Pods':
      return spec.pods.metric.name;
    case 'Object':
      return spec.object.metric.name;
    case 'External':
      return spec.external.metric.name;
    case 'Scrape':
      return spec.scrape.metric.name;
    case 'Prometheus': {
      const query = spec.prometheus.query.trim().replace(/\s+/g, ' ');
      return query.length > 60 ? `${query.slice(0, 57).replace(/[\ud800-\udbff]$/, '')}...` : query;
    }
  }
}
