import type { V1Deployment, V1Pod } from '@kubernetes/client-node';
import { eventually } from '../../sandbox/eventually.ts';
import { follow } from '../../sandbox/follow.ts';
import { workloadManifest, workloadsPath, type WorkloadShape } from '../../sandbox/manifests.ts';
import type { Workload } from '../../sandbox/nodes/pod.ts';
import { Demand, loadContainer } from '../../sandbox/real-node/demand.ts';
import type { RealNode } from '../../sandbox/real-node/real-node.ts';
import { elapsedSeconds } from './cluster.ts';

/** A pod's first sample takes up to a minute, and each failed scrape delays a shrink by as much. */
const PATIENCE_SECONDS = 300;

/** The node has only its real cores to give out. */
export const REQUESTS = { cpu: '10m', memory: '32Mi' };

/** A workload whose pods really use what they are told to. */
export class Fleet {
  /** Each count that it has had, and when it got it. */
  readonly changes: { replicas: number; atSeconds: number }[] = [];

  private constructor(
    private readonly node: RealNode,
    readonly workload: Workload,
    readonly path: string,
    readonly demand: Demand,
  ) {}

  static async create(node: RealNode, workload: Workload, shape: WorkloadShape) {
    const demand = await Demand.start(node, workload);
    const collection = workloadsPath(workload.namespace, shape.kind);
    const fleet = new Fleet(node, workload, `${collection}/${workload.name}`, demand);
    const podSpec = { containers: [loadContainer('app', { requests: REQUESTS })], ...demand.podSpec, ...shape.podSpec };
    await node.api.post(collection, workloadManifest(workload, { ...shape, podSpec }));
    await follow<V1Deployment>(node.api, `${collection}?fieldSelector=metadata.name=${workload.name}`, {
      changed({ spec: { replicas } }) {
        if (replicas !== fleet.replicas) fleet.changes.push({ replicas, atSeconds: elapsedSeconds() });
      },
    });
    return fleet;
  }

  get history() {
    return this.changes.map(({ replicas }) => replicas);
  }

  get replicas() {
    return this.history.at(-1);
  }

  get serving() {
    return this.demand.pods.filter(({ ready }) => ready).length;
  }

  /** With any that only share its labels. */
  async pods() {
    const { namespace, name } = this.workload;
    const path = `/api/v1/namespaces/${namespace}/pods?labelSelector=app=${name}`;
    return (await this.node.api.get<{ items: V1Pod[] }>(path)).items;
  }

  until<Value>(what: string, probe: () => Value | Promise<Value>) {
    return eventually(probe, { what: `the fleet "${this.workload.name}" ${what}`, timeoutSeconds: PATIENCE_SECONDS });
  }

  /** Waits until it has this many replicas, or up to `most`, and all of them serve. */
  async reaches(least: number, most = least) {
    await eventually(() => ({ replicas: this.replicas, serving: this.serving }), {
      until: ({ replicas, serving }) => replicas >= least && replicas <= most && serving === replicas,
      what: `the fleet "${this.workload.name}" to have ${least === most ? least : `${least} to ${most}`} Ready pods`,
      timeoutSeconds: PATIENCE_SECONDS,
    });
  }
}
