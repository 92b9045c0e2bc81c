/**
 * Two questions about growth that only time can settle: whether an outlier is real, and whether more pods lower
 * memory. Each verdict names its metric, and ends when its cause does.
 */
import type { Observation } from './decision.ts';
import type { Evidence } from './evidence/evidence.ts';
import type { Trial, Verdicts } from './history.ts';
import type { Need } from './needs.ts';
import { START_UP_MS } from './samples.ts';
import { sideOf } from './target/band.ts';

/** Longer than one sample is repeated, at a scrape a minute. */
const OUTLIER_MS = 75_000;
/**
 * Loads are the same within a tenth, or within a quarter of the overload if that is less. A fleet that follows a steady
 * rise stays just above its band while it doubles, and only such small moves show that the new pods do help.
 */
const sameWithin = (ratio: number): number => Math.min(0.1 * ratio, 0.25 * Math.max(0.1, ratio - 1));
/** A trial that no pod has borne out for this long is forgotten. The pods of a rollout fill their memory sooner. */
const LAPSE_MS = 2 * START_UP_MS;

/** Counts the work of outliers that have lasted. */
export function judgeOutliers(
  { metrics, nowMs }: Observation,
  past: Verdicts['outliers'] = [],
): { metrics: Evidence[]; outliers: Verdicts['outliers'] } {
  const outliers = metrics.flatMap(({ outlierWork, metric: { key } }) =>
    outlierWork > 0 ? (past.find((known) => known.key === key) ?? { key, sinceMs: nowMs }) : [],
  );
  const judged = metrics.map((evidence) => {
    const { work, outlierWork, metric } = evidence;
    const hasLasted = outliers.some(({ key, sinceMs }) => key === metric.key && nowMs - sinceMs >= OUTLIER_MS);
    return hasLasted ? { ...evidence, work: { ...work, low: work.low + outlierWork }, outlierWork: 0 } : evidence;
  });
  return { metrics: judged, outliers };
}

/** Vetoes the growth that memory asks for, once a doubling of the fleet has not lowered it. */
export function judgeGrowth(
  needs: readonly Need[],
  { replicas, nowMs }: Observation,
  past: Verdicts['trials'] = [],
): { needs: Need[]; trials: Trial[] } {
  const known = past.filter(({ confirmedMs }) => nowMs - confirmedMs < LAPSE_MS);
  // A cycle in which a metric fails says nothing of its trial.
  const trials = known.filter(
    ({ key }) => !needs.some(({ evidence }) => (key ?? evidence.metric.key) === evidence.metric.key),
  );
  const judged = needs.map((need): Need => {
    const trial = follow(known, need, replicas, nowMs);
    if (trial) trials.push(trial);
    if (!trial?.isFutile) return need;
    const { evidence } = need;
    return {
      ...need,
      evidence: { ...evidence, vetoes: [...evidence.vetoes, { forbids: 'growth', reason: 'GrowthNotHelping' }] },
    };
  });
  return { needs: judged, trials };
}

function follow(
  trials: readonly Trial[],
  { evidence, target }: Need,
  replicas: number,
  nowMs: number,
): Trial | undefined {
  const { memory, metric } = evidence;
  if (memory === undefined) return undefined;
  const { key } = metric;
  const ratio = memory.load / metric.desiredLoad;
  const isSame = (trial: Trial): boolean => Math.abs(ratio - trial.ratio) <= sameWithin(trial.ratio);
  const known = trials.find((trial) => (trial.key === undefined ? isSame(trial) : trial.key === key));
  // Pods that are still filling can show a rise, but neither a fall nor that nothing has changed.
  const isFilling = known && memory.startedMs > Math.max(known.sinceMs, nowMs - START_UP_MS);
  if (isFilling && (ratio < known.ratio || isSame(known))) return { ...known, key };

  if (sideOf(target.band, target.podsFor(memory.load * replicas), replicas) !== 'above') return undefined;
  if (known === undefined || !isSame(known)) return { key, ratio, pods: replicas, sinceMs: nowMs, confirmedMs: nowMs };
  const pods = Math.min(known.pods, replicas);
  // A rollout's extra pods are no growth.
  const isFutile = known.isFutile === true || Math.min(memory.pods, replicas) >= 2 * pods;
  return { ...known, key, pods, confirmedMs: nowMs, isFutile };
}
