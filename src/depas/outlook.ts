/** Combines the metrics' demands, of which the highest governs, and passes them through the two windows. */
import type { Observation } from './decision.ts';
import { recordGap, type History } from './history.ts';
import type { Settings } from './settings.ts';
import { observe, stabilized, type WindowRules } from './stabilization.ts';

/** The most that a Kubernetes count can hold. An absurd sample asks for this, and `maxReplicas` then applies. */
export const MOST_PODS = 2 ** 31 - 1;

interface Estimate {
  readonly now: number;
  /** Absent until the whole window has been observed. */
  readonly stabilized?: number;
}

/** Demand, in pods. */
export interface Outlook {
  readonly pods: number;
  readonly growing: Estimate;
  readonly shrinking: Estimate;
}

/** There is no outlook when every metric has failed. */
export function outlookFor(
  { behavior, periodSeconds }: Settings,
  { demands, failedMetrics, nowMs }: Observation,
  past: History,
): { outlook?: Outlook; history: History } {
  if (demands.length === 0) return { history: { ...recordGap(past), blindSinceMs: past.blindSinceMs ?? nowMs } };

  const highest = (view: 'pods' | 'podsForGrowing' | 'podsForShrinking'): number =>
    Math.min(
      MOST_PODS,
      demands.reduce((most, demand) => Math.max(most, demand[view]), 0),
    );
  const periodMs = periodSeconds * 1000;
  const up: WindowRules = { keeps: 'lowest', lengthMs: behavior.scaleUp.stabilizationWindowSeconds * 1000, periodMs };
  const down: WindowRules = {
    keeps: 'highest',
    lengthMs: behavior.scaleDown.stabilizationWindowSeconds * 1000,
    periodMs,
  };
  const forGrowing = highest('podsForGrowing');
  const forShrinking = highest('podsForShrinking');
  const upWindow = observe(past.upWindow, up, { nowMs, pods: forGrowing, complete: true });
  const downWindow = observe(past.downWindow, down, { nowMs, pods: forShrinking, complete: failedMetrics === 0 });
  return {
    outlook: {
      pods: highest('pods'),
      growing: { now: forGrowing, stabilized: stabilized(upWindow, up) },
      shrinking: { now: forShrinking, stabilized: stabilized(downWindow, down) },
    },
    history: { ...past, upWindow, downWindow, blindSinceMs: undefined },
  };
}
