import * as z from 'zod';
import { MAX_POLICY_PERIOD_SECONDS } from '../decision/history.ts';
import { parseQuantity } from '../kube/quantity.ts';
import { quantity, whole, withRules } from './rules.ts';

const policy = z.object({
  type: z.enum(['Pods', 'Percent']).describe('Whether `value` is a number of pods or a percentage of the fleet.'),
  value: whole(1, 2 ** 31 - 1).describe('The most change allowed within the period.'),
  periodSeconds: whole(1, MAX_POLICY_PERIOD_SECONDS).describe('The period that the limit covers.'),
});

const windowSeconds = whole(0, 3600);

const tolerance = withRules(quantity(), {
  cel: "type(self) in [int] ? self >= 0 : !quantity(self).isLessThan(quantity('0'))",
  holds: (self) => (parseQuantity(self) ?? -1) >= 0,
  message: 'tolerance is a share of the desired load: write a quantity of 0 or more, such as "0.05" for 5%',
})
  .transform((written) => parseQuantity(written))
  .optional();

const HOW_TO_WRITE = 'as a share of it: "0.05" or 50m is 5%. A fraction needs its quotes. By default the band decides.';

const rate = {
  selectPolicy: z
    .enum(['Max', 'Min', 'Disabled'])
    .default('Max')
    .describe('Max follows the policy that allows the most change and Min the least. Disabled forbids this direction.'),
  policies: z
    .array(policy)
    .max(20)
    .optional()
    .describe('Limits on the rate of change. Without any, there is no limit.'),
};

export const behaviorSpec = z.object({
  scaleUp: z
    .object({
      stabilizationWindowSeconds: windowSeconds
        .default(0)
        .describe('Growth follows the lowest demand of this much observed time.'),
      tolerance: tolerance.describe(`How far the load may be above the desired load with no growth, ${HOW_TO_WRITE}`),
      ...rate,
    })
    .prefault({})
    .describe('Rules for growing.'),
  scaleDown: z
    .object({
      stabilizationWindowSeconds: windowSeconds
        .default(300)
        .describe('Shrinking follows the highest demand of this much observed time. A restart begins the window anew.'),
      tolerance: tolerance.describe(`How far the load may be below the desired load with no shrink, ${HOW_TO_WRITE}`),
      ...rate,
    })
    .prefault({})
    .describe('Rules for shrinking.'),
});
