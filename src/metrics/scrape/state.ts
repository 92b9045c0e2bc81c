import type { FallRecord } from './falls.ts';

/** What one round of reads leaves for the next. */
export interface ScrapeState {
  /** Each counter's last value, and when it was read. */
  readonly counters: ReadonlyMap<string, { readonly value: number; readonly atMs: number }>;
  readonly falls: FallRecord;
  /** The pods to begin the next sample with. */
  readonly firstPods: ReadonlySet<string>;
  readonly readPods: ReadonlySet<string>;
  readonly readAll: boolean;
}
