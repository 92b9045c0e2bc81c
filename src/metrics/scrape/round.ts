/** `type: Scrape`: one cycle's reads of one metric. It reads a random sample of the pods, and on request the rest. */
import type { Random } from '../../decision/random.ts';
import type { ActivePod, Sample } from '../../decision/samples.ts';
import { pause } from '../../kube/timing.ts';
import { SourceError } from '../failure.ts';
import { amountOf, type SpecOf } from '../reading.ts';
import type { PodNetwork } from './address.ts';
import { afterComparisons } from './falls.ts';
import type { PodValue, ReadPod } from './pod-reader.ts';
import type { ScrapeState } from './state.ts';

/** A rate takes two reads, so half of each sample is read again in the next. */
const SAMPLE_PODS = 200;
/**
 * So many reads start in each turn of the event loop, and none waits for another. So slow pods hold up no others,
 * scalers take turns, and an operator that is short of CPU reads later instead of timing out on its own backlog.
 */
const BATCH_PODS = 10;
const MAX_READ_MS = 5000;
/** Between the two reads of a counter that no earlier cycle has read. */
const RATE_GAP_MS = 1000;
/** A counter's last value outlasts one failed read. */
const MAX_RATE_PERIODS = 2.75;

export interface ScrapedPod extends Pick<ActivePod, 'state' | 'cause'> {
  readonly name: string;
  readonly startedMs?: number;
  readonly network?: PodNetwork;
}

export interface RoundRequest<Pod> {
  readonly spec: SpecOf<'Scrape'>;
  readonly pods: readonly Pod[];
  readonly periodMs: number;
  /** How long the sample may go on starting reads, and then the rest. */
  readonly timeoutMs: number;
  readonly readPod: ReadPod;
  readonly random: Random;
}

type Count = Pick<PodValue, 'value' | 'atMs'>;

export class Round<Pod extends ScrapedPod> {
  private readonly outcomes = new Map<Pod, Sample | SourceError | undefined>();
  private readonly order: readonly Pod[];
  private readonly capacity: number;
  private readonly counters = new Map<string, Count>();
  /** Counters that were read for the first time. */
  private readonly withoutRate = new Set<Pod>();
  private readonly comparisons = { count: 0, falls: 0 };
  private readCount = 0;

  constructor(
    private readonly request: RoundRequest<Pod>,
    private readonly last: ScrapeState | undefined,
  ) {
    const { pods, spec, random } = request;
    this.capacity = amountOf(spec.capacity);
    this.order = pods.length > SAMPLE_PODS ? shuffled(pods, last?.firstPods, random) : pods;
  }

  /** Each pod that counts as read. One that is down, and a counter that is new or has fallen, give `undefined`. */
  get results(): ReadonlyMap<Pod, Sample | SourceError | undefined> {
    if (this.withoutRate.size === 0) return this.outcomes;
    // A failure shows in one read and a rate only in two, so failures would otherwise weigh double.
    return new Map([...this.outcomes].filter(([{ name }]) => this.last?.readPods.has(name)));
  }

  get state(): ScrapeState {
    return {
      counters: this.counters,
      falls: afterComparisons(this.last?.falls, this.comparisons),
      firstPods: new Set(this.order.slice(SAMPLE_PODS / 2, SAMPLE_PODS).map(({ name }) => name)),
      readPods: new Set(this.order.slice(0, this.readCount).map(({ name }) => name)),
      readAll: this.readCount === this.order.length,
    };
  }

  async readSample(): Promise<void> {
    const startMs = performance.now();
    await this.readUpTo(SAMPLE_PODS);
    const hasNoRate = [...this.results.values()].every((result) => result === undefined || 'reason' in result);
    if (hasNoRate) await this.readAgain(startMs);
    else if (this.order.length <= SAMPLE_PODS) await this.settleNewCounters(startMs);
  }

  async readRest(): Promise<void> {
    const startMs = performance.now();
    await this.readUpTo(this.order.length);
    await this.settleNewCounters(startMs);
  }

  /** If the last round passed over no pod, a counter that it did not read is a new pod's, and has no sample yet. */
  private async settleNewCounters(startMs: number): Promise<void> {
    if (this.last?.readAll) for (const pod of this.withoutRate) this.outcomes.set(pod, undefined);
    else await this.readAgain(startMs);
    this.withoutRate.clear();
  }

  /** Reads every counter again, so that all rates cover the same time, and no work is counted in two pods. */
  private async readAgain(startMs: number): Promise<void> {
    if (this.withoutRate.size === 0) return;
    this.withoutRate.clear();
    await pause(Math.max(0, startMs + RATE_GAP_MS - performance.now()));
    const pods = this.order.slice(0, this.readCount);
    await this.read(pods.filter((pod) => !(this.outcomes.get(pod) instanceof SourceError)));
  }

  private async readUpTo(count: number): Promise<void> {
    this.readCount += await this.read(this.order.slice(this.readCount, count));
  }

  /** Returns how many of the pods there was time for. */
  private async read(pods: readonly Pod[]): Promise<number> {
    const { periodMs, timeoutMs } = this.request;
    const deadlineMs = performance.now() + timeoutMs;
    const readMs = Math.min(0.9 * periodMs, MAX_READ_MS, timeoutMs);
    const reads: Promise<void>[] = [];
    while (reads.length < pods.length && performance.now() < deadlineMs) {
      for (const pod of pods.slice(reads.length, reads.length + BATCH_PODS)) reads.push(this.readOne(pod, readMs));
      await new Promise((resolve) => setImmediate(resolve));
    }
    await Promise.all(reads);
    return reads.length;
  }

  private async readOne(pod: Pod, timeoutMs: number): Promise<void> {
    const { readPod, spec, periodMs } = this.request;
    // The next pod of a StatefulSet has the same name, and a container that has restarted has a new counter.
    const key = `${pod.name}/${pod.network?.ip ?? ''}/${pod.startedMs ?? ''}`;
    const last = this.counters.get(key) ?? this.last?.counters.get(key);
    if (last && performance.now() - last.atMs < MAX_RATE_PERIODS * periodMs + RATE_GAP_MS) this.counters.set(key, last);
    // The address of a pod on a lost node may be another's by now, also once the pod is deleted.
    const isGone = pod.state === 'down' || pod.cause === 'NodeLost';
    const now = isGone ? undefined : await readPod(pod.network, spec, timeoutMs);
    if (now === undefined || now instanceof SourceError) {
      this.outcomes.set(pod, now);
    } else if (now.kind === 'Absent' || (spec.kind ?? now.kind) === 'Gauge' || !Number.isFinite(now.value)) {
      this.outcomes.set(pod, { load: now.value / this.capacity, timeMs: Date.now(), windowMs: 0 });
    } else {
      const before = this.counters.get(key);
      this.counters.set(key, now);
      if (before === undefined) this.withoutRate.add(pod);
      else this.outcomes.set(pod, this.rateBetween(before, now));
    }
  }

  private rateBetween(before: Count, now: Count): Sample | undefined {
    this.comparisons.count++;
    if (now.value < before.value) {
      this.comparisons.falls++;
      return undefined;
    }
    const windowMs = now.atMs - before.atMs;
    return { load: (1000 * (now.value - before.value)) / windowMs / this.capacity, timeMs: Date.now(), windowMs };
  }
}

/** A random order, with the named pods first. */
function shuffled<Pod extends ScrapedPod>(
  pods: readonly Pod[],
  first: ReadonlySet<string> | undefined,
  random: Random,
): Pod[] {
  return pods
    .map((pod) => ({ pod, rank: first?.has(pod.name) ? -1 : random() }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ pod }) => pod);
}
