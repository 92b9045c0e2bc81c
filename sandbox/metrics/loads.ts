import type { PretendNodes } from '../nodes/nodes.ts';
import { keyOf, type Pod, type Workload } from '../nodes/pod.ts';
import type { Labels, Selector } from '../selector.ts';
import { readerOf, Sampler, type PodLoad, type Sample, type Series } from './load.ts';

export interface DescribedObject {
  readonly namespace: string;
  /** As in the request's path: `services` or `ingresses.networking.k8s.io`. */
  readonly resource: string;
  readonly name: string;
}

export interface PodSamples {
  readonly pod: Pod;
  readonly containers: ReadonlyMap<string, Sample>;
}

export interface SeriesSample extends Sample {
  readonly labels: Labels;
}

interface ScriptedPods {
  readonly workload: Workload;
  readonly load: PodLoad;
  readonly sampler: Sampler;
}

const everything: Selector = () => true;
const objectKey = ({ namespace, resource, name }: DescribedObject, metric: string): string =>
  `${namespace}/${resource}/${name}/${metric}`;

/** The scripted load of the whole cluster. Setting `undefined` takes a metric away. */
export class Loads {
  readonly #nodes: PretendNodes;
  /** By namespace, then by metric, then by workload. */
  readonly #pods = new Map<string, Map<string, Map<string, ScriptedPods>>>();
  readonly #series = new Map<string, { series: Series; sampler: Sampler }[]>();

  constructor(nodes: PretendNodes) {
    this.#nodes = nodes;
  }

  /** `cpu` and `memory` are served by metrics.k8s.io, and any other name by custom.metrics.k8s.io. */
  setPods(workload: Workload, metric: string, load: PodLoad | undefined): void {
    const metrics = this.#pods.get(workload.namespace) ?? new Map<string, Map<string, ScriptedPods>>();
    const workloads = metrics.get(metric) ?? new Map<string, ScriptedPods>();
    this.#pods.set(workload.namespace, metrics.set(metric, workloads));
    if (load) workloads.set(workload.name, { workload, load, sampler: new Sampler(load, keyOf(workload) + metric) });
    else workloads.delete(workload.name);
  }

  setObject(object: DescribedObject, metric: string, series: number | Series | undefined): void {
    this.#setSeries(objectKey(object, metric), series);
  }

  setExternal(namespace: string, metric: string, series: number | Series | Series[] | undefined): void {
    this.#setSeries(`${namespace}/${metric}`, series);
  }

  /** The running pods that have a sample, in one namespace or in all. */
  samplePods(namespace: string | undefined, metric: string, pods = everything, series = everything): PodSamples[] {
    const namespaces = namespace === undefined ? [...this.#pods.values()] : [this.#pods.get(namespace)];
    return namespaces
      .flatMap((metrics) => [...(metrics?.get(metric)?.values() ?? [])])
      .filter(({ sampler }) => series(sampler.labels))
      .flatMap((scripted) => this.#sampleWorkload(scripted, pods));
  }

  sampleObject(object: DescribedObject, metric: string, selector: Selector): SeriesSample[] | undefined {
    return this.#sampleSeries(objectKey(object, metric), selector);
  }

  sampleExternal(namespace: string, metric: string, selector: Selector): SeriesSample[] | undefined {
    return this.#sampleSeries(`${namespace}/${metric}`, selector);
  }

  #sampleWorkload({ workload, load, sampler }: ScriptedPods, selector: Selector): PodSamples[] {
    const pods = this.#nodes.pods(workload);
    const read = readerOf(load, pods);
    return pods
      .filter((pod) => pod.running && selector(pod.labels))
      .map((pod) => {
        const containers = new Map<string, Sample>();
        for (const name of pod.containers) {
          const sample = sampler.sample(read(pod, name));
          if (sample) containers.set(name, sample);
        }
        return { pod, containers };
      })
      .filter(({ containers }) => containers.size > 0);
  }

  #setSeries(key: string, given: number | Series | Series[] | undefined): void {
    if (given === undefined) {
      this.#series.delete(key);
      return;
    }
    const all = [typeof given === 'number' ? { value: given } : given].flat();
    this.#series.set(
      key,
      all.map((series, at) => ({ series, sampler: new Sampler(series, `${key}/${at}`) })),
    );
  }

  #sampleSeries(key: string, selector: Selector): SeriesSample[] | undefined {
    return this.#series.get(key)?.flatMap(({ series: { value }, sampler }) => {
      const sample = selector(sampler.labels) && sampler.sample(typeof value === 'number' ? value : value());
      return sample ? [{ ...sample, labels: sampler.labels }] : [];
    });
  }
}
