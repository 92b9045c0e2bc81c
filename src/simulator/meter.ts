import type { ActivePod, MetricSamples, Sample } from '../decision/samples.ts';
import { seededRandom, type Random } from '../decision/random.ts';
import type { Model } from './model.ts';

/** metrics-server's usual resolution. */
export const SAMPLE_WINDOW_MS = 15_000;
/** A power of two, so that an index wraps with a mask. */
const NOISE_FACTORS = 2 ** 14;

interface Stretch {
  readonly fromMs: number;
  readonly toMs: number;
  readonly load: number;
}

interface NoiseWalk {
  readonly factors: Float64Array;
  readonly offset: number;
  readonly stride: number;
  readonly saturation: number;
}

/** All pods share one window, so that a cycle writes one number for each. */
class PodSample implements Sample {
  load = NaN;
  readonly windowMs = SAMPLE_WINDOW_MS;

  constructor(private readonly window: { readonly endMs: number }) {}

  get timeMs(): number {
    return this.window.endMs;
  }
}

/** The metrics pipeline: it remembers the recent past, and reports it late, averaged over a window and with noise. */
export class Meter {
  readonly #model: Model;
  readonly #random: Random;
  readonly #factors: Float64Array;
  readonly #recent: Stretch[] = [];
  /** Written over in each cycle: a week of a large fleet has a hundred million of them. */
  readonly #samples: PodSample[] = [];
  readonly #window = { endMs: NaN };

  constructor(model: Model, random: Random) {
    this.#model = model;
    this.#random = random;
    this.#factors = noiseFactors(model.noise);
  }

  /** Notes the demand of a stretch of time, which the serving pods shared evenly. */
  record(fromMs: number, toMs: number, demand: number, serving: number): void {
    const load = this.#model.metric === 'total' ? demand : demand / Math.max(1, serving);
    this.#recent.push({ fromMs, toMs, load });
    const neededFromMs = toMs - this.#model.metricLagSeconds * 1000 - SAMPLE_WINDOW_MS;
    while ((this.#recent[0]?.toMs ?? Infinity) <= neededFromMs) this.#recent.shift();
  }

  /** The result is valid until the next call. `pods` are oldest first, and the newest may have no sample yet. */
  read(nowMs: number, pods: readonly ActivePod[]): MetricSamples {
    const { metric, metricLagSeconds, saturation = Infinity } = this.#model;
    const timeMs = nowMs - metricLagSeconds * 1000;
    if (metric === 'total') {
      return {
        kind: 'total',
        sample: { load: this.#loadSince(-Infinity, timeMs), timeMs, windowMs: SAMPLE_WINDOW_MS },
      };
    }

    const samples = this.#samples;
    const measured = pods.findLastIndex(({ sinceMs }) => sinceMs < timeMs) + 1;
    if (samples.length > measured) samples.length = measured;
    while (samples.length < measured) samples.push(new PodSample(this.#window));
    this.#window.endMs = timeMs;

    // A random walk through a table of factors costs far less than a random number for each pod.
    const offset = Math.floor(this.#random() * NOISE_FACTORS);
    const stride = 2 * Math.floor((this.#random() * NOISE_FACTORS) / 2) + 1;
    const walk = { factors: this.#factors, offset, stride, saturation };
    // Pods that became Ready together, or before the window, have the same true load.
    for (let end = measured; end > 0;) {
      const sinceMs = pods[end - 1]?.sinceMs ?? -Infinity;
      let start = sinceMs <= timeMs - SAMPLE_WINDOW_MS ? 0 : end - 1;
      while (start > 0 && pods[start - 1]?.sinceMs === sinceMs) start--;
      fill(samples, start, end, this.#loadSince(sinceMs, timeMs), walk);
      end = start;
    }
    return { kind: 'perPod', isCpu: metric === 'cpu', samples, mostLoad: saturation };
  }

  /** The mean over the window that ends at `endMs`, for a pod that began to serve at `sinceMs`. */
  #loadSince(sinceMs: number, endMs: number): number {
    const startMs = Math.max(sinceMs, endMs - SAMPLE_WINDOW_MS);
    let mean = 0;
    for (const { fromMs, toMs, load } of this.#recent) {
      if (fromMs >= endMs) break;
      mean += load * (Math.max(0, Math.min(toMs, endMs) - Math.max(fromMs, startMs)) / SAMPLE_WINDOW_MS);
    }
    return mean;
  }
}

function fill(samples: readonly PodSample[], start: number, end: number, load: number, walk: NoiseWalk): void {
  const { factors, offset, stride, saturation } = walk;
  for (let index = start; index < end; index++) {
    const sample = samples[index];
    const noisy = load * (factors[(offset + Math.imul(index, stride)) & (NOISE_FACTORS - 1)] ?? 1);
    if (sample !== undefined) sample.load = noisy < saturation ? noisy : saturation;
  }
}

/** A search makes many runs with one table, which takes longer to fill than a short run does. */
const tables = new Map<number, Float64Array>();

/** Log-normal, so never negative, and scaled to a mean of 1, so that noise adds no demand. */
export function noiseFactors(deviation: number): Float64Array {
  const known = tables.get(deviation);
  if (known !== undefined) return known;
  const random = seededRandom(0);
  const sigma = Math.sqrt(Math.log1p(deviation ** 2));
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const factors = Float64Array.from({ length: NOISE_FACTORS }, () => Math.exp(sigma * normal()));
  const mean = factors.reduce((sum, factor) => sum + factor, 0) / NOISE_FACTORS;
  const table = factors.map((factor) => factor / mean);
  tables.set(deviation, table);
  return table;
}
