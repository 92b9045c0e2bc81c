import { snapToWhole } from '../decision/draws.ts';

/** One yardstick for every policy: by its own band, the loosest policy would always win. */
const COMMON_EPSILON = 0.1;

export const SCORE_NAMES = [
  'podHours',
  'unservedShare',
  'timeInBand',
  'podStarts',
  'reversals',
  'underProvisioningAccuracy',
  'overProvisioningAccuracy',
  'underProvisioningTimeshare',
  'overProvisioningTimeshare',
  'peakReplicas',
] as const;

/** docs/simulating.md defines each. */
export type Scores = Readonly<Record<(typeof SCORE_NAMES)[number], number>>;

/** A stretch of time in which the fleet did not change. */
export interface Step {
  readonly fromMs: number;
  readonly toMs: number;
  /** In units of one pod's capacity. */
  readonly demand: number;
  readonly replicas: number;
  readonly serving: number;
  readonly bandLow: number;
  readonly bandHigh: number;
}

export class Scorer {
  readonly #desiredLoad: number;
  readonly #mostLoad: number;
  readonly #startMs: number;
  /** Integrals over time, in milliseconds. */
  readonly #sum = { time: 0, pods: 0, demand: 0, unserved: 0, inBand: 0, lack: 0, excess: 0, under: 0, over: 0 };
  #replicas: number;
  #peakReplicas: number;
  #direction = 0;
  #podStarts = 0;
  #reversals = 0;

  /** `mostLoad` is the load above which a pod leaves demand unserved. Nothing before `startMs` counts. */
  constructor(desiredLoad: number, mostLoad: number, replicas: number, startMs: number) {
    this.#startMs = startMs;
    this.#mostLoad = mostLoad;
    this.#desiredLoad = desiredLoad;
    this.#replicas = replicas;
    this.#peakReplicas = replicas;
  }

  add({ fromMs, toMs, demand, replicas, serving }: Step): void {
    if (fromMs < this.#startMs) this.#peakReplicas = this.#replicas = replicas;
    if (toMs <= this.#startMs) return;
    if (replicas !== this.#replicas) this.#change(replicas);
    const sum = this.#sum;
    const ms = toMs - Math.max(fromMs, this.#startMs);
    const asked = demand / this.#desiredLoad;
    const needed = Math.ceil(snapToWhole(asked));
    sum.time += ms;
    sum.pods += ms * replicas;
    sum.demand += ms * demand;
    sum.unserved += ms * Math.max(0, demand - serving * this.#mostLoad);
    if (Math.abs(asked - serving) <= COMMON_EPSILON * serving) sum.inBand += ms;
    if (serving < needed) {
      sum.under += ms;
      sum.lack += (ms * (needed - serving)) / needed;
    } else if (serving > needed) {
      sum.over += ms;
      sum.excess += (ms * (serving - needed)) / Math.max(1, needed);
    }
  }

  /** Pods that start as others leave, which the count does not show. */
  addReplaced(nowMs: number, pods: number): void {
    if (nowMs >= this.#startMs) this.#podStarts += pods;
  }

  scores(): Scores {
    const sum = this.#sum;
    return {
      podHours: sum.pods / 3_600_000,
      unservedShare: sum.demand > 0 ? sum.unserved / sum.demand : 0,
      timeInBand: sum.inBand / sum.time,
      podStarts: this.#podStarts,
      reversals: this.#reversals,
      underProvisioningAccuracy: sum.lack / sum.time,
      overProvisioningAccuracy: sum.excess / sum.time,
      underProvisioningTimeshare: sum.under / sum.time,
      overProvisioningTimeshare: sum.over / sum.time,
      peakReplicas: this.#peakReplicas,
    };
  }

  #change(replicas: number): void {
    const direction = Math.sign(replicas - this.#replicas);
    if (direction === -this.#direction) this.#reversals++;
    this.#podStarts += Math.max(0, replicas - this.#replicas);
    this.#peakReplicas = Math.max(this.#peakReplicas, replicas);
    this.#direction = direction;
    this.#replicas = replicas;
  }
}
