/** The count that the HPA's replica calculator proposes. */
import type { HpaSettings } from './settings.ts';

/** A per-pod metric. `work` is the sum of the counted pods' loads. */
export interface Census {
  readonly kind: 'pods';
  readonly work: number;
  readonly counted: number;
  readonly unready: number;
  readonly missing: number;
}

/** An Object or External metric has one value. `pods` is `status.replicas` for an AverageValue, and those Ready for a Value. */
export type Reading =
  Census | { readonly kind: 'AverageValue' | 'Value'; readonly load: number; readonly pods: number };

export type Aim = Pick<HpaSettings, 'desiredLoad' | 'targetType' | 'tolerance'>;

/** Undefined where no pod is counted, which fails the metric. */
export function propose(aim: Aim, reading: Reading, replicas: number): number | undefined {
  if (reading.kind === 'pods') return proposeFromPods(aim, reading, replicas);
  const { kind, load, pods } = reading;
  const ratio = load / aim.desiredLoad;
  if (replicas === 0) return roundUp(ratio);
  if (kind === 'Value') return isTolerated(aim, ratio) ? replicas : roundUp(ratio * pods);
  // So a rollout's extra pods can become replicas.
  return isTolerated(aim, ratio / pods) ? pods : roundUp(ratio);
}

/** The highest proposal wins. While a metric fails, one that would shrink the fleet fails the pass. */
export function highestOf(proposals: readonly (number | undefined)[], replicas: number): number | undefined {
  const highest = Math.max(...proposals.map((proposal) => proposal ?? -1));
  return proposals.includes(undefined) && highest < replicas ? undefined : highest;
}

function proposeFromPods(aim: Aim, { work, counted, unready, missing }: Census, replicas: number): number | undefined {
  if (counted === 0) return undefined;
  const ratio = usageRatio(aim, work, counted);
  if (ratio === 1) return replicas;
  // For growing, a pod that was not counted is idle. For shrinking, an unready pod is left out, and one with no sample
  // is at the target, or at its whole request if that is more and the target is a utilization.
  const grows = ratio > 1;
  const assumed = grows ? unready + missing : missing;
  const assumedLoad = grows ? 0 : Math.max(aim.desiredLoad, aim.targetType === 'Utilization' ? 1 : 0);
  const cautious = usageRatio(aim, work + assumed * assumedLoad, counted + assumed);
  if (isTolerated(aim, cautious) || cautious > 1 !== grows) return replicas;
  const proposal = roundUp(cautious * (counted + assumed));
  // Only where it has assumed something does the controller check that the count moves the way the load points.
  if (assumed === 0) return proposal;
  return grows ? Math.max(replicas, proposal) : Math.min(replicas, proposal);
}

function usageRatio({ targetType, desiredLoad }: Aim, work: number, pods: number): number {
  if (targetType === 'AverageValue') return work / pods / desiredLoad;
  return Math.floor((100 * work) / pods + ROUNDING_ERROR) / Math.round(100 * desiredLoad);
}

function isTolerated({ tolerance }: Aim, ratio: number): boolean {
  return 1 - tolerance.down <= ratio && ratio <= 1 + tolerance.up;
}

/** The controller adds whole milli-units, so the error of our sums must not cost it a pod or a percent. */
const ROUNDING_ERROR = 1e-9;

function roundUp(pods: number): number {
  return Math.max(0, Math.ceil(pods - ROUNDING_ERROR));
}
