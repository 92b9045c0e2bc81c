/** The fields that several sources have. */
import * as z from 'zod';
import { parseQuantity } from '../../kube/quantity.ts';
import { pathSegment, quantity, withRules } from '../rules.ts';

export const HOW_TO_WRITE = 'A quantity: 50, "0.5", 500m or 2Gi. A fraction needs its quotes.';

export const capacity = withRules(quantity(), {
  cel: "type(self) in [int] ? self > 0 : quantity(self).isGreaterThan(quantity('0'))",
  holds: (self) => (parseQuantity(self) ?? 0) > 0,
  message: 'capacity is the amount that one pod can handle: write a quantity above 0, such as 50, "0.5", 500m or 2Gi',
});

export const perPodCapacity = capacity.describe(`The amount of the metric that one pod can handle. ${HOW_TO_WRITE}`);

export const valueIs = z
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

export const selector = z
  .object({
    matchLabels: z.record(z.string(), z.string().max(253)).optional().describe('Labels that a series must have.'),
    matchExpressions: z.array(requirement).max(20).optional().describe('Tests that its labels must pass.'),
  })
  .optional()
  .describe("Narrows the metric by its own labels, not by the pods'.");

export const metric = z
  .object({
    name: pathSegment("metric's name").describe("The metric's name, as the metrics adapter serves it."),
    selector,
  })
  .describe('Which metric to read.');
