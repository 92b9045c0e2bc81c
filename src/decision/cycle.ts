/** What every rule may look at, and what a proposal asks for. */
import type { Observation } from './decision.ts';
import type { History } from './history.ts';
import type { Hold } from './hold.ts';
import type { Need } from './needs.ts';
import type { Settings } from './settings.ts';
import { sideOf, type Side } from './target/band.ts';
import type { Windows } from './windows.ts';

export interface Cycle {
  readonly settings: Settings;
  readonly seen: Observation;
  readonly past: History;
  readonly needs: readonly Need[];
  readonly windows: Windows;
}

/** `pods` is the demand to follow, after stabilization, and `need` the metric whose band it is held against. */
export interface Move {
  readonly kind: 'Wake' | 'Sleep' | 'Grow' | 'Shrink';
  readonly pods: number;
  readonly need: Need;
}

export type Wish = Move | (Hold & { readonly kind: 'Hold' }) | { readonly kind: 'Clamp'; readonly replicas: number };

/** Each metric is judged by the band of its own target. */
export function side({ seen }: Cycle, { target }: Need, pods: number): Side {
  return sideOf(target.band, pods, seen.replicas);
}

/** A sample from before the last shrink, summed over the pods that are left, understates the work. */
export function predatesShrink({ seen, past: { lastShrinkMs = -Infinity } }: Cycle): boolean {
  return seen.metrics.some(({ windowStartMs = Infinity }) => windowStartMs < lastShrinkMs);
}
