import { mixSeed, seededRandom, type Random } from '../../src/decision/random.ts';
import type { Pod } from '../nodes/pod.ts';
import type { Labels } from '../selector.ts';

export interface Sample {
  /** Cores for CPU, bytes for memory. */
  readonly value: number;
  readonly ageSeconds: number;
  readonly windowSeconds: number;
}

interface Sampling {
  /** Each value is multiplied by a uniform draw from 1 ± jitter. */
  readonly jitter?: number;
  readonly seed?: number;
  /** 0 by default. */
  readonly ageSeconds?: number;
  /** 1 by default. */
  readonly windowSeconds?: number;
  /** The labels of a custom or external metric, for a metric selector to match. */
  readonly labels?: Labels;
}

/** A value, a value with its own age or window, or `undefined` for a missing sample. */
export type Reading = number | (Pick<Sample, 'value'> & Partial<Sample>) | undefined;

/**
 * Work that is shared evenly among the pods that are Ready and not terminating. It adds up to the same at every moment,
 * however slowly pods come and go, which a script that divides by its own count of the pods does not.
 */
interface SharedWork {
  readonly total: number | (() => number);
  /** What a container reads, given its pod's share. */
  readonly use?: (share: number, container: string) => Reading;
}

/** The load of a workload's running pods. A plain number goes to a pod's first container, and the others idle. */
export type PodLoad = Sampling & (SharedWork | { readonly each: number | ((pod: Pod, container: string) => Reading) });

/** One series of an Object or External metric. */
export type Series = Sampling & { readonly value: number | (() => Reading) };

/** Turns a script's readings into samples. Its jitter repeats from run to run. */
export class Sampler {
  readonly #sampling: Sampling;
  readonly #random: Random;

  constructor(sampling: Sampling, name: string) {
    this.#sampling = sampling;
    this.#random = seededRandom(sampling.seed ?? mixSeed(...Buffer.from(name)));
  }

  get labels(): Labels {
    return this.#sampling.labels ?? {};
  }

  sample(reading: Reading): Sample | undefined {
    if (reading === undefined) return undefined;
    const { jitter = 0, ageSeconds = 0, windowSeconds = 1 } = this.#sampling;
    const exact = typeof reading === 'number' ? { value: reading } : reading;
    return { ageSeconds, windowSeconds, ...exact, value: exact.value * (1 + jitter * (2 * this.#random() - 1)) };
  }
}

/** What each container of these pods, which are all of one workload, reads under the load. */
export function readerOf(load: PodLoad, pods: readonly Pod[]): (pod: Pod, container: string) => Reading {
  const inFirst = (pod: Pod, container: string, value: number): number => (container === pod.containers[0] ? value : 0);
  if ('each' in load) {
    const { each } = load;
    return typeof each === 'number' ? (pod, container) => inFirst(pod, container, each) : each;
  }
  const total = typeof load.total === 'number' ? load.total : load.total();
  const works = ({ ready, terminating }: Pod): boolean => ready && !terminating;
  const workers = pods.filter(works).length;
  return (pod, container) => {
    const share = works(pod) ? total / workers : 0;
    return load.use ? load.use(share, container) : inFirst(pod, container, share);
  };
}
