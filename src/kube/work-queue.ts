import { backoffMs, type Backoff } from './timing.ts';

export interface WorkQueueOptions<K> {
  readonly onError: (key: K, error: unknown) => void;
  readonly retry?: Backoff;
  /** Keys beyond this many wait in order of their time. No limit by default. */
  readonly maxRunning?: number;
}

interface Entry {
  /** When the next run is due; undefined if none is asked for. */
  dueMs: number | undefined;
  timer: NodeJS.Timeout | undefined;
  failures: number;
}

const DEFAULT_RETRY = { firstMs: 500, maxMs: 30_000 };
/** A slice is bounded by count as well as time, since most of a handler's work comes after its first await. */
const SLICE_KEYS = 64;
const SLICE_MS = 5;
/** A slice may take as long as it waited for the event loop, up to this many times the usual, so that I/O cannot starve it. */
const MAX_STRETCH = 16;
const MAX_TIMER_MS = 2 ** 31 - 1;

/** Runs a handler for each key when it is due: one run per key at a time. */
export class WorkQueue<K> {
  private readonly entries = new Map<K, Entry>();
  private readonly due = new Set<K>();
  private readonly runs = new Map<K, Promise<void>>();
  private slice: NodeJS.Immediate | undefined;
  private stopped = false;

  constructor(
    private readonly handle: (key: K, latenessMs: number) => Promise<void>,
    private readonly options: WorkQueueOptions<K>,
  ) {}

  /** The keys that are due and wait only for their turn. */
  get depth(): number {
    return this.due.size;
  }

  get running(): number {
    return this.runs.size;
  }

  /** Asks for a run at a time on the `performance.now()` clock. Of several requests the earliest wins. */
  add(key: K, atMs = performance.now()): void {
    if (this.stopped) return;
    const entry = this.entries.get(key) ?? { dueMs: undefined, timer: undefined, failures: 0 };
    if (entry.dueMs !== undefined && entry.dueMs <= atMs) return;
    entry.dueMs = atMs;
    this.entries.set(key, entry);
    this.schedule(key, entry);
  }

  /** Cancels the next run. One in progress goes on, but is not retried. */
  remove(key: K): void {
    clearTimeout(this.entries.get(key)?.timer);
    this.entries.delete(key);
    this.due.delete(key);
  }

  /** Starts nothing more, and waits for the runs in progress. */
  async stop(): Promise<void> {
    this.stopped = true;
    for (const key of this.entries.keys()) this.remove(key);
    await Promise.all(this.runs.values());
  }

  private schedule(key: K, entry: Entry): void {
    clearTimeout(entry.timer);
    entry.timer = undefined;
    if (entry.dueMs === undefined || this.runs.has(key)) return;
    const waitMs = entry.dueMs - performance.now();
    if (waitMs > 0) {
      // A timer can fire a little early, so it only asks again.
      entry.timer = setTimeout(() => this.schedule(key, entry), Math.min(MAX_TIMER_MS, Math.ceil(waitMs)));
      return;
    }
    this.due.add(key);
    this.planSlice();
  }

  private get isFull(): boolean {
    return this.runs.size >= (this.options.maxRunning ?? Infinity);
  }

  private planSlice(): void {
    if (this.due.size === 0 || this.isFull) return;
    const plannedMs = performance.now();
    this.slice ??= setImmediate(() => this.runSlice(performance.now() - plannedMs));
  }

  private runSlice(waitedMs: number): void {
    const stretch = Math.min(MAX_STRETCH, Math.max(1, waitedMs / SLICE_MS));
    const endMs = performance.now() + stretch * SLICE_MS;
    let started = 0;
    for (const key of this.due) {
      this.due.delete(key);
      this.start(key);
      started += 1;
      if (started >= stretch * SLICE_KEYS || this.isFull || performance.now() > endMs) break;
    }
    this.slice = undefined;
    this.planSlice();
  }

  private start(key: K): void {
    const entry = this.entries.get(key);
    if (entry?.dueMs === undefined) return;
    const latenessMs = performance.now() - entry.dueMs;
    entry.dueMs = undefined;
    // The run is on record before the handler begins, because the handler may add its own key.
    let finish = (): void => undefined;
    this.runs.set(key, new Promise((resolve) => (finish = resolve)));
    void this.run(key, entry, latenessMs).finally(() => {
      this.runs.delete(key);
      const next = this.entries.get(key);
      if (next?.dueMs === undefined) this.entries.delete(key);
      else this.schedule(key, next);
      this.planSlice();
      finish();
    });
  }

  private async run(key: K, entry: Entry, latenessMs: number): Promise<void> {
    try {
      await this.handle(key, latenessMs);
      entry.failures = 0;
    } catch (error) {
      entry.failures += 1;
      const waitMs = backoffMs(this.options.retry ?? DEFAULT_RETRY, entry.failures);
      if (this.entries.get(key) === entry) this.add(key, performance.now() + waitMs);
      this.options.onError(key, error);
    }
  }
}
