import { TokenBucket } from '../token-bucket.ts';

/** Leases and watches are 'exempt': they never wait. */
export type Priority = 'exempt' | 'high' | 'normal' | 'low';
type Queued = Exclude<Priority, 'exempt'>;

/** In order of precedence. Each slot stands for a connection. */
const SLOTS: Readonly<Record<Queued, number>> = { high: 32, normal: 64, low: 16 };
const PRECEDENCE = Object.keys(SLOTS) as Queued[];

/** A 'normal' request gives up its slot after this long, so that one metric that hangs cannot shut out its API's rest. */
const HUNG_AFTER_MS = 1000;

interface Lane {
  readonly waiting: Set<() => void>;
  running: number;
}

/** Decides when a request may start: by one rate limit, strict priorities, and a bound on each lane's connections. */
export class RateLimiter {
  private readonly bucket: TokenBucket;
  private readonly lanes: Record<Queued, Map<string, Lane>> = { high: new Map(), normal: new Map(), low: new Map() };
  private timer: NodeJS.Timeout | undefined;

  constructor(requestsPerSecond: number, burst: number) {
    if (!(requestsPerSecond > 0 && burst >= 1)) throw new RangeError('the request rate and burst must be positive');
    this.bucket = new TokenBucket(requestsPerSecond, burst);
  }

  /**
   * Calls `start` when it is the request's turn, which may be at once. The result must be called, once, when the
   * request ends or stops waiting. 'normal' requests have a lane per resource; the other priorities have one each.
   */
  acquire(priority: Queued, resource: string, start: () => void): () => void {
    const lanes = this.lanes[priority];
    const key = priority === 'normal' ? resource : '';
    const lane = lanes.get(key) ?? { waiting: new Set(), running: 0 };
    lanes.set(key, lane);
    let hungTimer: NodeJS.Timeout | undefined;
    let released = false;
    const release = (): void => {
      if (released) return;
      released = true;
      clearTimeout(hungTimer);
      if (!lane.waiting.delete(turn)) lane.running -= 1;
      if (lane.running + lane.waiting.size === 0) lanes.delete(key);
      this.dispatch();
    };
    const turn = (): void => {
      if (priority === 'normal') hungTimer = setTimeout(release, HUNG_AFTER_MS).unref();
      start();
    };
    lane.waiting.add(turn);
    this.dispatch();
    return release;
  }

  private dispatch(): void {
    for (let lane = this.nextLane(); lane !== undefined; lane = this.nextLane()) {
      if (!this.bucket.take()) {
        this.timer ??= setTimeout(() => {
          this.timer = undefined;
          this.dispatch();
        }, Math.ceil(this.bucket.waitMs())).unref();
        return;
      }
      const turn = lane.waiting.values().next().value as () => void;
      lane.waiting.delete(turn);
      lane.running += 1;
      turn();
    }
  }

  /** Within a priority the lane with the fewest requests in flight goes first, so a stuck API gets the tokens last. */
  private nextLane(): Lane | undefined {
    for (const priority of PRECEDENCE) {
      let best: Lane | undefined;
      for (const lane of this.lanes[priority].values()) {
        if (lane.waiting.size > 0 && lane.running < (best?.running ?? SLOTS[priority])) best = lane;
      }
      if (best !== undefined) return best;
    }
    return undefined;
  }
}
