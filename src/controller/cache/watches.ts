import type { KubeClient } from '../../kube/http/client.ts';
import type { Resource } from '../../kube/resource.ts';
import { WatchCache } from '../../kube/watch/watch-cache.ts';
import type { Why } from '../../api/reasons.ts';
import { describeFailure } from '../api-failure.ts';

export interface WatchHooks {
  onError(resource: Resource, problem: Why): void;
  onEvent(resource: Resource, what: string): void;
}

interface Contents<Raw, Item> {
  readonly fieldSelector?: string;
  readonly trim: (raw: Raw, previous: Item | undefined) => Item | undefined;
  readonly onChange?: (current: Item | undefined, previous: Item | undefined) => void;
}

type AnyCache = Pick<WatchCache<never, unknown>, 'health' | 'size' | 'stop'>;

/** Opens the operator's caches, all over the same namespaces, and answers for their health. */
export class Watches {
  readonly caches = new Map<Resource, AnyCache>();

  constructor(
    private readonly client: KubeClient,
    private readonly namespaces: readonly string[],
    private readonly hooks: WatchHooks,
  ) {}

  open<Raw extends Listed, Item>(resource: Resource, contents: Contents<Raw, Item>): WatchCache<Raw, Item> {
    const cache = new WatchCache<Raw, Item>(this.client, {
      ...contents,
      resource,
      namespaces: this.namespaces,
      onError: (error) => this.hooks.onError(resource, staleness(resource, error)),
      onEvent: (what) => this.hooks.onEvent(resource, what),
    });
    this.caches.set(resource, cache);
    return cache;
  }

  /** Why these caches cannot be trusted, in one namespace or in any. */
  problem(resources: Iterable<Resource> = this.caches.keys(), namespace?: string): Why | undefined {
    for (const resource of resources) {
      const health = this.caches.get(resource)?.health(namespace);
      if (health?.kind === 'stale') return staleness(resource, health.error);
      if (health?.kind === 'loading') {
        return { reason: 'CacheStale', message: `The operator is still listing ${resource.plural}.` };
      }
    }
    return undefined;
  }

  stop(): void {
    for (const cache of this.caches.values()) cache.stop();
  }
}

export interface Listed {
  readonly metadata: {
    readonly name: string;
    readonly namespace: string;
    readonly uid: string;
    readonly resourceVersion: string;
    readonly creationTimestamp: string;
    readonly deletionTimestamp?: string;
    readonly labels?: Readonly<Record<string, string>>;
    readonly annotations?: Readonly<Record<string, string>>;
    readonly ownerReferences?: readonly { kind: string; uid: string; controller?: boolean }[];
  };
}

export function controllerOf({ metadata }: Listed): { kind: string; uid: string } | undefined {
  return metadata.ownerReferences?.find((owner) => owner.controller);
}

export function staleness(resource: Resource, error: unknown): Why {
  return describeFailure(error, { verbs: 'list and watch', resource }, 'CacheStale');
}
