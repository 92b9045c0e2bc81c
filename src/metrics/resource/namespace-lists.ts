import type { MetricRequest, Selector } from '../reading.ts';
import { REQUEST_TIMEOUT_MS, SHARE_MS, SharedRequests } from '../sharing.ts';
import { unionOf, type Union } from './selector-union.ts';

/** A list waits this long for other readers, so that a namespace's first cycles need few requests too. */
const GATHER_MS = 10;
/** How long an idle namespace is remembered, and how long one whose merged list failed goes without. */
const REMEMBER_MS = 10 * 60_000;

interface MergedList<T> {
  readonly union: Union;
  readonly items: Promise<T>;
  /** If it failed, the list of one selector alone. */
  trial?: Promise<T>;
}

interface Namespace<T> {
  /** When each selector is read next, by its text. */
  readonly due: Map<string, { readonly selector: Selector; readonly atMs: number }>;
  readonly sent: Set<MergedList<T>>;
  gathering?: { readonly wanted: Map<string, Selector>; readonly list: Promise<MergedList<T>> };
  mayMergeFromMs: number;
  readonly expiry: NodeJS.Timeout;
}

/** Serves the scalers of a namespace that are due together with one list: the first to ask fetches for them all. */
export class NamespaceLists<T extends { readonly size: number }> {
  private readonly unmerged = new SharedRequests<T>();
  private readonly namespaces = new Map<string, Namespace<T>>();

  constructor(private readonly fetch: (namespace: string, labelSelector: string | undefined) => Promise<T>) {}

  /** A list that holds at least the selector's pods. */
  async get({ namespace: name, selector, nextReadMs }: MetricRequest): Promise<T> {
    const namespace = this.namespaces.get(name) ?? this.open(name);
    namespace.expiry.refresh();
    namespace.due.set(selector.text, { selector, atMs: nextReadMs });
    const alone = (): Promise<T> =>
      this.unmerged.get(`${name}/${selector.text}`, () => this.fetch(name, selector.text));
    if (performance.now() < namespace.mayMergeFromMs) return alone();

    const list = await this.join(name, namespace, selector);
    if (list.union.text === selector.text) return list.items;
    // One reader finds out whether a shorter list would do, which spares a server that is down.
    const items = await list.items.catch(() => (list.trial ??= alone()).then(() => undefined));
    if (items?.size) return items;
    // prometheus-adapter puts every pod's name into one URL, and answers with no items if that is too long.
    const own = await alone();
    if (own.size > 0) namespace.mayMergeFromMs = performance.now() + REMEMBER_MS;
    return own;
  }

  private join(name: string, namespace: Namespace<T>, selector: Selector): MergedList<T> | Promise<MergedList<T>> {
    for (const list of namespace.sent) if (list.union.covers(selector)) return list;
    namespace.gathering ??= this.gather(name, namespace);
    namespace.gathering.wanted.set(selector.text, selector);
    return namespace.gathering.list;
  }

  private gather(name: string, namespace: Namespace<T>): NonNullable<Namespace<T>['gathering']> {
    const wanted = new Map<string, Selector>();
    const list = new Promise((resolve) => setTimeout(resolve, GATHER_MS)).then(() => {
      const nowMs = performance.now();
      for (const [text, { selector, atMs }] of namespace.due) {
        // A scaler that is this late has gone, or has no pods to measure.
        if (atMs < nowMs - REQUEST_TIMEOUT_MS) namespace.due.delete(text);
        else if (atMs < nowMs + SHARE_MS) wanted.set(text, selector);
      }
      const union = unionOf([...wanted.values()]);
      const sent = { union, items: this.fetch(name, union.text) };
      namespace.gathering = undefined;
      namespace.sent.add(sent);
      setTimeout(() => namespace.sent.delete(sent), SHARE_MS).unref();
      return sent;
    });
    return { wanted, list };
  }

  private open(name: string): Namespace<T> {
    const expiry = setTimeout(() => this.namespaces.delete(name), REMEMBER_MS).unref();
    const namespace: Namespace<T> = { due: new Map(), sent: new Set(), mayMergeFromMs: 0, expiry };
    this.namespaces.set(name, namespace);
    return namespace;
  }
}
