import type { Selector } from '../reading.ts';
import { unionOf, type Union } from './selector-union.ts';
import { SHARE_MS } from '../sharing.ts';

/** A list waits this long for company, so that a namespace's first cycles need few requests too. */
const GATHER_MS = 10;
/** Scalers with a longer period may be forgotten in between, and then rely on gathering alone. */
const REMEMBER_MS = 5 * 60_000;

/** Selectors by their text. */
type Selectors = Map<string, Selector>;

/** Who asked in the last two rounds that one selector took part in. */
interface Company {
  readonly last: Selectors;
  readonly before: Selectors | undefined;
}

/** A list that is yet to be sent. */
interface Gathering<T> {
  readonly wanted: Selectors;
  /** By their last round, which most of those who gather have in common. */
  readonly companies: Map<Selectors, Company>;
  readonly list: Promise<T>;
}

/** The requests of one namespace that came together. */
interface Round<T> {
  readonly asked: Selectors;
  readonly sent: { readonly union: Union; readonly list: Promise<T> }[];
  gathering?: Gathering<T>;
}

/**
 * Serves a namespace's scalers with one list. Those that asked together the last two times will most likely do so
 * again, so the first to ask fetches for them all. Once is not enough: a quick scaler meets a slow one now and then.
 */
export class NamespaceLists<T> {
  private readonly rounds = new Map<string, Round<T>>();
  /** By namespace and selector. Two generations, so that the unused expire. */
  private companies = new Map<string, Company>();
  private olderCompanies = new Map<string, Company>();
  private agedAtMs = performance.now();

  constructor(private readonly fetch: (namespace: string, labelSelector: string | undefined) => Promise<T>) {}

  /** A list that holds at least the selector's pods. */
  get(namespace: string, selector: Selector): Promise<T> {
    const round = this.rounds.get(namespace) ?? this.openRound(namespace);
    const company = this.enrol(round, `${namespace}/${selector.text}`, selector);
    const covering = round.sent.find(({ union }) => union.covers(selector));
    if (covering !== undefined) return covering.list;

    const { wanted, companies, list } = (round.gathering ??= this.gather(namespace, round));
    wanted.set(selector.text, selector);
    if (company !== undefined) companies.set(company.last, company);
    return list;
  }

  /** Returns the selector's earlier company, the first time that it asks in a round. */
  private enrol({ asked }: Round<T>, key: string, selector: Selector): Company | undefined {
    if (asked.has(selector.text)) return undefined;
    const company = this.companies.get(key) ?? this.olderCompanies.get(key);
    this.companies.set(key, { last: asked.set(selector.text, selector), before: company?.last });
    return company;
  }

  private gather(namespace: string, round: Round<T>): Gathering<T> {
    const wanted: Selectors = new Map();
    const companies = new Map<Selectors, Company>();
    const list: Promise<T> = new Promise((resolve) => setTimeout(resolve, GATHER_MS)).then(() => {
      for (const selector of [...companies.values()].flatMap(regulars)) {
        if (!round.sent.some(({ union }) => union.covers(selector))) wanted.set(selector.text, selector);
      }
      const union = unionOf([...wanted.values()]);
      round.gathering = undefined;
      round.sent.push({ union, list });
      return this.fetch(namespace, union.text);
    });
    return { wanted, companies, list };
  }

  private openRound(namespace: string): Round<T> {
    if (performance.now() - this.agedAtMs > REMEMBER_MS) {
      this.olderCompanies = this.companies;
      this.companies = new Map();
      this.agedAtMs = performance.now();
    }
    const round: Round<T> = { asked: new Map(), sent: [] };
    this.rounds.set(namespace, round);
    setTimeout(() => this.rounds.delete(namespace), SHARE_MS).unref();
    return round;
  }
}

function regulars({ last, before = last }: Company): Selector[] {
  return [...last.values()].filter(({ text }) => before.has(text));
}
