/**
 * Gossip peer sampling. Each node knows a few others. In each round it swaps half of those links with the neighbour
 * that it has known for longest, and turns the link to that neighbour around. So every node makes one link to itself a
 * round, and every link lives about equally long, which keeps the in-degrees close together.
 */
import type { Random } from '../../decision/random.ts';

/**
 * Two lists of one length, not an object for each link. In a large fleet such objects outlive the garbage collector's
 * young generation and overflow the CPU's cache, so each node would cost more than in a small one.
 */
interface Links<Peer> {
  readonly view: Peer[];
  /** Stands for each link's age, which needs no common clock. */
  readonly madeInRound: number[];
}

export interface Member<Peer> extends Links<Peer> {
  /** Nobody is told. A neighbour finds out when it calls and gets no answer. */
  gone: boolean;
  /** Scratch space for `learn`. */
  mark: number;
}

let lastMark = 0;

export class Overlay<Peer extends Member<Peer>> {
  constructor(
    private readonly degree: number,
    private readonly random: Random,
  ) {}

  /** A newcomer knows only the node that added it, and that node's neighbours. */
  join(peer: Peer, parent: Peer, round: number): void {
    this.learn(peer, { view: [parent, ...parent.view], madeInRound: [round, ...parent.madeInRound] });
  }

  swapLinks(peer: Peer, round: number): void {
    const partner = takeOldest(peer);
    if (partner === undefined) return;
    const half = Math.ceil(this.degree / 2);
    const sent = this.#offer(peer, half - 1);
    sent.view.push(peer);
    sent.madeInRound.push(round);
    this.learn(peer, this.#offer(partner, half));
    this.learn(partner, sent);
    if (peer.view.length < this.degree) this.learn(peer, { view: [partner], madeInRound: [round] });
  }

  /** A random neighbour that answers. */
  call(peer: Peer): Peer | undefined {
    while (peer.view.length > 0) {
      const index = Math.floor(this.random() * peer.view.length);
      const neighbour = peer.view[index];
      if (neighbour?.gone === false) return neighbour;
      forget(peer, index);
    }
    return undefined;
  }

  /** Adds the links that are new to the node, in place of those at the end of its view. */
  learn(peer: Peer, links: Links<Peer>): void {
    const { view, madeInRound } = peer;
    const mark = (peer.mark = ++lastMark);
    for (const known of view) known.mark = mark;
    const fresh: number[] = [];
    links.view.forEach((other, at) => {
      if (other.mark !== mark && fresh.length < this.degree) fresh.push(at);
      other.mark = mark;
    });
    let index = Math.min(view.length, this.degree - fresh.length);
    for (const at of fresh) {
      view[index] = links.view[at] as Peer;
      madeInRound[index++] = links.madeInRound[at] as number;
    }
  }

  /** Picks links at random, and moves them to the end of the view, where `learn` replaces them. */
  #offer(peer: Peer, count: number): Links<Peer> {
    const { view, madeInRound } = peer;
    const first = Math.max(0, view.length - count);
    for (let last = view.length - 1; last >= first; last--) swap(peer, Math.floor(this.random() * (last + 1)), last);
    return { view: view.slice(first), madeInRound: madeInRound.slice(first) };
  }
}

/** Calls every neighbour, and forgets those that do not answer. */
export function callAll<Peer extends Member<Peer>>(peer: Peer): void {
  for (let at = peer.view.length - 1; at >= 0; at--) if (peer.view[at]?.gone) forget(peer, at);
}

/** Removes the oldest links, up to the first whose node answers. */
function takeOldest<Peer extends Member<Peer>>(peer: Peer): Peer | undefined {
  const { view, madeInRound } = peer;
  while (view.length > 0) {
    swap(peer, madeInRound.indexOf(madeInRound.reduce((a, b) => Math.min(a, b))), view.length - 1);
    madeInRound.pop();
    const oldest = view.pop();
    if (oldest?.gone === false) return oldest;
  }
  return undefined;
}

function swap<Peer>({ view, madeInRound }: Links<Peer>, a: number, b: number): void {
  const peer = view[a] as Peer;
  const round = madeInRound[a] as number;
  view[a] = view[b] as Peer;
  madeInRound[a] = madeInRound[b] as number;
  view[b] = peer;
  madeInRound[b] = round;
}

function forget<Peer>({ view, madeInRound }: Links<Peer>, at: number): void {
  view.splice(at, 1);
  madeInRound.splice(at, 1);
}
