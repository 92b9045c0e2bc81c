/** A target turns work into pods. Nothing else in a decision knows how it was found. */
import type { Band } from './band.ts';

export interface Target {
  podsFor(work: number): number;
  /** The work that one more pod takes. */
  readonly loadPerPod: number;
  readonly band: Band;
  /** The load that is shown for a fleet of just the pods that the target asks for. */
  readonly shownLoad: number;
}

export function fixedTarget(desiredLoad: number, band: Band, shownLoad: number): Target {
  return { podsFor: (work) => work / desiredLoad, loadPerPod: desiredLoad, band, shownLoad };
}

/** No work gets no spare pods, or a fleet could never reach zero. */
export function withSparePods(target: Target, pods: number): Target {
  return pods > 0 ? { ...target, podsFor: (work) => target.podsFor(work) + (work > 0 ? pods : 0) } : target;
}
