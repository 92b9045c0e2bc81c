import type { Selector } from './reading.ts';
import { unionOf, type Union } from './selector-union.ts';
import { SHARE_MS } from './sharing.ts';

/** A list waits this long for company, so that a namespace's first cycles need few requests too. */
const GATHER_MS = 10;
/** Scalers with a longer period are forgotten in between, and rely on gathering alone. */
const REMEMBER_MS = 5 * 60_000;

/** Selectors by their text. */
type Selectors = Map<string, Selector>;

/** The requests of one namespace that came together. */
interface Round<T> {
  readonly asked: Selectors;
  readonly sent: { readonly union: Union; readonly list: Promise<T> }[];
  gathering?: { readonly wanted: Selectors; readonly recalled: Set<Selectors>; readonly list: Promise<T> };
}

/**
 * Serves a namespace's scalers with one list. Those that asked together last time will most likely do so again,
 * so the first to ask fetches for them all, and for nobody else.
 */
export class NamespaceLists<T> {
  private readonly rounds = new Map<string, Round<T>>();
  /** For each namespace and selector, who asked in its last round. Two generations, so that the unused expire. */
  private company = new Map<string, Selectors>();
  private olderCompany = new Map<string, Selectors>();
  private agedAtMs = performance.now();

  constructor(private readonly fetch: (namespace: string, labelSelector: string | undefined) => Promise<T>) {}

  /** A list that holds at least the selector's pods. */
  get(namespace: string, selector: Selector): Promise<T> {
    const round = this.rounds.get(namespace) ?? this.openRound(namespace);
    const key = `${namespace}/${selector.text}`;
    const lastCompany = this.company.get(key) ?? this.olderCompany.get(key);
    this.company.set(key, round.asked.set(selector.text, selector));

    const covering = round.sent.find(({ union }) => union.covers(selector));
    if (covering !== undefined) return covering.list;
    const { wanted, recalled, list } = (round.gathering ??= this.gather(namespace, round));
    wanted.set(selector.text, selector);
    if (lastCompany !== undefined && lastCompany !== round.asked) recalled.add(lastCompany);
    return list;
  }

  private gather(namespace: string, round: Round<T>): NonNullable<Round<T>['gathering']> {
    const wanted: Selectors = new Map();
    const recalled = new Set<Selectors>();
    const list: Promise<T> = new Promise((resolve) => setTimeout(resolve, GATHER_MS)).then(() => {
      const isCovered = (selector: Selector): boolean => round.sent.some(({ union }) => union.covers(selector));
      for (const company of recalled) {
        for (const [text, selector] of company) if (!isCovered(selector)) wanted.set(text, selector);
      }
      const union = unionOf([...wanted.values()]);
      round.gathering = undefined;
      round.sent.push({ union, list });
      return this.fetch(namespace, union.text);
    });
    return { wanted, recalled, list };
  }

  private openRound(namespace: string): Round<T> {
    if (performance.now() - this.agedAtMs > REMEMBER_MS) {
      this.olderCompany = this.company;
      this.company = new Map();
      this.agedAtMs = performance.now();
    }
    const round: Round<T> = { asked: new Map(), sent: [] };
    this.rounds.set(namespace, round);
    setTimeout(() => this.rounds.delete(namespace), SHARE_MS).unref();
    return round;
  }
}
