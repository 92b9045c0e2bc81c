/**
 * Every reason that a status or an event can carry, with its wording. docs/reasons.md is generated from this. Where
 * a message can name the object at fault, the place that finds the fault writes it. `{n}` stands for a number.
 */
import type { Doubt, HoldReason } from '../decision/hold.ts';
import type { Flaw } from '../decision/samples.ts';
import type { Limit } from '../decision/limits.ts';

export const TARGET_PROBLEMS = {
  TargetNotFound: "Create the target in the scaler's namespace, or correct scaleTargetRef.",
  TargetNotScalable: 'Name a namespaced kind with /scale. For a ReplicaSet of a Deployment, name the Deployment.',
  InvalidSelector: "Give the custom kind's CRD a labelSelectorPath, and have its controller fill that field.",
  InvalidSpec:
    "Correct the field that the message names, such as a time zone, or apply the CRD of the operator's version.",
  ConflictingHPA:
    'Delete the HPA to hand over (if KEDA made it, delete its ScaledObject), or set dryRun: true to compare.',
  ConflictingScaler: 'Delete one of the two scalers, or set dryRun: true on one.',
  Forbidden: 'Grant the permission that the message names. A custom kind needs get and update on its scale.',
  CacheStale: "The operator has lost a watch. See its log and the API server's health.",
  FailedGetScale: 'The count could not be read. The message quotes the API server.',
  FailedUpdateScale: 'The count could not be written. An admission policy may be refusing the change.',
  FailedUpdateStatus: 'The scaler could not record that a zero is its own, so it did not write the zero.',
  InternalError: "This is a bug; the operator's log has the stack. Other scalers are not affected.",
};

export const SOURCE_PROBLEMS = {
  MetricsApiUnavailable: 'Install or fix metrics-server, or the adapter. See "kubectl get apiservices".',
  MetricsForbidden: "Grant the operator access to the metrics API, or fix the Prometheus source's credentials.",
  MetricNotFound: 'Correct the name of the metric, object or container.',
  MissingRequest: 'Give the container a request, measure one container, or set capacity.',
  UnknownSource: 'Use a Prometheus source that the administrator has defined for this namespace.',
  ScrapeDisabled:
    "This operator does not read pods. Ask its administrator for --scrape-pods (the chart's scrapePods), or use another type of metric.",
  PodNotReadable:
    "A pod is read only if the target owns it, it declares the port, and it is not on the host's network.",
  SourceUnreachable: 'The source is down, or the operator cannot connect to it.',
  SourceTimeout: 'The source did not answer in time.',
  InvalidQuery: 'Correct the query or selector.',
  InvalidReply: 'The reply is too large, or is not what such a source sends.',
  SamplesMissing: 'Pods with no sample count as idle, so the fleet may be too small. Check what scrapes them.',
  NoData:
    'The result is empty. Check the names and labels. Add "or vector(0)" only if no series means no work: with it, a failed scrape shrinks the fleet.',
  SeveralSeries: 'Wrap the query in sum(), or narrow the metric with a selector.',
};

export const SAMPLE_PROBLEMS = {
  NoReadyPods: "None of the target's pods is Ready yet.",
  NoSample: "There is no sample for any of the target's pods. New pods get one after a scrape or two.",
  StaleSample:
    'It is stale: maxSampleAgeSeconds is {n}. Fix what collects it, or raise that if the source is always this late.',
  InvalidSample: 'The value is negative or not a finite number. Check what produces it.',
  StartUpSample: "The only samples cover the pods' start-up, and are ignored. The next ones will count.",
  PartialData: 'The source says that some of its data is missing. Check its storage nodes, or run the query by hand.',
  PodsDown: 'Every pod is restarting or on a lost node, so its load is not demand. See the pods and their events.',
} satisfies Record<Flaw | 'NoReadyPods', string>;

export const HOLDS = {
  InBand: 'The load is inside the band.',
  ScalingDisabled: 'Someone else scaled the target to 0, so it stays there. Scale it to 1 or more to resume.',
  ScheduledOff: 'A window in spec.schedules sets maxReplicas to 0, so the target stays at 0.',
  NoDemand: 'There is no demand, so the target stays at 0.',
  NoMetrics: 'No metric has a usable value, so the count stays.',
  MetricFailed: 'The load is below the band, but nothing shrinks while a metric is failing.',
  DoubtfulSamples: 'The load reads as outside the band, but that reading is in doubt, so the count stays.',
  UnsafeRemovalOrder:
    'The load is below the band, but some pods are not serving, and a shrink could remove serving ones first (mid-rollout, or in a StatefulSet). Fix those pods, or finish or undo the rollout.',
  ServingPodsBusy:
    'The load is below the band only because some pods are not serving. The serving pods are at or above the desired load, so nothing shrinks.',
  NoPodServing: 'There is work, and no pod is serving it, so nothing shrinks. See the pods and their events.',
  GrowthNotHelping:
    'The load is above the band, but more pods have not lowered it, so growth has stopped. Each pod seems to need this much whatever its share of the work: raise its request or the capacity, or scale on another metric.',
  SamplesPredateShrink:
    'The load is below the band, but its samples began before the last shrink. Waiting for newer ones.',
  ScaleUpStabilized:
    'Demand has risen, but not for {n} s of observed time (behavior.scaleUp.stabilizationWindowSeconds).',
  ScaleDownStabilized:
    'The load is below the band, but has not been for {n} s of observed time (behavior.scaleDown.stabilizationWindowSeconds).',
} satisfies Record<HoldReason, string>;

