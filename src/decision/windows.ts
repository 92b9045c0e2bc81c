/** Passes the highest need through the two stabilization windows. */
import { isComplete, type Observation } from './decision.ts';
import { vetoOf } from './evidence/evidence.ts';
import type { History } from './history.ts';
import { highest, type Need } from './needs.ts';
import type { Settings } from './settings.ts';
import { observe, stabilized, type WindowRules } from './stabilization.ts';

export interface Windows {
  /** The lowest need of the scale-up window, and the highest of the scale-down window, once all of it was observed. */
  readonly up?: number;
  readonly down?: number;
  /** Whether every metric has been idle for all of the scale-down window. */
  readonly isIdle: boolean;
  readonly kept?: Pick<History, 'upWindow' | 'downWindow' | 'demandClockMs'>;
}

export function stabilize(
  { behavior, periodSeconds }: Settings,
  seen: Observation,
  needs: readonly Need[],
  past: History,
): Windows {
  if (needs.length === 0) return { isIdle: false };
  const { nowMs, replicas } = seen;
  const periodMs = periodSeconds * 1000;
  const [upMs, downMs] = [
    behavior.scaleUp.stabilizationWindowSeconds * 1000,
    behavior.scaleDown.stabilizationWindowSeconds * 1000,
  ];
  const up: WindowRules = { keeps: 'lowest', lengthMs: upMs, periodMs };
  const down: WindowRules = { keeps: 'highest', lengthMs: downMs, periodMs };
  const complete = isComplete(seen);
  const idle = seen.metrics.every((evidence) => evidence.idle);

  const mayGrow = idle && replicas === 0 ? [] : needs.filter(({ evidence }) => !vetoOf(evidence, 'growth'));
  const upWindow = observe(past.upWindow, up, { nowMs, pods: Math.max(0, ...mayGrow.map(likelyPods)), complete: true });
  const downWindow = observe(past.downWindow, down, { nowMs, pods: highest(needs, 'high'), complete });
  const demandClockMs = idle ? past.demandClockMs : downWindow.clockMs;
  const idleMs = Math.min(downWindow.filledMs, downWindow.clockMs - (demandClockMs ?? -Infinity));
  return {
    up: stabilized(upWindow, up),
    down: stabilized(downWindow, down),
    isIdle: idle && complete && idleMs >= downMs,
    kept: { upWindow, downWindow, demandClockMs },
  };
}

/**
 * Pods without a sample are no sign that a rise has ended, so here they are taken to be like the others. Otherwise a
 * fleet whose overload restarts its pods would never fill the scale-up window. Growth still goes no further than `low`.
 */
function likelyPods({ low, evidence: { measuredPods, podsWithoutSample } }: Need): number {
  return measuredPods ? low * (1 + podsWithoutSample / measuredPods) : low;
}
