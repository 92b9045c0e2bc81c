/** The words for a count that stays. They are only ever shown: no rule reads them. */
import type { Flaw } from './samples.ts';

/** Why the low estimate is under the work as measured, or the high one over it. */
export type Doubt =
  | Flaw
  | 'NewPods'
  | 'Outlier'
  | 'FewReadings'
  | 'GrowthNotHelping'
  | 'FailingPods'
  | 'DrainingPods'
  | 'RemovedPods'
  | 'ExtraPods'
  | 'NoPodServing';

export type HoldReason =
  | 'InBand'
  | 'ScalingDisabled'
  | 'ScheduledOff'
  | 'NoDemand'
  | 'NoMetrics'
  | 'MetricFailed'
  | 'DoubtfulSamples'
  | 'UnsafeRemovalOrder'
  | 'ServingPodsBusy'
  | 'NoPodServing'
  | 'GrowthNotHelping'
  | 'SamplesPredateShrink'
  | 'ScaleUpStabilized'
  | 'ScaleDownStabilized';

/** Why the count stays. */
export interface Hold {
  readonly reason: HoldReason;
  readonly doubt?: Doubt;
}
