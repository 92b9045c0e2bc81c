import * as z from 'zod';
import { withRules } from '../rules.ts';
import { perPodCapacity, valueIs } from './fields.ts';
import { source } from './source.ts';

const sourceName = withRules(z.string().min(1).max(63), {
  cel: "self.matches('^[A-Za-z0-9][A-Za-z0-9_.-]*$')",
  holds: (self) => /^[A-Za-z0-9][\w.-]*$/.test(self),
  message: "write the name of a source that the operator's administrator has defined, such as default, and not a URL",
});

export const prometheus = source({
  description: 'An instant query, sent straight to Prometheus.',
  perPod: false,
  name(spec) {
    const query = spec.query.trim().replace(/\s+/g, ' ');
    return query.length > 60 ? `${query.slice(0, 57).replace(/[\ud800-\udbff]$/, '')}...` : query;
  },
  schema: z.object({
    source: sourceName
      .default('default')
      .describe("The name of a Prometheus that the operator's administrator has defined. Not a URL."),
    query: z.string().min(1).max(8192).describe('PromQL that gives exactly one series or a scalar.'),
    capacity: perPodCapacity,
    valueIs,
  }),
});
