/** Two doubts about growth that only time can settle: whether an outlier is real, and whether more pods help. */
import type { Demand } from './demand.ts';

/** Longer than one sample is repeated, at a scrape a minute. */
const OUTLIER_MS = 75_000;
/** Loads within this share of each other are the same load. */
const SAME_LOAD = 0.1;
/** A metric other than memory may have a cap that hides a real need, so its fleet grows again after this long. */
const RETRY_MS = 120_000;
const MAX_OVERLOADS = 16;

/** A mean load above the band, and the number of pods at which it was first seen. */
export interface Overload {
  readonly ratio: number;
  readonly pods: number;
  /** Set once a larger fleet has shown the same load. */
  readonly stopped?: { readonly pods: number; readonly timeMs: number };
}

export interface GrowthChecks {
  readonly outlierSinceMs?: number;
  readonly overloads?: readonly Overload[];
}

/** The demands with those doubts settled, and what to remember. */
export function checkGrowth(
  {
    demands,
    replicas,
    nowMs,
  }: { readonly demands: readonly Demand[]; readonly replicas: number; readonly nowMs: number },
  epsilon: number,
  past: GrowthChecks = {},
): { demands: Demand[]; checks: GrowthChecks } {
  const outlierSinceMs = demands.some(({ outlierPods }) => outlierPods) ? (past.outlierSinceMs ?? nowMs) : undefined;
  const outliersCount = nowMs - (outlierSinceMs ?? nowMs) >= OUTLIER_MS;
  // What has proved futile outlasts a dip, such as a rollout brings. Any other overload must be unbroken.
  let overloads = past.overloads?.filter(({ stopped }) => stopped);

  const checked = demands.map((demand): Demand => {
    const { mean, outlierPods = 0 } = demand;
    const podsForGrowing = demand.podsForGrowing + (outliersCount ? outlierPods : 0);
    if (mean === undefined || mean.ratio <= 1 + epsilon) return { ...demand, podsForGrowing };
    const known = past.overloads?.find(({ ratio }) => Math.abs(mean.ratio - ratio) <= SAME_LOAD * ratio);
    const overload = follow(known, mean, nowMs);
    overloads = [overload, ...(overloads ?? []).filter((other) => other !== known)].slice(0, MAX_OVERLOADS);
    const isFutile = overload.stopped && (mean.isMemory || nowMs - overload.stopped.timeMs < RETRY_MS);
    return isFutile
      ? { ...demand, podsForGrowing: Math.min(podsForGrowing, replicas), growthDoubt: 'GrowthNotHelping' }
      : { ...demand, podsForGrowing };
  });
  return { demands: checked, checks: { outlierSinceMs, overloads } };
}

/** Memory gets a doubling of the fleet to fall. Another metric gets that, and more than one step of `ratio` times. */
function follow(known: Overload | undefined, mean: NonNullable<Demand['mean']>, nowMs: number): Overload {
  if (known === undefined || mean.pods < known.pods) return { ratio: mean.ratio, pods: mean.pods };
  const { ratio, pods, stopped } = known;
  if (mean.pods < pods * Math.max(2, mean.isMemory ? 0 : ratio ** 1.5)) return { ratio, pods };
  return stopped && mean.pods <= stopped.pods ? known : { ratio, pods, stopped: { pods: mean.pods, timeMs: nowMs } };
}
