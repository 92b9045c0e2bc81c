/** What the two parts of the scrape benchmark share. */
import { scalerManifest, scalersPath } from '../../sandbox/manifests.ts';
import type { Workload } from '../../sandbox/nodes/pod.ts';
import type { PodServers } from '../../sandbox/nodes/pod-servers.ts';
import type { Operator } from '../../sandbox/operator.ts';
import type { Sandbox } from '../../sandbox/sandbox.ts';

export const DESIRED_LOAD = 0.5;
/** The requests a second that one pod can serve. */
export const CAPACITY = 20;
export const MAX_REPLICAS = 200;
export const COUNTER = 'http_requests_total';

export interface Stage {
  readonly sandbox: Sandbox;
  readonly operator: Operator;
  readonly servers: PodServers;
  readonly isShort: boolean;
}

export interface Result {
  readonly table: string[][];
  readonly target: string;
  readonly isMet: boolean;
}

/** The defaults, but for a period of 1 s. */
export async function createScaler({ api }: Sandbox, workload: Workload): Promise<void> {
  const manifest = scalerManifest(workload, {
    scaleTargetRef: { name: workload.name },
    maxReplicas: MAX_REPLICAS,
    desiredLoad: DESIRED_LOAD,
    periodSeconds: 1,
    metrics: [{ type: 'Scrape', scrape: { port: 'metrics', metric: { name: COUNTER }, capacity: CAPACITY } }],
  });
  await api.post(scalersPath(workload.namespace), manifest);
}
