/** kubectl prints a number as it is stored, so each is rounded before it goes into a status. */
import type { Band } from '../../decision/band.ts';

export function roundLoad(value: number): number {
  return Number(value.toFixed(3));
}

/** Up, like the tuner, to four decimals, or to three digits where that is finer. */
export function roundDelta(delta: Band['delta']): number {
  const scale = 10 ** Math.min(15, Math.max(4, 2 - Math.floor(Math.log10(delta))));
  return Math.ceil(delta * scale - 1e-6) / scale;
}

/** Down, so that a near certainty never reads as one. */
export function roundProbability(probability: number): number {
  return Math.floor(probability * 1e6 + 1e-6) / 1e6;
}