/** The causes behind DoubtfulSamples. */
export const DOUBTS = {
  NoSample: 'Some pods have no sample yet.',
  StaleSample: 'Some of the data is older than maxSampleAgeSeconds.',
  InvalidSample: 'Some of the values are negative or not numbers.',
  StartUpSample: 'The CPU of some pods still includes their start-up.',
  PartialData: 'The source says that some of its data is missing.',
  PodsDown: 'Some pods are restarting or on a lost node.',
  FailingPods: 'Some pods are failing, and are idle only because they get no work.',
  NoPodServing: 'No pod is serving, and traffic may have stopped for that reason.',
  NewPods: 'Some pods are still warming up, or became Ready only after the samples began.',
  Outlier: 'A few pods report far more than the rest. That counts if it lasts for over a minute.',
  FewReadings: 'The pods have been read for only a few seconds, or there was no time to read them all.',
  DrainingPods: 'Deleted pods are still at work, and their work will come to the others.',
  RemovedPods: 'Some pods have just gone, and their work is in no sample yet.',
  ExtraPods:
    'More pods are running than the count asks for, as in a rollout or a canary. The extra ones count against a shrink, and not for growth.',
} satisfies Record<Exclude<Doubt, HoldReason> | 'NoPodServing', string>;

/** Each follows a "but", and its number is the count that the limit allowed. */
export const LIMITS = {
  TooManyReplicas: 'maxReplicas is {n}',
  TooFewReplicas: 'minReplicas is {n}',
  ScaleUpLimit: 'behavior.scaleUp allows no more than {n} for now',
  ScaleDownLimit: 'behavior.scaleDown allows no fewer than {n} for now',
  LastPod: 'the last pod stays while any metric shows more work than its idleLoad',
} satisfies Record<Limit, string>;

export const RESULTS = {
  ScaledUp: 'The last cycle raised the count.',
  ScaledDown: 'The last cycle lowered the count.',
  NoBetterCount: 'The load is below the band, but with one pod fewer it would be above the desired load.',
  AtMaxReplicas: 'The load asks for more pods than maxReplicas allows.',
  AtMinReplicas: 'The load needs fewer pods than minReplicas keeps.',
  NoPodActed: 'The load is outside the band. Each pod decides at random whether to act, and in this cycle none did.',
  NoReplicas: 'A fleet of 0 has no load.',
  Paused: 'Nothing is written while paused. To resume, set paused: false or run "kubectl depas resume".',
  DryRun: 'Nothing is written in a dry run.',
  DecisionDropped: 'The decision was out of date before it could be written. The next cycle decides anew.',
};

export const EVENTS = {
  SuccessfulRescale: 'The count changed.',
  DryRunRescale: 'The count would have changed.',
  AnotherWriter: 'If a GitOps sync changed the count, see how to leave "replicas" to the scaler in docs/gitops.md.',
  FailedMarkVictims: 'Scaling goes on, but Kubernetes picks the pods. To accept that, set victims: Any.',
  PodsFailing: 'See why with "kubectl describe pod" and "kubectl logs --previous".',
  WaitingForNodes:
    'The pods that serve carry their work. If no node is on its way, see the events of the Pending pods.',
  PodsNotStarting: 'See the events of the pods and of their owner: Pending, quota, image or probes.',
  OutdatedCRD:
    'In a checkout of this version of depas, run "kubectl apply --server-side --force-conflicts -f crds". Then apply again each DepasScaler that sets such a field.',
  BudgetBlind:
    'The budget cannot see an overload, so desiredLoad governs. Lower budget.maxLoad to 80% of what a pod can show, or raise the limit.',
  BudgetUnused: 'Every metric has a desiredLoad of its own, so the budget governs none. Remove it from one of them.',
  OverBudget:
    'If the fleet was at maxReplicas or waited for nodes, fix that. If spikes outrun the start-up, raise minReplicas.',
  BudgetRecordDropped:
    'status.budget.record is damaged, or from a newer release. The budget learns again from the start.',
  BelowCorrectnessProbability: 'Set draws: Auto to meet it in both directions.',
};

/** These say that all is well, and need no message. */
const ROUTINE = {
  NotScaledToZero: '',
  SpecAccepted: '',
  DesiredWithinRange: '',
  ReadyForNewScale: '',
  ValidMetricFound: '',
};

const WORDING = {
  ...TARGET_PROBLEMS,
  ...SOURCE_PROBLEMS,
  ...SAMPLE_PROBLEMS,
  ...HOLDS,
  ...LIMITS,
  ...RESULTS,
  ...EVENTS,
  ...ROUTINE,
};

export type Reason = keyof typeof WORDING;

/** Waiting cannot help with these: someone must change the spec. */
export const STALLING: readonly Reason[] = ['InvalidSpec', 'TargetNotScalable', 'UnknownSource', 'ScrapeDisabled'];

/** A reason, with a message that gives the cause and, for a problem, the cure. */
export interface Why {
  readonly reason: Reason;
  readonly message: string;
}

/** The reason's own wording, after any `detail` of the case at hand. */
export function why(reason: Reason, { detail, n }: { readonly detail?: string; readonly n?: number } = {}): Why {
  const wording = WORDING[reason].replace('{n}', String(n));
  return { reason, message: detail === undefined ? wording : `${detail} ${wording}` };
}
