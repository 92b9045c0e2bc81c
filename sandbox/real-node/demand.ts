import type { V1Pod } from '@kubernetes/client-node';
import { mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { follow } from '../follow.ts';
import { summarize, type Pod, type Workload } from '../nodes/pod.ts';
import { LOAD_IMAGE } from './layout.ts';
import type { RealNode } from './real-node.ts';

/** What a container is told to do. By default it idles, and passes its probe. */
export interface Orders {
  readonly millicores?: number;
  readonly mebibytes?: number;
  readonly requestsPerSecond?: number;
  readonly ready?: boolean;
  /** It exits with an error once it has run for this long. */
  readonly secondsToLive?: number;
}

/** Gives the orders for each of a pod's containers. `share` is the pod's part of the work: 0 unless it is Ready. */
export type Script = (place: { pod: Pod; container: string; share: number }) => Orders;

export const HTTP_PORT = 8080;
const MOUNT_PATH = '/orders';

/** A container that follows orders. The one named `app` also serves /ready and /metrics. */
export function loadContainer(name: string, resources: object, env: Record<string, string> = {}): object {
  const serves = name === 'app';
  const settings = { ORDERS: `${MOUNT_PATH}/$(POD).${name}`, ...(serves && { PORT: String(HTTP_PORT) }), ...env };
  return {
    name,
    image: LOAD_IMAGE,
    resources,
    env: [
      { name: 'POD', valueFrom: { fieldRef: { fieldPath: 'metadata.name' } } },
      ...Object.entries(settings).map(([key, value]) => ({ name: key, value })),
    ],
    volumeMounts: [{ name: 'orders', mountPath: MOUNT_PATH, readOnly: true }],
    ...(serves && {
      ports: [{ name: 'http', containerPort: HTTP_PORT }],
      readinessProbe: { httpGet: { path: '/ready', port: 'http' }, periodSeconds: 3, timeoutSeconds: 5 },
    }),
  };
}

/** Does a Service's job, as there is no kube-proxy: it shares a workload's work among the pods that are Ready. */
export class Demand {
  readonly #pods = new Map<string, Pod>();
  #podsSeen = 0;
  #script: Script = () => ({});

  private constructor(private readonly folder: string) {}

  static async start({ api, workspace }: RealNode, { namespace, name }: Workload): Promise<Demand> {
    const demand = new Demand(workspace.path('orders'));
    mkdirSync(demand.folder);
    await follow<V1Pod>(api, `/api/v1/namespaces/${namespace}/pods?labelSelector=app=${name}`, {
      changed(object) {
        const pod = summarize(object, demand.#pods.get(object.metadata?.uid ?? '')?.index ?? demand.#podsSeen++);
        if (pod.workload.name === name) demand.#pods.set(pod.uid, pod);
        demand.#giveOrders();
      },
      removed: (uid) => demand.#pods.delete(uid),
    });
    return demand;
  }

  /** What a pod's spec needs for its containers to get their orders. */
  get podSpec(): object {
    return {
      volumes: [{ name: 'orders', hostPath: { path: this.folder } }],
      automountServiceAccountToken: false,
      dnsPolicy: 'Default',
    };
  }

  /** Oldest first. */
  get pods(): Pod[] {
    return [...this.#pods.values()];
  }

  set(script: Script): void {
    this.#script = script;
    this.#giveOrders();
  }

  #giveOrders(): void {
    const serving = this.pods.filter(({ ready }) => ready).length;
    const draft = join(this.folder, 'draft');
    for (const pod of this.pods) {
      for (const container of pod.containers) {
        const orders = this.#script({ pod, container, share: pod.ready ? 1 / serving : 0 });
        const { millicores = 0, mebibytes = 0, requestsPerSecond = 0, ready = true, secondsToLive = 0 } = orders;
        writeFileSync(draft, [millicores, mebibytes, requestsPerSecond, Number(ready), secondsToLive].join(' '));
        renameSync(draft, join(this.folder, `${pod.name}.${container}`));
      }
    }
  }
}
