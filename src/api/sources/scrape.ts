import * as z from 'zod';
import { whole, withRules } from '../rules.ts';
import { capacity, HOW_TO_WRITE, selector } from './fields.ts';
import { source } from './source.ts';

const pagePath = withRules(z.string().max(1024), {
  cel: "self.matches('^/([!-.0-~][!-~]*)?$')",
  holds: (self) => /^\/([!-.0-~][!-~]*)?$/.test(self),
  message: 'write a path such as /metrics, with no host and no spaces',
});

export const scrape = source({
  description: "Prometheus or OpenMetrics text, read from the target's own pods. The operator needs --scrape-pods.",
  perPod: true,
  name: ({ metric }) => metric.name,
  schema: z.object({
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
    // No defaults: a stored budget record holds a digest of the metric as it was parsed.
    ifAbsent: z
      .enum(['Missing', 'Zero'])
      .optional()
      .describe('Zero: a page of metrics that lacks the series reads 0. By default Missing: the pod has no sample.'),
    valueIs: z
      .enum(['PerPod', 'Total'])
      .optional()
      .describe("Total: every pod reports the whole fleet's value, like a shared queue's length. By default PerPod."),
  }),
});
