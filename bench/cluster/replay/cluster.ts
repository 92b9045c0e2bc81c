import { parseSelector } from '../../../sandbox/selector.ts';
import { seededRandom } from '../../../src/decision/random.ts';
import { JITTER, type Demand } from '../demand.ts';
import { workloadsOf, type Scenario } from '../scenarios.ts';
import { Collection, type Item } from './collection.ts';
import { Fleet } from './fleet.ts';

/** A Deployment keeps the ReplicaSets of its earlier rollouts. */
const REVISIONS = [0, 1, 2];
/** Every pod, targeted or not, is updated once in this time. */
const POD_UPDATE_MS = 10 * 60_000;

/** A scenario's objects, and how they change. */
export class ReplayedCluster {
  private readonly fleets: ReadonlyMap<string, Fleet>;
  private readonly random = seededRandom(1);
  private podsUpdated = 0;
  readonly collections: Readonly<Record<'pods' | 'deployments' | 'replicasets' | 'depasscalers', Collection>>;

  constructor(
    { scalers, untargeted, podsEach }: Scenario,
    private readonly demand: Demand,
  ) {
    const fleets = workloadsOf(scalers + untargeted).map((workload) => new Fleet(workload, podsEach));
    this.fleets = new Map(fleets.map((fleet) => [fleet.workload.name, fleet]));
    this.collections = {
      pods: new Collection(fleets.flatMap((fleet) => podsOf(fleet, 0))),
      deployments: new Collection(fleets.map((fleet) => fleet.deployment.bind(fleet))),
      replicasets: new Collection(
        fleets.flatMap((fleet) => REVISIONS.map((each) => fleet.replicaSet.bind(fleet, each))),
      ),
      depasscalers: new Collection(fleets.slice(0, scalers).map((fleet) => fleet.scaler.bind(fleet))),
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

  podMetrics(namespace: string, labelSelector: string): string {
    const selects = parseSelector(labelSelector);
    const cores = this.demand.readCores();
    const timestamp = new Date().toISOString().replace(/\.\d+/, '');
    const jitter = (): number => 1 + JITTER * (2 * this.random() - 1);
    const items = [...this.fleets.values()]
      .filter(({ workload }) => workload.namespace === namespace && selects({ app: workload.name }))
      .flatMap((fleet) => fleet.podMetrics(cores, timestamp, jitter));
    return JSON.stringify({ kind: 'PodMetricsList', apiVersion: 'metrics.k8s.io/v1beta1', metadata: {}, items });
  }

  /** The reply holds the metadata alone, as the operator asks. */
  writeStatus(name: string, status: object): string {
    const fleet = this.fleetOf(name);
    fleet.status = status;
    const sent = this.collections.depasscalers.announce('MODIFIED', fleet.scaler.bind(fleet));
    return JSON.stringify({
      kind: 'PartialObjectMetadata',
      metadata: (JSON.parse(sent) as { metadata: object }).metadata,
    });
  }

  /** New pods are Ready at once. No scenario shrinks a fleet. */
  grow(name: string, replicas: number): void {
    const fleet = this.fleetOf(name);
    const { deployments, replicasets, pods } = this.collections;
    const before = fleet.replicas;
    if (replicas < before) throw new Error(`${name} was shrunk`);
    fleet.replicas = replicas;
    deployments.announce('MODIFIED', fleet.deployment.bind(fleet));
    replicasets.announce('MODIFIED', fleet.replicaSet.bind(fleet, 0));
    for (const pod of podsOf(fleet, before)) pods.add(pod);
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

  private fleetOf(name: string): Fleet {
    const fleet = this.fleets.get(name);
    if (fleet === undefined) throw new Error(`there is no ${name}`);
    return fleet;
  }
}

function podsOf(fleet: Fleet, first: number): Item[] {
  return Array.from({ length: fleet.replicas - first }, (_, index) => fleet.pod.bind(fleet, first + index));
}
