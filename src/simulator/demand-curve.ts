import type { Trace } from '../traces/trace.ts';

/** What demand does between two points of a trace: it follows a straight line, or holds the earlier value. */
export type Interpolation = 'linear' | 'hold';

/** A trace in units of one pod's capacity, with time counted from its start. */
export class DemandCurve {
  readonly spanMs: number;
  readonly #timesMs: Float64Array;
  readonly #demands: Float64Array;
  readonly #interpolation: Interpolation;
  /** The last segment that was used. A run moves forward, so the next one is seldom far away. */
  #segment = 0;

  constructor({ timesMs, values }: Pick<Trace, 'timesMs' | 'values'>, capacity: number, interpolation: Interpolation) {
    const startMs = timesMs[0] ?? 0;
    this.#timesMs = timesMs.map((timeMs) => timeMs - startMs);
    this.#demands = values.map((value) => value / capacity);
    this.#interpolation = interpolation;
    this.spanMs = this.#timesMs.at(-1) ?? 0;
  }

  at(timeMs: number): number {
    return this.#within(this.#seek(timeMs), timeMs);
  }

  /** The exact mean over a stretch of the trace, so that no spike falls between two steps of a run. */
  mean(fromMs: number, toMs: number): number {
    let work = 0;
    for (let startMs = fromMs; startMs < toMs;) {
      const segment = this.#seek(startMs);
      const endMs = Math.min(toMs, this.#timesMs[segment + 1] ?? toMs);
      work += this.#within(segment, (startMs + endMs) / 2) * (endMs - startMs);
      startMs = endMs;
    }
    return work / (toMs - fromMs);
  }

  #seek(timeMs: number): number {
    while (this.#segment > 0 && (this.#timesMs[this.#segment] ?? 0) > timeMs) this.#segment--;
    while ((this.#timesMs[this.#segment + 1] ?? Infinity) <= timeMs) this.#segment++;
    return this.#segment;
  }

  #within(segment: number, timeMs: number): number {
    const from = this.#demands[segment] ?? 0;
    const to = this.#demands[segment + 1];
    if (this.#interpolation === 'hold' || to === undefined) return from;
    const startMs = this.#timesMs[segment] ?? 0;
    return from + ((to - from) * (timeMs - startMs)) / ((this.#timesMs[segment + 1] ?? 0) - startMs);
  }
}
