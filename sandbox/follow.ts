import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from './api.ts';

interface Versioned {
  readonly metadata?: { readonly uid?: string; readonly resourceVersion?: string };
}

export interface Follower<Item> {
  changed(item: Item): void;
  removed?(uid: string): void;
}

const RETRY_MS = 200;

/**
 * Reports every state of a collection's objects, until the sandbox stops. Resolves after the first list.
 * Only where the API server has dropped its history, as in a restart, can states in between be missed.
 */
export async function follow<Item extends Versioned>(api: Api, path: string, follower: Follower<Item>): Promise<void> {
  const uids = new Set<string>();
  const uidOf = (item: Item): string => item.metadata?.uid ?? '';
  let version: string | undefined;

  function change(item: Item): void {
    uids.add(uidOf(item));
    follower.changed(item);
  }

  function remove(uid: string): void {
    uids.delete(uid);
    follower.removed?.(uid);
  }

  async function list(): Promise<void> {
    const { items, metadata } = await api.get<Versioned & { items: Item[] }>(path);
    const listed = new Set(items.map(uidOf));
    for (const uid of uids) if (!listed.has(uid)) remove(uid);
    items.forEach(change);
    version = metadata?.resourceVersion;
  }

  async function watch(from: string): Promise<void> {
    const query = `watch=true&allowWatchBookmarks=true&resourceVersion=${from}`;
    const input = await api.open('GET', `${path}${path.includes('?') ? '&' : '?'}${query}`);
    for await (const line of createInterface({ input })) {
      const { type, object } = JSON.parse(line) as { type: string; object: Item };
      version = type === 'ERROR' ? undefined : object.metadata?.resourceVersion;
      if (type === 'DELETED') remove(uidOf(object));
      else if (type === 'ADDED' || type === 'MODIFIED') change(object);
    }
  }

  async function keepUp(): Promise<void> {
    while (!api.closing.aborted) {
      await (version === undefined ? list() : watch(version)).catch(() => sleep(RETRY_MS, null, { ref: false }));
    }
  }

  await list();
  void keepUp();
}
