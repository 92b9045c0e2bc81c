/** The world around the nodes: it hands out the work, keeps time, and starts and stops machines. */
import type { Random } from '../../decision/random.ts';
import { noiseFactors } from '../meter.ts';
import { CALLS_PER_COUNT, countWith, firstCensus } from './census.ts';
import { Overlay } from './overlay.ts';
import { decideAlone, newPeer, type Goal, type Peer } from './peer.ts';

/** In each, two neighbours level their work and carry on the count. */
const CALLS_PER_ROUND = 2;
/** Long enough for the views to mix, and for a whole count after that. */
export const SETTLING_ROUNDS = (3 * CALLS_PER_COUNT) / CALLS_PER_ROUND;

export interface PeerSettings extends Goal {
  /** K. */
  readonly neighbours: number;
  /** The rounds between two decisions of one node. With 1, all decide at once, as on one clock. */
  readonly cycleRounds: number;
  readonly startupRounds: number;
  /** The standard deviation of the work that reaches a node, as a share of the mean, before it is levelled. */
  readonly unevenness: number;
  /** The same for a node's measurement of its work. */
  readonly noise: number;
  readonly saturation?: number;
  /** No node knows these. The provider refuses to pass them. */
  readonly minReplicas: number;
  readonly maxReplicas: number;
}

export class PeerSystem {
  serving: Peer[] = [];
  /** Oldest first. */
  #starting: { readonly parent: Peer; readonly readyRound: number }[] = [];
  #round = 0;
  readonly #settings: PeerSettings;
  readonly #random: Random;
  readonly #overlay: Overlay<Peer>;

  private constructor(settings: PeerSettings, random: Random) {
    this.#settings = settings;
    this.#random = random;
    this.#overlay = new Overlay(settings.neighbours, random);
  }

  /** A fleet that has long had this size. */
  static settled(replicas: number, settings: PeerSettings, random: Random): PeerSystem {
    const system = new PeerSystem(settings, random);
    const peers = Array.from({ length: replicas }, () => newPeer(firstCensus(), 1 + system.#phase()));
    for (const peer of peers) {
      const view = Array.from({ length: Math.min(replicas, settings.neighbours) }, () => system.#anyOf(peers));
      system.#overlay.learn(peer, { view, madeInRound: view.map(() => 0) });
    }
    system.serving = peers;
    for (let round = 0; round < SETTLING_ROUNDS; round++) system.gossip(0);
    return system;
  }

  /** The serving nodes again, so that many trials can start from one settled fleet. */
  copy(): PeerSystem {
    const twins = new Map(this.serving.map((peer) => [peer, newPeer({ ...peer.census }, peer.roundsToWait)]));
    for (const [{ view, madeInRound }, twin] of twins) {
      twin.view.push(...view.map((peer) => twins.get(peer) ?? peer));
      twin.madeInRound.push(...madeInRound);
    }
    const copy = new PeerSystem(this.#settings, this.#random);
    copy.serving = [...twins.values()];
    copy.#round = this.#round;
    return copy;
  }

  get replicas(): number {
    return this.serving.length + this.#starting.length;
  }

  /** Begins a round, in which this much work arrives in all. */
  gossip(work: number): void {
    const { unevenness, noise, saturation = Infinity } = this.#settings;
    this.#round++;
    this.#admit();
    const peers = this.serving;
    for (const peer of peers) this.#overlay.swapLinks(peer, this.#round);

    const shares = noiseFactors(unevenness);
    let total = 0;
    for (const peer of peers) total += peer.work = this.#anyOf(shares);
    for (const peer of peers) peer.work *= work / total;

    for (let call = 0; call < CALLS_PER_ROUND; call++) {
      for (const peer of peers) {
        const other = this.#overlay.call(peer);
        if (other !== undefined) peer.work = other.work = (peer.work + other.work) / 2;
        countWith(peer.census, other?.census, this.#random);
      }
    }
    const errors = noiseFactors(noise);
    for (const peer of peers) peer.load = Math.min(saturation, peer.work * this.#anyOf(errors));
  }

  /** Ends a round: the nodes whose timers have run out decide, all on the same loads. Returns how many left. */
  scale(): number {
    const { cycleRounds, startupRounds, minReplicas, maxReplicas } = this.#settings;
    const leaving: Peer[] = [];
    for (const peer of this.serving) {
      if (--peer.roundsToWait > 0) continue;
      peer.roundsToWait = cycleRounds;
      const change = decideAlone(peer, this.#settings, this.#random);
      if (change < 0 && this.serving.length - leaving.length > minReplicas) leaving.push(peer);
      for (let added = 0; added < change && this.replicas < maxReplicas; added++) {
        this.#starting.push({ parent: peer, readyRound: this.#round + startupRounds });
      }
    }
    for (const peer of leaving) peer.gone = true;
    this.serving = this.serving.filter((peer) => !peer.gone);
    return leaving.length;
  }

  /** A parent that has left in the meantime still hands on what it last knew. */
  #admit(): void {
    const ready = this.#starting.findLastIndex(({ readyRound }) => readyRound <= this.#round) + 1;
    for (const { parent } of this.#starting.splice(0, ready)) {
      const peer = newPeer({ ...parent.census, weight: 0 }, this.#settings.cycleRounds + this.#phase());
      this.#overlay.join(peer, parent, this.#round);
      this.serving.push(peer);
    }
  }

  #phase(): number {
    return Math.floor(this.#random() * this.#settings.cycleRounds);
  }

  #anyOf<T>(items: ArrayLike<T>): T {
    return items[Math.floor(this.#random() * items.length)] as T;
  }
}
