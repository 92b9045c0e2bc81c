import { uniformFloat64 } from 'pure-rand/distribution/uniformFloat64';
import { xoroshiro128plus } from 'pure-rand/generator/xoroshiro128plus';

/** Each call gives a uniform number in [0, 1). */
export type Random = () => number;

/** Mixes whole numbers into one 32-bit seed, so that neighbouring inputs give unrelated seeds. */
export function mixSeed(...parts: readonly number[]): number {
  let hash = 0x9e3779b9;
  for (const part of parts) {
    hash = Math.imul(hash ^ part ^ ((hash ^ part) >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash ^= hash >>> 16;
  }
  return hash >>> 0;
}

/** The seed is hashed, because the generator's first value is close to 1 for every small seed. */
export function seededRandom(seed: number): Random {
  const generator = xoroshiro128plus(mixSeed(seed) | 0);
  return () => uniformFloat64(generator);
}
