/**
 * When a status is worth a write: at once for a new count, spec or problem; after a few cycles for a lesser change
 * that lasts; and otherwise about once a minute, to show that the scaler is alive. Noise earns no write.
 */
import { conditionOf, type ScalerStatus } from '../../api/status.ts';
import { phaseOf } from '../beat.ts';
import type { Trend } from '../state/scaler-state.ts';

const REFRESH_SECONDS = 60;
/** From this period up, a turn comes within four cycles, which is soon enough for a lesser change. */
const SLOW_PERIOD_SECONDS = 15;
/** A quicker scaler writes such changes out of turn. Its turns are rarer to make up for that. */
const QUICK_REFRESH_SECONDS = 70;
const LASTING_CYCLES = 3;
/** A load must leave the range of the last minute by this share. */
const NOTABLE_LOAD_CHANGE = 0.15;
/** How long it is remembered that the verdict has flipped. */
const FLIP_MEMORY_SECONDS = 300;

/** The longest time between two writes of a status. */
export function refreshSeconds(periodSeconds: number): number {
  const seconds = periodSeconds < SLOW_PERIOD_SECONDS ? QUICK_REFRESH_SECONDS : REFRESH_SECONDS;
  return Math.ceil(seconds / periodSeconds) * periodSeconds;
}

/** Each scaler has its own turn, so that the writes do not bunch. */
export function isRefreshDue(key: string, cycle: number, periodSeconds: number): boolean {
  const every = refreshSeconds(periodSeconds) / periodSeconds;
  return cycle % every === Math.floor(phaseOf(key) * every);
}

/** Whether `next` should be written ahead of its turn, and the trend to give the next call. */
export function statusTiming(
  past: Trend | undefined,
  { stored, before, next }: { stored: ScalerStatus | undefined; before: ScalerStatus; next: ScalerStatus },
  periodSeconds: number,
): { writeNow: boolean; trend?: Trend } {
  const isUrgent = stored === undefined || headlineOf(stored) !== headlineOf(next);
  if (periodSeconds >= SLOW_PERIOD_SECONDS) return { writeNow: isUrgent };
  const loads = next.metrics?.map(({ load = 0, desiredLoad = 1 }) => load / desiredLoad) ?? [];
  if (isUrgent || past === undefined) {
    return { writeNow: true, trend: { flips: 0, cyclesToWait: 0, loads: [loads] } };
  }

  // Each recent flip makes the next wait longer, so a verdict that noise flips never lasts.
  const flipped = verdictOf(before) !== verdictOf(next);
  const flips = past.flips * Math.exp(-periodSeconds / FLIP_MEMORY_SECONDS) + Number(flipped);
  const gist = gistOf(next);
  const cyclesToWait =
    (gist === gistOf(before) ? past.cyclesToWait : Math.round(LASTING_CYCLES * Math.max(1, flips))) - 1;

  const history = [...past.loads, loads].slice(-LASTING_CYCLES - Math.ceil(REFRESH_SECONDS / periodSeconds));
  const moved = loads.some((_, metric) => hasMoved(history.map((each) => each[metric] ?? 0)));
  return {
    writeNow: moved || (cyclesToWait === 0 && gist !== gistOf(stored)),
    trend: { flips, cyclesToWait, loads: moved ? history.slice(-LASTING_CYCLES) : history },
  };
}

/** Whether the last few loads all lie well to one side of all before them. The desired load is 1. */
function hasMoved(loads: readonly number[]): boolean {
  const [earlier, latest] = [loads.slice(0, -LASTING_CYCLES), loads.slice(-LASTING_CYCLES)];
  const isAbove = (high: number[], low: number[]): boolean =>
    Math.min(...high) - Math.max(...low) > NOTABLE_LOAD_CHANGE * Math.max(1, ...low);
  return earlier.length > 0 && (isAbove(latest, earlier) || isAbove(earlier, latest));
}

function headlineOf(status: ScalerStatus): string {
  const { observedGeneration, targetUID, currentReplicas, lastScaleTime, conditions = [], metrics = [] } = status;
  return [
    observedGeneration,
    targetUID,
    currentReplicas,
    lastScaleTime,
    status.schedule?.open,
    metrics.map(({ reason }) => reason),
    conditions.map(({ type, status, reason }) =>
      type === 'ScalingLimited' || status === 'True' ? type : status + reason,
    ),
  ].join();
}

/** What noise can change from cycle to cycle. */
function verdictOf(status: ScalerStatus): string {
  const reasons = ['Ready', 'ScalingLimited'].map((type) => conditionOf(status, type)?.reason);
  return [reasons, status.metrics?.map(({ podsWithoutSample }) => podsWithoutSample), status.decisions?.[0]?.to].join();
}

function gistOf(status: ScalerStatus): string {
  const { pods } = status;
  return [verdictOf(status), pods?.serving, pods?.starting, pods?.failing].join();
}
