import type { MetricRequest, Selector } from '../reading.ts';
import { REQUEST_TIMEOUT_MS, SHARE_MS } from '../sharing.ts';
import { unionOf, type Union } from './selector-union.ts';

/** A list waits this long for other readers, so that a namespace's first cycles need few requests too. */
const GATHER_MS = 10;
/** A namespace that is not read for this long is forgotten, and its scalers rely on gathering alone. */
const REMEMBER_MS = 10 * 60_000;

interface Namespace<T> {
  /** When each selector is read next, by its text. */
  readonly due: Map<string, { readonly selector: Selector; readonly atMs: number }>;
  readonly sent: Set<{ readonly union: Union; readonly list: Promise<T> }>;
  gathering?: { readonly wanted: Map<string, Selector>; readonly list: Promise<T> };
  readonly expiry: NodeJS.Timeout;
}

/** Serves the scalers of a namespace that are due together with one list: the first to ask fetches for them all. */
export class NamespaceLists<T> {
  private readonly namespaces = new Map<string, Namespace<T>>();

  constructor(private readonly fetch: (namespace: string, labelSelector: string | undefined) => Promise<T>) {}

  /** A list that holds at least the selector's pods. */
  get({ namespace: name, selector, nextReadMs }: MetricRequest): Promise<T> {
    const namespace = this.namespaces.get(name) ?? this.open(name);
    namespace.expiry.refresh();
    namespace.due.set(selector.text, { selector, atMs: nextReadMs });
    for (const { union, list } of namespace.sent) if (union.covers(selector)) return list;
    namespace.gathering ??= this.gather(name, namespace);
    namespace.gathering.wanted.set(selector.text, selector);
    return namespace.gathering.list;
  }

  private gather(name: string, namespace: Namespace<T>): NonNullable<Namespace<T>['gathering']> {
    const wanted = new Map<string, Selector>();
    const list: Promise<T> = new Promise((resolve) => setTimeout(resolve, GATHER_MS)).then(() => {
      const nowMs = performance.now();
      for (const [text, { selector, atMs }] of namespace.due) {
        // A scaler that is this late has gone, or has no pods to measure.
        if (atMs < nowMs - REQUEST_TIMEOUT_MS) namespace.due.delete(text);
        else if (atMs < nowMs + SHARE_MS) wanted.set(text, selector);
      }
      const sent = { union: unionOf([...wanted.values()]), list };
      namespace.gathering = undefined;
      namespace.sent.add(sent);
      setTimeout(() => namespace.sent.delete(sent), SHARE_MS).unref();
      return this.fetch(name, sent.union.text);
    });
    return { wanted, list };
  }

  private open(name: string): Namespace<T> {
    const expiry = setTimeout(() => this.namespaces.delete(name), REMEMBER_MS).unref();
    const namespace: Namespace<T> = { due: new Map(), sent: new Set(), expiry };
    this.namespaces.set(name, namespace);
    return namespace;
  }
}
