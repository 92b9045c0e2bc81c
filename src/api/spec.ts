import * as z from 'zod';
import { MAX_STARTUP_SECONDS, VISIBLE_SHARE } from '../decision/target/budget.ts';
import { behaviorSpec } from './behavior-spec.ts';
import { isPerPod, metricSpec, WAKING_METRIC } from './metric-spec.ts';
import { apiVersion, desiredLoad, MAX_REPLICAS, pathSegment, whole, withRules, type Rule } from './rules.ts';
import { schedulesSpec } from './schedule/window-spec.ts';

export { MAX_REPLICAS };
const DAY_SECONDS = 86_400;

const halfWidth = withRules(z.number(), {
  cel: 'self > 0.0',
  holds: (self) => self > 0,
  message: 'write a half-width above 0, in units of load, such as 0.05',
}).optional();

const band = withRules(
  z.object({
    delta: halfWidth.describe('A fixed δ, in place of the tuned one.'),
    minDelta: halfWidth.describe('The least δ. Raise it if noise in the load moves a large fleet too often.'),
    maxDelta: halfWidth.describe(
      "The greatest δ, and the δ of a fleet too small for the tuner. By default a tenth of desiredLoad, the HPA's tolerance; that default does not cap a tuned δ with Independent draws.",
    ),
  }),
  {
    cel: '!has(self.delta) || !(has(self.minDelta) || has(self.maxDelta))',
    holds: (self) => self.delta === undefined || (self.minDelta ?? self.maxDelta) === undefined,
    message: 'write either delta, for a fixed band, or minDelta and maxDelta, to bound the tuned one',
  },
  {
    cel: '!has(self.minDelta) || !has(self.maxDelta) || self.minDelta <= self.maxDelta',
    holds: (self) => (self.minDelta ?? 0) <= (self.maxDelta ?? Infinity),
    message: 'write a minDelta that is at most maxDelta',
    field: 'minDelta',
  },
);

const probability = withRules(z.number(), {
  cel: 'self > 0.0 && self < 1.0',
  holds: (self) => self > 0 && self < 1,
  message: 'correctnessProbability is a fraction above 0 and under 1: for 99% write 0.99',
});

const budget = z.object({
  maxUnserved: withRules(z.number(), {
    cel: 'self > 0.0 && self < 1.0',
    holds: (self) => self > 0 && self < 1,
    message: 'maxUnserved is a fraction above 0 and under 1: for 0.2% write 0.002',
  }).describe('The share of the work that may arrive above maxLoad: 0.002 is 0.2%.'),
  maxLoad: withRules(z.number(), {
    cel: 'self > 0.0 && self < 10.0',
    holds: (self) => self > 0 && self < 10,
    message: "maxLoad is a fraction of one pod's capacity, above 0 and under 10: for 80% write 0.8",
  })
    .default(VISIBLE_SHARE)
    .describe(
      'The highest load at which a pod still serves well. At most 80% of the highest load that a pod can show under its limit.',
    ),
  startupSeconds: whole(0, MAX_STARTUP_SECONDS)
    .optional()
    .describe("From ordering a pod to its being Ready. By default it is measured from the target's pods."),
});

