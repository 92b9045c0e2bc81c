import type { V1Status } from '@kubernetes/client-node';
import type { KubeClient } from '../http/client.ts';
import { ApiError, hasStatus, TransportError } from '../errors.ts';
import { listPages, type Stored } from './list-pages.ts';
import type { ReadList } from './store.ts';
import { backoffMs, pause } from '../timing.ts';

export type Health =
  { readonly kind: 'fresh' } | { readonly kind: 'loading' } | { readonly kind: 'stale'; readonly error: unknown };

export interface ReflectorOptions {
  readonly path: string;
  readonly fieldSelector?: string;
  /** Seconds after which the server is asked to end a watch; up to half as much again is added at random. */
  readonly watchSeconds?: number;
  /** Takes a whole list, which `read` feeds to it. `onWatched` is called meanwhile too. */
  readonly replace: (read: ReadList) => Promise<void>;
  readonly onWatched: (raw: Stored, deleted: boolean) => void;
  readonly onError?: (error: unknown) => void;
  readonly onEvent?: (what: 'list' | 'watch' | 'expired') => void;
}

interface WatchEvent {
  readonly type?: string;
  readonly object?: Partial<Stored> & Pick<V1Status, 'code' | 'reason' | 'message'>;
}

const RETRY = { firstMs: 200, maxMs: 5000 };
const MAX_RETRY_AFTER_MS = 60_000;
/** A quiet watch and a dead one look alike. Only the server's ending it on time tells them apart, so it is short. */
const WATCH_SECONDS = 20;
const WATCH_GRACE_MS = 3000;
const WATCH_OPEN_MS = 5000;
/**
 * A watch that ends sooner with no news is a failure, so that a server that hangs up at once is not hammered. One that
 * brought news is resumed: in a burst the server drops watchers that lag, and a list would only add to its load.
 */
const MIN_WATCH_MS = 500;

/**
 * Lists one collection and watches it, for ever. Any break is followed by a new list: a resumed watch would
 * replay what was missed, but has no way to say when it has finished.
 */
export class Reflector {
  health: Health = { kind: 'loading' };
  /** Resolves when the health is no longer 'loading'. */
  readonly settled: Promise<void>;
  /** The list in progress, or else the last one. Never rejects. */
  listing: Promise<unknown> = Promise.resolve();
  private settle: () => void = () => undefined;
  private readonly stopping = new AbortController();
  private round = new AbortController();
  private resourceVersion = '';
  private failures = 0;

  constructor(
    private readonly client: KubeClient,
    private readonly options: ReflectorOptions,
  ) {
    this.settled = new Promise((resolve) => (this.settle = resolve));
  }

  async run(): Promise<void> {
    while (!this.stopping.signal.aborted) {
      const { signal } = (this.round = new AbortController());
      try {
        await this.listAndWatch(signal);
      } catch (error) {
        if (signal.aborted) continue;
        this.round.abort();
        await pause(this.failed(error), this.stopping.signal);
      }
    }
  }

  /** Stops trusting what is known, and lists again. */
  restart(error: Error): void {
    this.become({ kind: 'stale', error });
    this.round.abort();
  }

  stop(): void {
    this.stopping.abort();
    this.restart(new Error(`the watch of ${this.options.path} was stopped`));
  }

  /**
   * Runs until either fails. The watch begins with the list's first page, not after its last: the server keeps only
   * about 75 s of events, and a long list from a slow server takes more.
   */
  private listAndWatch(signal: AbortSignal): Promise<never> {
    const { path, fieldSelector, replace, onEvent } = this.options;
    const awaited = new Set(['list', 'watch']);
    const ready = (what: string): void => {
      awaited.delete(what);
      if (awaited.size === 0 && !signal.aborted) this.become({ kind: 'fresh' });
    };
    const follow = async (from: string): Promise<never> => {
      this.resourceVersion = from;
      for (;;) await this.watch(signal, () => ready('watch'));
    };
    return new Promise((_, reject) => {
      onEvent?.('list');
      const onBegun = (from: string): void => void follow(from).catch(reject);
      const request = { path, query: { fieldSelector }, signal, onBegun };
      this.listing = replace((onItem) => listPages(this.client, request, onItem)).then(() => ready('list'), reject);
    });
  }

  private async watch(signal: AbortSignal, onOpen: () => void): Promise<void> {
    const { path, fieldSelector, watchSeconds = WATCH_SECONDS, onEvent } = this.options;
    const seconds = Math.round(watchSeconds * (1 + Math.random() / 2));
    const { resourceVersion } = this;
    const startMs = performance.now();
    onEvent?.('watch');
    await this.client.watch({
      path,
      query: {
        watch: 'true',
        allowWatchBookmarks: 'true',
        resourceVersion,
        timeoutSeconds: String(seconds),
        fieldSelector,
      },
      timeoutMs: WATCH_OPEN_MS,
      lifetimeMs: seconds * 1000 + WATCH_GRACE_MS,
      signal,
      onOpen,
      onEvent: (event) => {
        if (!signal.aborted) this.take(event);
      },
    });
    if (performance.now() - startMs < MIN_WATCH_MS && this.resourceVersion === resourceVersion) {
      throw new TransportError('network', `the server ended the watch of ${path} at once`);
    }
    if (this.health.kind === 'fresh') this.failures = 0;
  }

  private take({ type, object }: WatchEvent): void {
    if (type === 'ERROR')
      throw new ApiError(object?.code ?? 500, object?.reason ?? '', object?.message ?? 'the watch failed');
    const resourceVersion = object?.metadata?.resourceVersion;
    const changed = type === 'ADDED' || type === 'MODIFIED' || type === 'DELETED';
    if (!resourceVersion || !(changed || type === 'BOOKMARK')) {
      throw new TransportError('malformed', `the watch of ${this.options.path} sent something that is not an event`);
    }
    if (changed) this.options.onWatched(object as Stored, type === 'DELETED');
    this.resourceVersion = resourceVersion;
  }

  /** Returns how long to wait. */
  private failed(error: unknown): number {
    this.become({ kind: 'stale', error });
    if (hasStatus(error, 410)) this.options.onEvent?.('expired');
    else this.options.onError?.(error);
    this.failures += 1;
    const askedMs = error instanceof ApiError ? (error.retryAfterMs ?? 0) : 0;
    return Math.max(backoffMs(RETRY, this.failures), Math.min(askedMs, MAX_RETRY_AFTER_MS));
  }

  private become(health: Health): void {
    this.health = health;
    this.settle();
  }
}
