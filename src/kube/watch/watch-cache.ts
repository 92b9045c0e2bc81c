import { setMaxListeners } from 'node:events';
import type { KubeClient } from '../http/client.ts';
import { elapsedMs, instant } from '../timing.ts';
import { ListBatcher } from './list-batcher.ts';
import { listPages } from './list-pages.ts';
import { Reflector, type Health, type ReflectorOptions } from './reflector.ts';
import { resourcePath, type Resource } from '../resource.ts';
import { Store, type StoreOptions } from './store.ts';

export type { Health };

export interface WatchCacheOptions<Raw, Item>
  extends StoreOptions<Raw, Item>, Pick<ReflectorOptions, 'fieldSelector' | 'watchSeconds' | 'onEvent'> {
  readonly resource: Resource;
  /** One watch for each, or one for the whole cluster if empty. */
  readonly namespaces: readonly string[];
}

const HEARTBEAT_MS = 1000;
/** A process that has not run for this long has events waiting that it cannot know of. */
const FROZEN_MS = 5000;

/** Keeps what `trim` makes of each object of one kind, and knows whether that is up to date. */
export class WatchCache<Raw, Item> {
  private readonly store: Store<Raw, Item>;
  /** By namespace; the whole cluster's is under `undefined`. */
  private readonly reflectors = new Map<string | undefined, Reflector>();
  private readonly backfills = new ListBatcher((namespace, selector) => this.listAgain(namespace, selector));
  private readonly stopping = new AbortController();
  private heartbeat: NodeJS.Timeout | undefined;
  private lastBeat = instant();

  constructor(
    private readonly client: KubeClient,
    private readonly options: WatchCacheOptions<Raw, Item>,
  ) {
    this.store = new Store(options);
    setMaxListeners(0, this.stopping.signal);
    for (const namespace of options.namespaces.length === 0 ? [undefined] : options.namespaces) {
      const reflector = new Reflector(client, {
        ...options,
        path: resourcePath(options.resource, namespace),
        replace: (read) => this.store.replace(namespace, read),
        onWatched: (raw, deleted) => this.store.watched(raw, deleted),
      });
      this.reflectors.set(namespace, reflector);
    }
  }

  /** A cache runs once: it cannot be started again after `stop`. */
  start(): void {
    if (this.heartbeat !== undefined || this.stopping.signal.aborted) return;
    this.lastBeat = instant();
    this.heartbeat = setInterval(() => {
      this.noticeFreeze();
      this.lastBeat = instant();
    }, HEARTBEAT_MS).unref();
    for (const reflector of this.reflectors.values()) void reflector.run();
  }

  stop(): void {
    clearInterval(this.heartbeat);
    this.heartbeat = undefined;
    this.stopping.abort();
    for (const reflector of this.reflectors.values()) reflector.stop();
  }

  get(namespace: string, name: string): Item | undefined {
    return this.store.get(namespace, name);
  }

  values(): IterableIterator<Item> {
    return this.store.values();
  }

  get size(): number {
    return this.store.size;
  }

  /** The health of one namespace, or the worst of all. */
  health(namespace?: string): Health {
    this.noticeFreeze();
    if (namespace !== undefined) {
      return this.reflectorOf(namespace)?.health ?? { kind: 'stale', error: notWatched(namespace) };
    }
    const all = [...this.reflectors.values()].map(({ health }) => health);
    return all.find(({ kind }) => kind === 'stale') ?? all.find(({ kind }) => kind === 'loading') ?? { kind: 'fresh' };
  }

  /** Resolves when the first list of every namespace is done or has failed. */
  async settled(): Promise<void> {
    await Promise.all([...this.reflectors.values()].map(({ settled }) => settled));
  }

  /** Call after widening what `trim` keeps: passes a namespace's objects through it again. Rejects if that fails. */
  backfill(namespace: string, labelSelector?: string): Promise<void> {
    return this.backfills.request(namespace, labelSelector);
  }

  /** Call after narrowing what `trim` keeps. Each removal is reported to `onChange`. */
  remove(predicate: (item: Item) => boolean, namespace?: string): void {
    this.store.remove(predicate, namespace);
  }

  private reflectorOf(namespace: string): Reflector | undefined {
    return this.reflectors.get(undefined) ?? this.reflectors.get(namespace);
  }

  /** Also asked by `health`, because after a thaw other timers may fire before the heartbeat does. */
  private noticeFreeze(): void {
    const gapMs = elapsedMs(this.lastBeat);
    if (this.heartbeat === undefined || gapMs < FROZEN_MS) return;
    this.lastBeat = instant();
    const error = new Error(`the process did not run for ${Math.round(gapMs / 1000)} s, and is catching up`);
    for (const reflector of this.reflectors.values()) reflector.restart(error);
  }

  /**
   * The watch corrects whatever a backfill has read too early, but only from its own list onwards. So a backfill
   * waits for a list in progress, and starts over if another begins.
   */
  private async listAgain(namespace: string, labelSelector: string | undefined): Promise<void> {
    const reflector = this.reflectorOf(namespace);
    if (reflector === undefined) throw notWatched(namespace);
    const { resource, fieldSelector } = this.options;
    const query = { fieldSelector, labelSelector };
    const request = { path: resourcePath(resource, namespace), query, signal: this.stopping.signal };
    let listing: Promise<unknown>;
    do {
      await (listing = reflector.listing);
      await this.store.merge((onItem) =>
        listPages(this.client, request, (raw) => {
          if (reflector.listing === listing) onItem(raw);
        }),
      );
    } while (reflector.listing !== listing);
  }
}

function notWatched(namespace: string): Error {
  return new Error(`the namespace ${namespace} is not watched`);
}