const fields = z.object({
  scaleTargetRef: z
    .object({
      apiVersion: apiVersion().default('apps/v1').describe("The target's group and version."),
      kind: z.string().min(1).max(63).default('Deployment').describe("The target's kind."),
      name: pathSegment("target's name").describe("The target's name."),
    })
    .describe('What to scale: a Deployment, StatefulSet, ReplicaSet or anything else with /scale, in this namespace.'),
  minReplicas: whole(0, MAX_REPLICAS)
    .default(1)
    .describe(`The fewest replicas. 0 needs ${WAKING_METRIC.words}, which can wake the fleet.`),
  maxReplicas: whole(1, MAX_REPLICAS).describe('The most replicas.'),
  schedules: schedulesSpec
    .optional()
    .describe(
      'Time windows that replace minReplicas, maxReplicas or both while they are open. Among open windows the highest minimum and the highest maximum win, and a minimum beats a maximum.',
    ),
  adoptZero: z
    .boolean()
    .optional()
    .describe(
      'True: a scaler that can reach 0, by minReplicas or by a window, wakes the target from any 0. By default it wakes only from a 0 that it set.',
    ),
  desiredLoad: desiredLoad()
    .default(0.7)
    .describe(
      "L0, the average load to aim for, as a fraction of one pod's capacity: 0.7 is 70%. Above 1 suits burstable pods. Under 10.",
    ),
  budget: budget
    .optional()
    .describe(
      "Finds the desired load by itself, by time of day, for the metrics that have none of their own. desiredLoad governs for the first 3 hours, and gives way in the next 9. Not for a queue's backlog.",
    ),
  correctnessProbability: probability
    .default(0.99)
    .describe(
      'P0, the least probability with which one cycle must bring the load into the band. A higher one widens the band.',
    ),
  band: band
    .prefault({})
    .describe(
      'Nothing changes while the load is within δ of desiredLoad. δ is tuned from correctnessProbability and the replica count, and narrows as the fleet grows. All values are in units of load.',
    ),
  draws: z
    .enum(['Auto', 'Independent', 'Coordinated'])
    .default('Auto')
    .describe(
      'How the pods decide outside the band. Independent: each tosses its own coin. Coordinated: each has the same chance, but the total is pinned to within one pod. Auto: independent wherever that meets correctnessProbability, else coordinated.',
    ),
  headroom: z
    .enum(['None', 'Auto'])
    .optional()
    .describe(
      "Auto adds spare pods to the demand, sized from how sharply it rose in the last hour or so, and the status's load includes them. Prefer a budget, which replaces it and needs no tuned desiredLoad. By default None.",
    ),
  periodSeconds: whole(1, DAY_SECONDS).default(15).describe('The time between cycles.'),
  warmUpSeconds: whole(0, DAY_SECONDS)
    .default(0)
    .describe(
      "For this long after it becomes Ready, a pod counts towards growth with at most the other pods' mean load.",
    ),
  maxSampleAgeSeconds: whole(1, DAY_SECONDS).default(180).describe('An older sample counts as missing.'),
  victims: z
    .enum(['Idlest', 'Drawn', 'Any'])
    .default('Idlest')
    .describe(
      'Which pods of a Deployment or ReplicaSet go in a shrink, as best effort. Idlest: those with the least load. Drawn: those whose draw came up. Any: Kubernetes chooses, and no pod is written to.',
    ),
  paused: z.boolean().default(false).describe('Keep measuring, and change nothing.'),
  dryRun: z
    .boolean()
    .default(false)
    .describe('Decide and record the decisions in the status, and change nothing. Works beside a live HPA.'),
  seed: whole(0, 2 ** 32 - 1)
    .optional()
    .describe('Makes the draws repeatable.'),
  fallback: z
    .object({
      afterSeconds: whole(0, DAY_SECONDS).default(60).describe('How long the failure must have lasted.'),
      replicas: whole(1, MAX_REPLICAS).describe('The count to grow to, within maxReplicas.'),
      when: z
        .enum(['AllMetricsFail', 'AnyMetricFails'])
        .optional()
        .describe('Whether one failing metric is enough. By default AllMetricsFail.'),
    })
    .optional()
    .describe('Grows the fleet while metrics are failing. It never lowers the count.'),
  behavior: behaviorSpec.prefault({}).describe("Stabilization and rate limits, in the HPA's shape."),
  metrics: z
    .array(metricSpec)
    .min(1)
    .max(16)
    .prefault([{ type: 'Resource', resource: { name: 'cpu' } }])
    .describe('What to measure. The metric that asks for the most pods governs. While one fails, nothing shrinks.'),
});

export type ScalerSpec = z.output<typeof fields>;
export type ScalerSpecInput = z.input<typeof fields>;

function underDesiredLoad(field: keyof ScalerSpec['band']): Rule<ScalerSpec> {
  return {
    cel: `!has(self.band.${field}) || self.band.${field} < self.desiredLoad`,
    holds: (self) => (self.band[field] ?? -Infinity) < self.desiredLoad,
    message: `write a ${field} under desiredLoad; it is in units of load, so 5 points are 0.05`,
    field: `band.${field}`,
  };
}

export const scalerSpec = withRules(
  fields,
  {
    cel: '!has(self.maxReplicas) || self.minReplicas <= self.maxReplicas',
    holds: (self) => self.minReplicas <= self.maxReplicas,
    message: 'write a minReplicas that is at most maxReplicas',
    field: 'minReplicas',
  },
  {
    cel: `self.minReplicas > 0 || ${WAKING_METRIC.cel}`,
    holds: (self) => self.minReplicas > 0 || !self.metrics.every(isPerPod),
    message: `with no pods there is nothing to measure: add ${WAKING_METRIC.words}, or write 1`,
    field: 'minReplicas',
  },
  {
    cel: `!has(self.schedules) || ${WAKING_METRIC.cel} || self.schedules.all(w, !has(w.minReplicas) || w.minReplicas > 0 || (has(w.maxReplicas) && w.maxReplicas == 0))`,
    holds: ({ schedules = [], metrics }) =>
      !metrics.every(isPerPod) || schedules.every((each) => each.minReplicas !== 0 || each.maxReplicas === 0),
    message: `no metric could wake the target in a window with minReplicas 0: add ${WAKING_METRIC.words}, or turn the target off with maxReplicas 0`,
    field: 'schedules',
  },
  underDesiredLoad('delta'),
  underDesiredLoad('minDelta'),
  underDesiredLoad('maxDelta'),
);
