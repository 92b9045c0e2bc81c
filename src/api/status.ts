import * as z from 'zod';

export const MAX_DECISIONS = 10;

const time = z.string().meta({ format: 'date-time' });
const count = z.int();

const condition = z.object({
  type: z.string().describe('What the condition is about.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether it holds.'),
  reason: z.string().describe('Why, in one word.'),
  message: z.string().describe('Why, and what to do about it.'),
  lastTransitionTime: time.describe('When `status` last changed.'),
  observedGeneration: count.optional().describe('The generation that the condition describes.'),
});

const tolerance = z
  .object({
    up: z.number().optional().describe('Above the desired load, as a share of it.'),
    down: z.number().optional().describe('Below it.'),
  })
  .optional()
  .describe('What takes the place of delta on a side for which spec.behavior sets a tolerance.');

const decision = z.object({
  time: time.describe('When it was made.'),
  from: count.describe('The count before.'),
  to: count.describe('The count after.'),
  cause: z
    .string()
    .optional()
    .describe('Draw (the load left the band), Clamp (the count was outside min and max), Fallback, Wake or Sleep.'),
  load: z.number().optional().describe('The load that was acted on, after stabilization.'),
  desiredLoad: z.number().optional().describe('The desired load at the time.'),
  delta: z.number().optional().describe("Half of the band's width at the time."),
  tolerance,
  addedByEachPod: count.optional().describe('In a large growth, the pods that each pod added for certain.'),
  probability: z.number().optional().describe("Each pod's chance to leave, or to add one more pod."),
  draws: z.string().optional().describe('Independent or Coordinated.'),
  correctnessProbability: z.number().optional().describe('The exact probability that such draws land in the band.'),
  proposed: count.optional().describe('The count before limits, where one applied.'),
  limitedBy: z.string().optional().describe('The limit that applied.'),
  windows: z.array(z.string()).optional().describe('The open windows, where the limit was a minimum or maximum.'),
  dryRun: z.boolean().optional().describe('True if the change was not made.'),
  replay: z
    .object({
      seed: count.describe("The seed of this decision's random numbers."),
      demandPods: z.number().describe('The pods that the demand asked for, unrounded.'),
      epsilon: z.number().describe('δ/desiredLoad, unrounded.'),
      outgrownReplicas: count.optional().describe('The count that the fleet had last outgrown.'),
      roundsUp: z.boolean().optional().describe('True if the count could not be rounded down.'),
    })
    .optional()
    .describe('With `from` and `draws`, all that is needed to repeat the draws.'),
});

const metric = z.object({
  type: z.string().describe("The metric's type."),
  name: z.string().describe("The metric's name, or the start of its query."),
  load: z.number().optional().describe("Its work over the replica count, as a fraction of one pod's capacity."),
  desiredLoad: z.number().optional().describe('The load that it aims for.'),
  value: z.number().optional().describe('What it reads, in its own units. CPU is in cores, and memory in bytes.'),
  valueIs: z.string().optional().describe("Whether `value` is the fleet's Total, or a mean PerPod."),
  capacity: z.number().optional().describe('What one pod can handle, in the same units.'),
  uneven: z
    .object({
      busyPods: count.describe('How many pods are busy.'),
      busyLoad: z.number().describe('Their mean load.'),
      otherPods: count.describe('How many are not.'),
      otherLoad: z.number().describe('Their mean load.'),
    })
    .optional()
    .describe('Present while some pods are overloaded, and far busier than the rest.'),
  podsSampled: count.optional().describe('The pods that the load was estimated from, if not all were read.'),
  podsWithoutSample: count.optional().describe('Pods with no usable sample, if any.'),
  reason: z.string().optional().describe('Why it has no load, in one word.'),
  message: z.string().optional().describe('Why it has no load, or why some pods could not be read, and what to do.'),
});

const budget = z.object({
  phase: z
    .string()
    .describe('Learning or Blind: spec.desiredLoad governs. ChangingOver: it gives way. Active: the budget governs.'),
  desiredLoad: z.number().describe('The target in force.'),
  sparePods: count.describe('The pods that the target asks for, less those that the work needs at maxLoad.'),
  unservedShare: z
    .number()
    .optional()
    .describe(
      'The share of the work that was seen above maxLoad, in about the last week. Compare it with maxUnserved.',
    ),
  observedHours: z.number().describe('The time that it has learnt from, up to a week.'),
  startupSeconds: count.describe('The start-up time in use.'),
  record: z.string().optional().describe('What it has learnt, for the next leader. Do not edit it.'),
});

