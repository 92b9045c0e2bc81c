/** One node: all that it knows, and how it decides. */
import { bandFor } from '../../decision/target/band.ts';
import { draw } from '../../decision/draws.ts';
import type { Random } from '../../decision/random.ts';
import type { Settings } from '../../decision/settings.ts';
import { isInBand } from '../../tuner/correctness.ts';
import type { Census } from './census.ts';
import { callAll, type Member } from './overlay.ts';

export type Goal = Pick<Settings, 'desiredLoad' | 'correctnessProbability'>;

export interface Peer extends Member<Peer> {
  readonly census: Census;
  /** In units of one node's capacity. */
  work: number;
  /** The work as the node measures it, and tells it to those who ask. */
  load: number;
  /** The node's timer. */
  roundsToWait: number;
}

export function newPeer(census: Census, roundsToWait: number): Peer {
  return { view: [], madeInRound: [], gone: false, mark: 0, census, work: 0, load: 0, roundsToWait };
}

/** The tuner's ε for the fleet's size, as this node has counted it. */
export function epsilonOf({ census }: Peer, { desiredLoad, correctnessProbability }: Goal): number {
  return bandFor({ desiredLoad, correctnessProbability, draws: 'Independent', band: {} }, census.size).epsilon;
}

/** Asks the neighbours for their loads and tosses the coin. Returns the nodes to add, or −1 to leave. */
export function decideAlone(peer: Peer, goal: Goal, random: Random): number {
  callAll(peer);
  const load = peer.view.reduce((sum, other) => sum + other.load, peer.load) / (peer.view.length + 1);
  const loadRatio = load / goal.desiredLoad;
  const epsilon = epsilonOf(peer, goal);
  if (isInBand(loadRatio, epsilon)) return 0;
  // One node's share of an independent draw is the draw of a fleet of one.
  const rule = { draws: 'Independent', correctnessProbability: goal.correctnessProbability } as const;
  return draw(rule, { replicas: 1, demandPods: loadRatio, epsilon }, random).replicas - 1;
}
