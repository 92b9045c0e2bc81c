import { isDeepStrictEqual } from 'node:util';
import type { Stored } from './list-pages.ts';

export interface StoreOptions<Raw, Item> {
  /**
   * Makes the plain data to keep of an object, or undefined to keep nothing. Returning `previous` says that nothing
   * changed. After a missed deletion `previous` may be of an earlier object with the same name: compare UIDs.
   */
  trim(raw: Raw, previous: Item | undefined): Item | undefined;
  onChange?(current: Item | undefined, previous: Item | undefined): void;
  /** Also gets whatever `trim` or `onChange` throws, which then affects that one object only. */
  onError?(error: unknown): void;
}

/** Passes each object of a list to `onItem`. */
export type ReadList = (onItem: (raw: Stored) => void) => Promise<void>;

const keyOf = (namespace: string, name: string): string => `${namespace}/${name}`;

/** The trimmed objects of one kind, by namespace and name. */
export class Store<Raw, Item> {
  size = 0;
  private readonly namespaces = new Map<string, Map<string, Item>>();
  /** For each list in progress, the objects that the watch has reported meanwhile. */
  private readonly lists = new Set<Set<string>>();

  constructor(private readonly options: StoreOptions<Raw, Item>) {}

  get(namespace: string, name: string): Item | undefined {
    return this.namespaces.get(namespace)?.get(name);
  }

  *values(): Generator<Item, void> {
    for (const items of this.namespaces.values()) yield* items.values();
  }

  watched(raw: Stored, deleted: boolean): void {
    const { namespace = '', name } = raw.metadata;
    for (const watched of this.lists) watched.add(keyOf(namespace, name));
    this.set(namespace, name, deleted ? undefined : this.trim(raw, this.get(namespace, name)));
  }

  /** Takes a list's objects, except those that the watch reports meanwhile. Returns the keys of those. */
  async merge(read: ReadList): Promise<ReadonlySet<string>> {
    const watched = new Set<string>();
    this.lists.add(watched);
    await read((raw) => {
      const { namespace = '', name } = raw.metadata;
      if (watched.has(keyOf(namespace, name))) return;
      const previous = this.get(namespace, name);
      const current = this.trim(raw, previous);
      // Lists mostly repeat what is known, and a repeat is not a change.
      if (!isDeepStrictEqual(current, previous)) this.set(namespace, name, current);
    }).finally(() => this.lists.delete(watched));
    return watched;
  }

  /** Takes a list of one namespace, or of all. What it lacks is deleted, but only once it has been read to its end. */
  async replace(only: string | undefined, read: ReadList): Promise<void> {
    const unseen = new Map<string, Set<string>>();
    for (const [namespace, items] of this.namespaces) {
      if (only === undefined || namespace === only) unseen.set(namespace, new Set(items.keys()));
    }
    const watched = await this.merge((onItem) =>
      read((raw) => {
        unseen.get(raw.metadata.namespace ?? '')?.delete(raw.metadata.name);
        onItem(raw);
      }),
    );
    for (const [namespace, names] of unseen) {
      for (const name of names) if (!watched.has(keyOf(namespace, name))) this.set(namespace, name, undefined);
    }
  }

  remove(predicate: (item: Item) => boolean, only?: string): void {
    for (const namespace of only === undefined ? this.namespaces.keys() : [only]) {
      for (const [name, item] of this.namespaces.get(namespace) ?? []) {
        if (predicate(item)) this.set(namespace, name, undefined);
      }
    }
  }

  private trim(raw: Stored, previous: Item | undefined): Item | undefined {
    try {
      return this.options.trim(raw as Raw, previous);
    } catch (error) {
      this.options.onError?.(error);
      return undefined;
    }
  }

  private set(namespace: string, name: string, current: Item | undefined): void {
    const previous = this.get(namespace, name);
    if (current === previous) return;
    const items = this.namespaces.get(namespace) ?? new Map<string, Item>();
    this.size -= items.size;
    if (current === undefined) items.delete(name);
    else items.set(name, current);
    this.size += items.size;
    if (items.size === 0) this.namespaces.delete(namespace);
    else this.namespaces.set(namespace, items);
    try {
      this.options.onChange?.(current, previous);
    } catch (error) {
      this.options.onError?.(error);
    }
  }
}
