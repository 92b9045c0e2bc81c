import type { CoreV1Event } from '@kubernetes/client-node';
import {
  scalerManifest,
  scalersPath,
  workloadManifest,
  workloadsPath,
  type WorkloadShape,
} from '../../sandbox/manifests.ts';
import type { PodLoad, Series } from '../../sandbox/metrics/load.ts';
import type { Disturbance } from '../../sandbox/metrics/metrics-api.ts';
import type { PodScript } from '../../sandbox/nodes/behavior.ts';
import type { RunOptions } from '../../sandbox/process/workspace.ts';
import type { ScalerSpecInput } from '../../src/api/spec.ts';
import type { Cluster } from './cluster.ts';
import { TestScaler } from './scaler.ts';
import { TestWorkload } from './workload.ts';

export interface WorkloadOptions extends WorkloadShape {
  name?: string;
  pods?: PodScript;
  cpu?: PodLoad;
}

/** Round numbers, a quick cycle and no stabilization, so that a test states only what it is about. */
const TEST_SPEC = {
  scaleTargetRef: { name: 'web' },
  maxReplicas: 2000,
  desiredLoad: 0.5,
  periodSeconds: 1,
  behavior: { scaleDown: { stabilizationWindowSeconds: 0 } },
};

export class TestNamespace {
  constructor(
    private readonly cluster: Cluster,
    readonly name: string,
  ) {}

  /** Creates a workload, by default the Deployment `web`, and waits until its pods behave as scripted. */
  async workload({ name = 'web', pods, cpu, ...shape }: WorkloadOptions) {
    const { sandbox } = this.cluster;
    const identity = { namespace: this.name, name };
    const collection = workloadsPath(this.name, shape.kind);
    const workload = await this.follow(collection, name);
    if (pods) await workload.script(pods);
    if (cpu) workload.setCpu(cpu);
    await sandbox.api.post(collection, workloadManifest(identity, shape));
    await workload.waitForPods(shape.replicas);
    return workload;
  }

  /** Starts to record the replicas of a target that something else creates, such as a custom resource. */
  follow(collectionPath: string, name: string) {
    return TestWorkload.follow(this.cluster.sandbox, collectionPath, { namespace: this.name, name });
  }

  /** Creates a DepasScaler, by default named after its target. */
  async scaler(overrides: Partial<ScalerSpecInput> = {}, name?: string) {
    const spec = { ...TEST_SPEC, ...overrides };
    const identity = { namespace: this.name, name: name ?? spec.scaleTargetRef.name };
    await this.cluster.sandbox.api.post(scalersPath(this.name), scalerManifest(identity, spec));
    return new TestScaler(this.cluster, identity.namespace, identity.name);
  }

  setExternal(metric: string, series: number | Series | Series[] | undefined) {
    this.cluster.sandbox.loads.setExternal(this.name, metric, series);
  }

  /** The object is given as in `services/web` or `ingresses.networking.k8s.io/main`. */
  setObject(object: string, metric: string, series: number | Series | undefined) {
    const [resource = '', name = ''] = object.split('/');
    this.cluster.sandbox.loads.setObject({ namespace: this.name, resource, name }, metric, series);
  }

  /** Disturbs this namespace's metrics, and returns the function that ends it. */
  disturb(disturbance: Omit<Disturbance, 'namespace'>) {
    return this.cluster.sandbox.metrics.disturb({ ...disturbance, namespace: this.name });
  }

  async events() {
    return (await this.cluster.sandbox.api.get<{ items: CoreV1Event[] }>(`/api/v1/namespaces/${this.name}/events`))
      .items;
  }

  kubectl(args: string[], options?: RunOptions) {
    return this.cluster.sandbox.kubectl([...args, '--namespace', this.name], options);
  }
}
