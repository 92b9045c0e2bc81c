/** kubectl prints a number as it is stored, so each is rounded before it goes into a status. */
import type { Band } from '../../decision/target/band.ts';

/** Three decimals, or two digits where that is finer, so that a small load is not taken for none. */
export function roundLoad(value: number): number {
  return Number(value < 0.01 ? value.toPrecision(2) : value.toFixed(3));
}

/** The one way to write a load for people: 0.7 is "70%". */
export function percent(load: number): string {
  return `${Number((roundLoad(load) * 100).toPrecision(12))}%`;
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

/** "99.5%". Nothing short of a certainty reads as 100%. */
export function chance(probability: number): string {
  return `${Number((roundProbability(probability) * 100).toFixed(4))}%`;
}
