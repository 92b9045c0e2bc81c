/** One metric's way from the pods to an autoscaler: scraped, averaged, noisy and late. */
import type { Sample } from '../../src/decision/samples.ts';
import { isServing, luck, STEP_MS, type Deployment, type Pod } from './deployment.ts';
import type { Metric, Workload } from './workload.ts';

/** Memory goes this share of the way to its new level in a step, so it takes about a minute. */
const MEMORY_PACE = 0.1;

interface Series {
  /** The sum of the values since the last scrape, and how many there were. */
  sum: number;
  steps: number;
  last: number;
  /** What the recent scrapes found, and the samples made of that. Oldest first. */
  readonly scraped: number[];
  readonly samples: Sample[];
}

export class Pipeline {
  readonly isPerPod: boolean;
  readonly #series = new WeakMap<object, Series>();

  constructor(
    readonly metric: Metric,
    private readonly workload: Workload,
    private readonly noiseSeed: number,
  ) {
    this.isPerPod = metric.kind !== 'total' && metric.kind !== 'latency';
  }

  /** The newest sample that has arrived: a pod's, or else the fleet's. Its `load` is in the metric's own unit. */
  read(nowMs: number, pod?: Pod): Sample | undefined {
    const { lagSeconds, hidesAge } = this.metric;
    const sample = this.#series.get(pod ?? this)?.samples.findLast(({ timeMs }) => timeMs <= nowMs - lagSeconds * 1000);
    return sample && hidesAge ? { load: sample.load, timeMs: nowMs, windowMs: 0 } : sample;
  }

  /** Notes the step that begins now. `load` is what each serving pod is offered. */
  record({ nowMs, pods }: Deployment, work: number, load: number): void {
    const { kind, target, loadAtTarget } = this.metric;
    if (!this.isPerPod) {
      // A queue's wait grows as 1 / (1 - load).
      const slowness = Math.min(this.workload.timeout, (1 - loadAtTarget) / Math.max(0, 1 - load));
      this.#add(this, kind === 'total' ? 100 * work : target * slowness, nowMs, 0);
      return;
    }
    for (const [place, pod] of pods.entries()) {
      // A program serves its own metrics only once it is up.
      const isUp = kind === 'cpu' || kind === 'memory' ? pod.startedMs !== undefined : pod.isReady || pod.restarts > 0;
      if (isUp) this.#add(pod, this.#valueOf(pod, isServing(pod) ? load : 0, nowMs), nowMs, place);
    }
  }

  #valueOf(pod: Pod, load: number, nowMs: number): number {
    const { kind, target, floor, loadAtTarget } = this.metric;
    const { burn, warmUpSeconds, cpuLimit } = this.workload;
    if (kind === 'cpu') {
      const extra = !pod.isReady ? burn : nowMs - pod.sinceMs < warmUpSeconds * 1000 ? burn / 2 : 0;
      return Math.min(cpuLimit, load + extra);
    }
    if (kind !== 'memory') return 100 * (kind === 'busy' ? Math.min(1, load) : load);
    const level = target * (floor + ((1 - floor) * Math.min(2, load)) / loadAtTarget);
    const last = pod.isReady ? this.#series.get(pod)?.last : undefined;
    return last === undefined ? level : last + MEMORY_PACE * (level - last);
  }

  #add(owner: object, value: number, nowMs: number, place: number): void {
    const { kind, resolutionSeconds, scrapes } = this.metric;
    let series = this.#series.get(owner);
    if (series === undefined)
      this.#series.set(owner, (series = { sum: 0, steps: 0, last: 0, scraped: [], samples: [] }));
    series.sum += value;
    series.steps++;
    series.last = value;
    const timeMs = nowMs + STEP_MS;
    const resolutionMs = resolutionSeconds * 1000;
    if (timeMs % resolutionMs !== 0) return;

    // A new pod has no sample until two scrapes have found it.
    if (series.steps * STEP_MS === resolutionMs) {
      const { sampleNoise, cpuLimit } = this.workload;
      const spread = (kind === 'memory' ? 0.2 : 1) * Math.sqrt(3) * sampleNoise;
      const noise = 1 + spread * (2 * luck(this.noiseSeed, timeMs, place) - 1);
      const most = kind === 'cpu' ? cpuLimit : kind === 'busy' ? 100 : Infinity;
      const { scraped, samples } = series;
      scraped.push(Math.min(most, noise * (kind === 'memory' ? value : series.sum / series.steps)));
      if (scraped.length > scrapes) scraped.shift();
      // A rate divides by its whole range, however young the series is.
      const load = scraped.reduce((sum, each) => sum + each) / (kind === 'rps' ? scrapes : scraped.length);
      if (samples.push({ load, timeMs, windowMs: scrapes * resolutionMs }) > 4) samples.shift();
    }
    series.sum = series.steps = 0;
  }
}
