/** Combines the metrics' demands, of which the highest governs, and passes them through the two windows. */
import type { Observation } from './decision.ts';
import { isIdle } from './demand.ts';
import { headroomPods, NO_RISES, observeRise, type Rises } from './target/headroom.ts';
import type { History } from './history.ts';
import type { Settings } from './settings.ts';
import { observe, stabilized, type WindowRules } from './stabilization.ts';

/** The most that a Kubernetes count can hold. An absurd sample asks for this, and `maxReplicas` then applies. */
export const MOST_PODS = 2 ** 31 - 1;

type View = 'pods' | 'podsForGrowing' | 'podsForShrinking';

interface Windowed {
  readonly now: number;
  /** Absent until the whole window has been observed. */
  readonly stabilized?: number;
}

/** Demand, in pods, with any headroom. */
export interface Estimate {
  readonly pods: number;
  readonly growing: Windowed;
  readonly shrinking: Windowed;
  /** Whether every metric has been idle for all of the down window. */
  readonly idle: boolean;
}

/** There is no estimate when every metric has failed. `headroomShare` falls to 0 as a budget takes over. */
export function estimateDemand(
  settings: Settings,
  observation: Observation,
  past: History,
  headroomShare: number,
): { estimate?: Estimate; history: History } {
  const { behavior, periodSeconds } = settings;
  const { demands, failedMetrics, nowMs } = observation;
  const blindSinceMs = callsForFallback(settings, observation) ? (past.blindSinceMs ?? nowMs) : undefined;
  if (demands.length === 0) return { history: { ...past, blindSinceMs } };

  const rises = settings.headroom === 'Auto' ? risesAfter(past.rises ?? NO_RISES, settings, observation) : undefined;
  const spare = rises === undefined ? 0 : headroomShare * headroomPods(rises, settings);
  const withSpare = (view: View): number => {
    const pods = highest(observation, view);
    // No demand gets no headroom, or a fleet could never reach zero.
    return pods === 0 ? 0 : Math.min(MOST_PODS, pods + spare);
  };
  const periodMs = periodSeconds * 1000;
  const up: WindowRules = { keeps: 'lowest', lengthMs: behavior.scaleUp.stabilizationWindowSeconds * 1000, periodMs };
  const down: WindowRules = {
    keeps: 'highest',
    lengthMs: behavior.scaleDown.stabilizationWindowSeconds * 1000,
    periodMs,
  };
  const idleNow = demands.every(isIdle);
  const forGrowing = idleNow && observation.replicas === 0 ? 0 : withSpare('podsForGrowing');
  const forShrinking = withSpare('podsForShrinking');
  const upWindow = observe(past.upWindow, up, { nowMs, pods: forGrowing, complete: true });
  const downWindow = observe(past.downWindow, down, { nowMs, pods: forShrinking, complete: failedMetrics === 0 });
  const demandClockMs = idleNow ? past.demandClockMs : downWindow.clockMs;
  const idleMs = Math.min(downWindow.filledMs, downWindow.clockMs - (demandClockMs ?? -Infinity));
  return {
    estimate: {
      pods: withSpare('pods'),
      growing: { now: forGrowing, stabilized: stabilized(upWindow, up) },
      shrinking: { now: forShrinking, stabilized: stabilized(downWindow, down) },
      idle: idleNow && failedMetrics === 0 && idleMs >= down.lengthMs,
    },
    history: { ...past, upWindow, downWindow, demandClockMs, blindSinceMs, rises },
  };
}

function callsForFallback(
  { fallback }: Settings,
  { demands, failedMetrics, awaitedMetrics = 0 }: Observation,
): boolean {
  return failedMetrics > awaitedMetrics && (demands.length === 0 || fallback?.when === 'AnyMetricFails');
}

function highest({ demands }: Observation, view: View): number {
  return demands.reduce((most, demand) => Math.max(most, demand[view]), 0);
}

/** A metric that comes back would look like a rise, so nothing is learnt while one is failing. */
function risesAfter(past: Rises, settings: Settings, observation: Observation): Rises {
  if (observation.failedMetrics > 0) return past;
  return observeRise(past, settings, {
    nowMs: observation.nowMs,
    podsForGrowing: highest(observation, 'podsForGrowing'),
    podsForShrinking: highest(observation, 'podsForShrinking'),
  });
}
