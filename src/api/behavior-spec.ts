import * as z from 'zod';
import { MAX_POLICY_PERIOD_SECONDS } from '../decision/history.ts';
import { whole } from './rules.ts';

const policy = z.object({
  type: z.enum(['Pods', 'Percent']).describe('Whether `value` is a number of pods or a percentage of the fleet.'),
  value: whole(1, 2 ** 31 - 1).describe('The most change allowed within the period.'),
  periodSeconds: whole(1, MAX_POLICY_PERIOD_SECONDS).describe('The period that the limit covers.'),
});

const windowSeconds = whole(0, 3600);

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
      ...rate,
    })
    .prefault({})
    .describe('Rules for growing.'),
  scaleDown: z
    .object({
      stabilizationWindowSeconds: windowSeconds
        .default(300)
        .describe('Shrinking follows the highest demand of this much observed time. A restart begins the window anew.'),
      ...rate,
    })
    .prefault({})
    .describe('Rules for shrinking.'),
});
