/** What the demo's script needs of a cluster, and the example that it runs there. */
import { readFileSync } from 'node:fs';
import { loadAll } from 'js-yaml';
import { scalerSpec } from '../../src/api/spec.ts';
import type { ScalerStatus } from '../../src/api/status.ts';
import type { Operator } from '../operator.ts';
import { repositoryPath } from '../repository.ts';

export const MANIFEST = 'deploy/examples/demo.yaml';
export const WEB = { namespace: 'default', name: 'web' };

const [deployment, scaler] = loadAll(readFileSync(repositoryPath(MANIFEST), 'utf8')) as [
  { spec: { replicas: number } },
  { spec: unknown },
];
export const EXAMPLE = { replicas: deployment.spec.replicas, spec: scalerSpec.parse(scaler.spec) };

export interface Observation {
  /** The Deployment's own counts. */
  readonly replicas: number;
  readonly readyReplicas: number;
  readonly status: ScalerStatus | undefined;
}

/** Holds the example's Deployment and DepasScaler. */
export interface DemoCluster {
  startOperator(): Promise<Operator>;
  observe(): Promise<Observation>;
  setDemand(cores: number): void;
  /** Makes every pod pass or fail its readiness probe. A pod that fails gets no work. */
  setReady(ready: boolean): Promise<void> | void;
  /** Puts a copy of the fleet through the same outage under the real HPA, and resolves to the count that it leaves. */
  tryHpa?(replicas: number, demandCores: number): Promise<number>;
  stop(): Promise<void>;
}