const inForce = z.object({
  open: z.array(z.string()).describe('The names of the open windows.'),
  minReplicas: count.describe('The minimum in force.'),
  maxReplicas: count.describe('The maximum in force.'),
});

const schedule = inForce.extend({
  next: inForce
    .extend({ time: time.describe('When a window next opens or closes.') })
    .optional()
    .describe('The next change, if there will be one.'),
});

export const scalerStatus = z.object({
  observedGeneration: count
    .default(-1)
    .describe('The generation that this status describes; -1 before the first cycle.'),
  lastCheckTime: time
    .optional()
    .describe('When the cycle ran that this status describes. A running operator renews it about once a minute.'),
  targetUID: z.string().optional().describe('The target that this status describes. A new target starts afresh.'),
  currentReplicas: count.optional().describe("The target's spec.replicas when the cycle began."),
  proposedReplicas: count.optional().describe('The count that the cycle wanted, before limits.'),
  desiredReplicas: count.optional().describe('The count that the cycle set, or in a dry run would have set.'),
  pods: z
    .object({
      serving: count.describe('Running and Ready.'),
      starting: count.describe('Not yet Ready.'),
      failing: count.describe('Once Ready, and no longer.'),
    })
    .optional()
    .describe("The target's pods, without those that are terminating or finished."),
  load: z
    .number()
    .optional()
    .describe(
      'The load of the metric that asks for the most pods, on the scale of spec.desiredLoad or budget.desiredLoad. It reads low while new pods have no sample.',
    ),
  loadSummary: z.string().optional().describe('The load and the desired load as `kubectl get` shows them: 91%/70%.'),
  delta: z.number().optional().describe("δ, the band's half-width."),
  tolerance,
  deltaSource: z.string().optional().describe('Where δ came from: Chernoff, MaxDelta, MinDelta, Fixed or Budget.'),
  chernoffDelta: z.number().optional().describe("The tuner's δ. Absent for a fleet too small to have one."),
  metrics: z.array(metric).optional().describe("Each metric's load, or why it has none."),
  budget: budget.optional().describe('How spec.budget is doing.'),
  schedule: schedule.optional().describe('What spec.schedules asks for now, and next.'),
  lastScaleTime: time.optional().describe('When the scaler last changed the count.'),
  decisions: z
    .array(decision)
    .optional()
    .describe(`The last ${MAX_DECISIONS} decisions that changed the count, or would have in a dry run. Newest first.`),
  conditions: z
    .array(condition)
    .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
    .optional()
    .describe(
      'Ready, Stalled, AbleToScale, ScalingActive, ScalingLimited and ScaledToZero; and, only while false, CRDUpToDate, PodsHealthy, PodsStarted, BudgetMet and CorrectnessMet.',
    ),
});

export type ScalerStatus = z.output<typeof scalerStatus>;
export type Condition = z.output<typeof condition>;
export type DecisionRecord = z.output<typeof decision>;
export type BudgetStatus = z.output<typeof budget>;
export type ScheduleStatus = z.output<typeof schedule>;
export type MetricStatus = z.output<typeof metric>;

export function conditionOf(status: ScalerStatus | undefined, type: string): Condition | undefined {
  return status?.conditions?.find((condition) => condition.type === type);
}

export type ConditionUpdate = Pick<Condition, 'type' | 'status' | 'reason' | 'message'>;

/** `lastTransitionTime` moves only when the status does. */
export function stamp(
  updates: readonly ConditionUpdate[],
  before: ScalerStatus,
  generation: number,
  nowMs: number,
): Condition[] {
  return updates.map(({ type, status, reason, message }) => {
    const old = conditionOf(before, type);
    const same = old?.status === status;
    if (same && old.reason === reason && old.message === message && old.observedGeneration === generation) return old;
    const lastTransitionTime = same ? old.lastTransitionTime : timestamp(nowMs);
    return { type, status, reason, message, lastTransitionTime, observedGeneration: generation };
  });
}

/** RFC 3339 to the second, like Kubernetes' own times. */
export function timestamp(ms: number): string {
  return `${new Date(ms).toISOString().slice(0, 19)}Z`;
}
