import { parseSelector } from '../selector.ts';
import { seededRandom } from '../../src/decision/random.ts';
import type { ScalerStatus } from '../../src/api/status.ts';
import { Collection } from './collection.ts';
import type { Fleet } from './fleet.ts';

/** A Deployment keeps the ReplicaSets of its earlier rollouts. */
const REVISIONS = [0, 1, 2];
/** Every pod, targeted or not, is updated once in this time. */
const POD_UPDATE_MS = 10 * 60_000;

export interface ReplayedLoad {
  /** The CPU that each fleet burns, shared among its pods. */
  readCores(): number;
  /** Each sample is off by up to this share. */
  readonly jitter: number;
  readonly windowSeconds: number;
}

/** The objects of some fleets, and how they change. It stands in for the workload controllers and the nodes. */
export class ReplayedCluster {
  private readonly fleets: ReadonlyMap<string, Fleet>;
  private readonly random = seededRandom(1);
  private podsUpdated = 0;
  readonly collections: Readonly<Record<'pods' | 'deployments' | 'replicasets' | 'depasscalers', Collection>>;

  constructor(
    fleets: readonly Fleet[],
    private readonly load: ReplayedLoad,
  ) {
    this.fleets = new Map(fleets.map((fleet) => [fleet.workload.name, fleet]));
    this.collections = {
      pods: new Collection(fleets.flatMap((fleet) => fleet.pods)),
      deployments: new Collection(fleets.map((fleet) => fleet.deployment.bind(fleet))),
      replicasets: new Collection(
        fleets.flatMap((fleet) => REVISIONS.map((each) => fleet.replicaSet.bind(fleet, each))),
      ),
      depasscalers: new Collection(fleets.flatMap((fleet) => fleet.scaler ?? [])),
    };
  }

  /** Sends the pod updates that fall in this much time. */
  churn(elapsedMs: number): void {
    const { pods } = this.collections;
    const first = Math.ceil(this.podsUpdated);
    this.podsUpdated += (pods.items.length * elapsedMs) / POD_UPDATE_MS;
    for (let count = first; count < this.podsUpdated; count++) {
      const pod = pods.items[Math.floor(this.random() * pods.items.length)];
      if (pod) pods.announce('MODIFIED', pod);
    }
  }

  podList(namespace: string, query: URLSearchParams): string {
    return new Collection(this.select(namespace, query).flatMap(({ pods }) => pods)).page(query);
  }

  podMetrics(namespace: string, query: URLSearchParams): string {
    const cores = this.load.readCores();
    const jitter = (): number => 1 + this.load.jitter * (2 * this.random() - 1);
    const items = this.select(namespace, query).flatMap((fleet) =>
      fleet.podMetrics(cores, this.load.windowSeconds, jitter),
    );
    return JSON.stringify({ kind: 'PodMetricsList', apiVersion: 'metrics.k8s.io/v1beta1', metadata: {}, items });
  }

  /** The reply holds the metadata alone, as the operator asks. */
  writeStatus(name: string, status: ScalerStatus): string {
    const fleet = this.fleetOf(name);
    const { scaler } = fleet;
    if (scaler === undefined) throw new Error(`${name} has no scaler`);
    fleet.status = status;
    const sent = this.collections.depasscalers.announce('MODIFIED', scaler);
    return JSON.stringify({
      kind: 'PartialObjectMetadata',
      metadata: (JSON.parse(sent) as { metadata: object }).metadata,
    });
  }

  /** New pods are Ready at once, and removed ones are gone at once. */
  resize(name: string, replicas: number): void {
    const fleet = this.fleetOf(name);
    const { deployments, replicasets, pods } = this.collections;
    const { added, removed } = fleet.resize(replicas);
    deployments.announce('MODIFIED', fleet.deployment.bind(fleet));
    replicasets.announce('MODIFIED', fleet.replicaSet.bind(fleet, 0));
    for (const pod of added) pods.add(pod);
    for (const pod of removed) pods.remove(pod);
  }

  /** Makes all of a fleet's pods pass or fail their readiness probes. */
  setReady(name: string, ready: boolean): void {
    const fleet = this.fleetOf(name);
    fleet.setReady(ready);
    for (const pod of fleet.pods) this.collections.pods.announce('MODIFIED', pod);
  }

  scale(name: string): string {
    const { workload, uid, replicas } = this.fleetOf(name);
    const metadata = { ...workload, uid, resourceVersion: String(replicas) };
    return JSON.stringify({
      kind: 'Scale',
      metadata,
      spec: { replicas },
      status: { replicas, selector: `app=${name}` },
    });
  }

  private select(namespace: string, query: URLSearchParams): Fleet[] {
    const selects = parseSelector(query.get('labelSelector') ?? '');
    return [...this.fleets.values()].filter(
      ({ workload }) => workload.namespace === namespace && selects({ app: workload.name }),
    );
  }

  private fleetOf(name: string): Fleet {
    const fleet = this.fleets.get(name);
    if (fleet === undefined) throw new Error(`there is no ${name}`);
    return fleet;
  }
}
