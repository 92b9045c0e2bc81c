/**
 * Spare pods for the rise in demand that may come before new pods can: 1.5 times the root mean square of the rises
 * over two minutes, with a memory of about an hour. Demand that jumps by 20 pods in a quarter of all such spans gets
 * 1.5·√(20²/4) = 15 pods, and steady demand gets none. So the spare capacity goes where it is needed, and the desired
 * load, which pays for it at all times, can be higher.
 */
import type { Settings } from '../settings.ts';

const DEVIATIONS = 1.5;
/** About the time from a rise in demand to new pods serving it. */
const HORIZON_MS = 120_000;
const MEMORY_MS = 3_600_000;

/** It holds work, in units of one pod's capacity, so that a new desired load is not taken for a rise. */
export interface Rises {
  readonly meanSquare: number;
  /** Back to one horizon ago, oldest first. */
  readonly recent: readonly { readonly timeMs: number; readonly work: number }[];
}

export const NO_RISES: Rises = { meanSquare: 0, recent: [] };

/** Learns from a cycle that saw all of the demand. A rise runs from the high estimate then to the low one now. */
export function observeRise(
  past: Rises,
  { desiredLoad, maxReplicas, periodSeconds }: Settings,
  cycle: { readonly nowMs: number; readonly podsForGrowing: number; readonly podsForShrinking: number },
): Rises {
  const { nowMs } = cycle;
  // More than the fleet may have is of no use, and an absurd sample must not hold it at its maximum for days.
  const workOf = (pods: number): number => Math.min(pods, maxReplicas) * desiredLoad;
  // The start of a rise has no such cap, or a schedule that raises the maximum would look like one.
  const now = { timeMs: nowMs, work: cycle.podsForShrinking * desiredLoad };
  const elapsedMs = nowMs - (past.recent.at(-1)?.timeMs ?? -Infinity);
  // What demand did during missed cycles is not known to have been sudden.
  if (elapsedMs < 0 || elapsedMs > 1.5 * periodSeconds * 1000) return { meanSquare: past.meanSquare, recent: [now] };

  const start = past.recent.findLastIndex(({ timeMs }) => nowMs - timeMs >= HORIZON_MS);
  const recent = [...past.recent.slice(Math.max(0, start)), now];
  const rise = Math.max(0, workOf(cycle.podsForGrowing) - (recent[0] ?? now).work);
  const weight = -Math.expm1(-elapsedMs / MEMORY_MS);
  return { meanSquare: past.meanSquare + weight * (rise ** 2 - past.meanSquare), recent };
}

export function headroomPods({ meanSquare }: Rises, { desiredLoad }: Settings): number {
  return (DEVIATIONS * Math.sqrt(meanSquare)) / desiredLoad;
}
