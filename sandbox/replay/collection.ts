import type { ServerResponse } from 'node:http';

/** Writes an object as JSON, at this resourceVersion. */
export type Item = (resourceVersion: string) => string;

/** One kind's cluster-wide list and watch. */
export class Collection {
  private version = 1;
  private readonly watchers = new Set<ServerResponse>();
  /** Events wait here between one watch and the next. There is one client, so that is all the history needed. */
  private missed: string[] = [];

  constructor(readonly items: Item[] = []) {}

  page(query: URLSearchParams): string {
    const start = Number(query.get('continue') ?? 0);
    const end = start + Number(query.get('limit') ?? Infinity);
    if (start === 0) this.missed = [];
    const resourceVersion = String(this.version);
    const metadata = { resourceVersion, continue: end < this.items.length ? String(end) : undefined };
    const items = this.items.slice(start, end).map((item) => item(resourceVersion));
    return `{"metadata":${JSON.stringify(metadata)},"items":[${items.join(',')}]}`;
  }

  watch(query: URLSearchParams, response: ServerResponse): void {
    response.writeHead(200, { 'content-type': 'application/json' }).flushHeaders();
    for (const line of this.missed.splice(0)) response.write(line);
    const end = (): void => {
      clearTimeout(timer);
      this.watchers.delete(response);
      response.end();
    };
    const timer = setTimeout(end, 1000 * Number(query.get('timeoutSeconds')));
    this.watchers.add(response.on('close', end));
  }

  add(item: Item): void {
    this.items.push(item);
    this.announce('ADDED', item);
  }

  remove(item: Item): void {
    this.items.splice(this.items.indexOf(item), 1);
    this.announce('DELETED', item);
  }

  /** Returns the object as it was sent. */
  announce(type: 'ADDED' | 'MODIFIED' | 'DELETED', item: Item): string {
    const object = item(String(++this.version));
    const line = `{"type":"${type}","object":${object}}\n`;
    if (this.watchers.size === 0) this.missed.push(line);
    for (const watcher of this.watchers) watcher.write(line);
    return object;
  }
}
