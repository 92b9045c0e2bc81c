/**
 * Gossip peer sampling. Each node knows a few others. In each round it swaps half of those links with the neighbour
 * that it has known for longest, and turns the link to that neighbour around. So every node makes one link to itself a
 * round, and every link lives about equally long, which keeps the in-degrees close together.
 */
import type { Random } from '../../decision/random.ts';

export interface Member<Peer> {
  view: Link<Peer>[];
  /** Nobody is told. A neighbour finds out when it calls and gets no answer. */
  gone: boolean;
  /** Scratch space for `learn`. */
  mark: number;
}

export interface Link<Peer> {
  readonly peer: Peer;
  /** Stands for the link's age, which needs no common clock. */
  readonly madeInRound: number;
}

let lastMark = 0;

export class Overlay<Peer extends Member<Peer>> {
  constructor(
    private readonly degree: number,
    private readonly random: Random,
  ) {}

  /** A newcomer knows only the node that added it, and that node's neighbours. */
  join(peer: Peer, parent: Peer, round: number): void {
    this.learn(peer, [{ peer: parent, madeInRound: round }, ...parent.view]);
  }

  swapLinks(peer: Peer, round: number): void {
    const partner = takeOldest(peer.view);
    if (partner === undefined) return;
    const half = Math.ceil(this.degree / 2);
    const sent = this.#offer(peer.view, half - 1);
    sent.push({ peer, madeInRound: round });
    this.learn(peer, this.#offer(partner.view, half));
    this.learn(partner, sent);
    if (peer.view.length < this.degree) this.learn(peer, [{ peer: partner, madeInRound: round }]);
  }

  /** A random neighbour that answers. */
  call({ view }: Peer): Peer | undefined {
    while (view.length > 0) {
      const index = Math.floor(this.random() * view.length);
      const neighbour = view[index]?.peer;
      if (neighbour?.gone === false) return neighbour;
      view.splice(index, 1);
    }
    return undefined;
  }

  /** Adds the links that are new to the node, in place of those at the end of its view. */
  learn(peer: Peer, links: readonly Link<Peer>[]): void {
    const { view } = peer;
    const mark = (peer.mark = ++lastMark);
    for (const link of view) link.peer.mark = mark;
    const fresh: Link<Peer>[] = [];
    for (const link of links) {
      if (link.peer.mark !== mark && fresh.length < this.degree) fresh.push(link);
      link.peer.mark = mark;
    }
    let index = Math.min(view.length, this.degree - fresh.length);
    for (const link of fresh) view[index++] = link;
  }

  /** Picks links at random, and moves them to the end of the view, where `learn` replaces them. */
  #offer(view: Link<Peer>[], count: number): Link<Peer>[] {
    const first = Math.max(0, view.length - count);
    for (let last = view.length - 1; last >= first; last--) {
      const index = Math.floor(this.random() * (last + 1));
      const picked = view[index] as Link<Peer>;
      view[index] = view[last] as Link<Peer>;
      view[last] = picked;
    }
    return view.slice(first);
  }
}

/** Removes the oldest links, up to the first whose node answers. */
function takeOldest<Peer extends Member<Peer>>(view: Link<Peer>[]): Peer | undefined {
  while (view.length > 0) {
    const oldest = view.reduce((a, b) => (b.madeInRound < a.madeInRound ? b : a));
    view[view.indexOf(oldest)] = view.at(-1) ?? oldest;
    view.pop();
    if (!oldest.peer.gone) return oldest.peer;
  }
  return undefined;
}
