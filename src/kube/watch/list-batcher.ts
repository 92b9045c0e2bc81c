import { pause } from '../timing.ts';

interface Batch {
  readonly selectors: Set<string | undefined>;
  readonly done: Promise<void>;
}

const GATHER_MS = 20;

/** Merges requests to list a namespace. Each is served by a list that begins after it was made. */
export class ListBatcher {
  private readonly gathering = new Map<string, Batch>();
  private readonly latest = new Map<string, Promise<unknown>>();

  /** `list` never runs twice at once for one namespace. */
  constructor(private readonly list: (namespace: string, labelSelector: string | undefined) => Promise<void>) {}

  request(namespace: string, labelSelector: string | undefined): Promise<void> {
    const batch = this.gathering.get(namespace) ?? this.open(namespace);
    batch.selectors.add(labelSelector);
    return batch.done;
  }

  private open(namespace: string): Batch {
    const selectors = new Set<string | undefined>();
    const done = Promise.all([this.latest.get(namespace), pause(GATHER_MS)]).then(() => {
      this.gathering.delete(namespace);
      return this.list(namespace, selectors.size === 1 ? [...selectors][0] : undefined);
    });
    const over = done
      .catch(() => undefined)
      .then(() => {
        if (this.latest.get(namespace) === over) this.latest.delete(namespace);
      });
    this.latest.set(namespace, over);
    const batch = { selectors, done };
    this.gathering.set(namespace, batch);
    return batch;
  }
}
