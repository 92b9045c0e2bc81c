import type { SimulatedPod } from './policy.ts';

/** Long enough ago for no rule about young pods to apply. */
const LONG_AGO_MS = -2 * 86_400_000;

/** Pods that become Ready a fixed time after they are ordered, never fail, and go at once, the newest first. */
export class SimulatedFleet {
  /** Oldest first. */
  readonly serving: SimulatedPod[];
  /** Oldest first. Each is as it will be when it serves. */
  readonly #starting: SimulatedPod[] = [];
  readonly #startupMs: number;

  constructor(replicas: number, startupSeconds: number) {
    this.#startupMs = startupSeconds * 1000;
    const startedMs = LONG_AGO_MS - this.#startupMs;
    const veteran: SimulatedPod = { state: 'serving', createdMs: startedMs, startedMs, sinceMs: LONG_AGO_MS };
    this.serving = Array.from({ length: replicas }, () => veteran);
  }

  get replicas(): number {
    return this.serving.length + this.#starting.length;
  }

  get nextReadyMs(): number {
    return this.#starting[0]?.sinceMs ?? Infinity;
  }

  remove(serving: number): void {
    this.serving.length -= serving;
  }

  scale(replicas: number, nowMs: number): void {
    if (replicas < this.serving.length) this.serving.length = replicas;
    if (replicas < this.replicas) this.#starting.length = replicas - this.serving.length;
    const pod: SimulatedPod = {
      state: 'serving',
      createdMs: nowMs,
      startedMs: nowMs,
      sinceMs: nowMs + this.#startupMs,
    };
    while (this.replicas < replicas) this.#starting.push(pod);
    this.advance(nowMs);
  }

  advance(nowMs: number): void {
    if (this.nextReadyMs > nowMs) return;
    const ready = this.#starting.findLastIndex(({ sinceMs }) => sinceMs <= nowMs) + 1;
    for (const pod of this.#starting.splice(0, ready)) this.serving.push(pod);
  }
}
