/**
 * Counts the fleet by gossip. One node starts with a weight of 1 and the rest with 0. Pairs average their weights,
 * until each of the n nodes holds 1/n. A node that leaves takes its weight along, so the count starts again and again.
 * Any node may start the next one, and the count with the highest number displaces the others.
 */
import { MAX_REPLICAS } from '../../api/spec.ts';
import type { Random } from '../../decision/random.ts';

/** When every node has made one call, the weights' variance has fallen to about a third. 3²⁴ is ample for any fleet. */
export const CALLS_PER_COUNT = 24;

export interface Census {
  /** The result of the last count. */
  size: number;
  /** The whole part numbers the counts in time. The fraction is random, and chooses among rivals. */
  count: number;
  weight: number;
  /** Those that the node has made in this count. */
  calls: number;
}

export function firstCensus(): Census {
  return { size: 1, count: 0, weight: 0, calls: CALLS_PER_COUNT };
}

/** One call from a node to a neighbour, which is absent if none answers. */
export function countWith(own: Census, other: Census | undefined, random: Random): void {
  if (++own.calls > CALLS_PER_COUNT) {
    follow(own, Math.floor(own.count) + 1 + random());
    own.weight = 1;
  }
  if (other === undefined) return;
  follow(own, other.count);
  follow(other, own.count);
  own.weight = other.weight = (own.weight + other.weight) / 2;
}

function follow(census: Census, count: number): void {
  if (count <= census.count) return;
  if (Math.floor(count) > Math.floor(census.count)) {
    // With less, the weight has not reached this node, or has left the fleet.
    if (census.weight * MAX_REPLICAS >= 1) census.size = Math.round(1 / census.weight);
    census.calls = 0;
  }
  census.count = count;
  census.weight = 0;
}
