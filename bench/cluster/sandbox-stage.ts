/** A scenario on the real control plane. Requests are counted in its audit log. */
import { USERS } from '../../sandbox/control-plane/users.ts';
import { eventually } from '../../sandbox/eventually.ts';
import { installDepas, OPERATOR_ACCOUNT, OPERATOR_USER } from '../../sandbox/install.ts';
import { scalerManifest, scalersPath, workloadManifest, workloadsPath } from '../../sandbox/manifests.ts';
import type { Workload } from '../../sandbox/nodes/pod.ts';
import { Slots } from '../../sandbox/nodes/slots.ts';
import { startSandbox, type Sandbox } from '../../sandbox/sandbox.ts';
import { Demand, DESIRED_LOAD, JITTER } from './demand.ts';
import { startDepas } from './depas.ts';
import { workloadsOf, type AutoscalerName, type Scenario } from './scenarios.ts';
import type { Autoscaler, Stage } from './stage.ts';

const TUNED_HPA = ['--concurrent-horizontal-pod-autoscaler-syncs=50', '--kube-api-qps=500', '--kube-api-burst=1000'];
const PARALLEL_WRITES = 8;

export async function openSandbox(scenario: Scenario, node: string): Promise<Stage> {
  const stage = new SandboxStage(await startSandbox({ audit: true }), scenario, node);
  try {
    await stage.populate();
    return stage;
  } catch (error) {
    await stage.close();
    throw error;
  }
}

class SandboxStage implements Stage {
  readonly demand: Demand;
  private readonly workloads: readonly Workload[];
  private readonly namespaces: readonly string[];
  private endDelay?: () => void;

  constructor(
    private readonly sandbox: Sandbox,
    private readonly scenario: Scenario,
    private readonly node: string,
  ) {
    this.demand = new Demand(scenario);
    this.workloads = workloadsOf(scenario.scalers);
    this.namespaces = [...new Set(this.workloads.map(({ namespace }) => namespace))];
  }

  async populate(): Promise<void> {
    const { sandbox, scenario, demand } = this;
    await installDepas(sandbox);
    for (const namespace of this.namespaces) await sandbox.createNamespace(namespace);
    await this.forEachWorkload((workload) => {
      sandbox.loads.setPods(workload, 'cpu', { total: () => demand.readCores(), jitter: JITTER });
      const manifest = workloadManifest(workload, { replicas: scenario.podsEach });
      return sandbox.api.post(workloadsPath(workload.namespace), manifest);
    });
  }

  async start(name: AutoscalerName): Promise<Autoscaler> {
    await this.reset();
    return name === 'depas' ? this.startDepas() : this.startHpa(name === 'tuned HPA' ? TUNED_HPA : []);
  }

  delayMetrics(delayMs: number): void {
    this.endDelay?.();
    this.endDelay = this.sandbox.metrics.disturb({ delayMs });
  }

  close(): Promise<void> {
    return this.sandbox.stop();
  }

  private async reset(): Promise<void> {
    const { api, nodes } = this.sandbox;
    const replicas = this.scenario.podsEach;
    const isAsBegun = (workload: Workload): boolean => {
      const pods = nodes.pods(workload);
      return pods.length === replicas && pods.every(({ ready }) => ready);
    };
    this.demand.reset();
    await Promise.all(this.namespaces.flatMap((each) => [api.delete(hpasPath(each)), api.delete(scalersPath(each))]));
    await this.forEachWorkload(({ namespace, name }) =>
      api.patch(`${workloadsPath(namespace)}/${name}/scale`, { spec: { replicas } }),
    );
    await eventually(() => this.workloads.every(isAsBegun), { what: 'the pods to be Ready', timeoutSeconds: 900 });
  }

  private async startHpa(flags: readonly string[]): Promise<Autoscaler> {
    const { sandbox } = this;
    const target = { type: 'Utilization', averageUtilization: 100 * DESIRED_LOAD };
    const metrics = [{ type: 'Resource', resource: { name: 'cpu', target } }];
    await this.forEachWorkload(({ namespace, name }) =>
      sandbox.api.post(hpasPath(namespace), { metadata: { name }, spec: { ...this.specFor(name), metrics } }),
    );
    const own = { user: USERS.hpa, sinceMs: Date.now() };
    return {
      process: await sandbox.startHpa(flags),
      requests: () => sandbox.audit.requests(own),
      // It lists the metrics once in each pass.
      passes: async () => (await sandbox.audit.requests({ ...own, resource: 'pods.metrics.k8s.io' })).length,
    };
  }

  private async startDepas(): Promise<Autoscaler> {
    const { sandbox } = this;
    await this.forEachWorkload((workload) => {
      const spec = { ...this.specFor(workload.name), desiredLoad: DESIRED_LOAD };
      return sandbox.api.post(scalersPath(workload.namespace), scalerManifest(workload, spec));
    });
    return {
      ...(await startDepas(sandbox.workspace, this.node, await sandbox.kubeconfigFor(OPERATOR_ACCOUNT))),
      requests: () => sandbox.audit.requests({ user: OPERATOR_USER }),
    };
  }

  private specFor(name: string): {
    scaleTargetRef: Record<'apiVersion' | 'kind' | 'name', string>;
    maxReplicas: number;
  } {
    return {
      scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name },
      maxReplicas: 5 * this.scenario.podsEach,
    };
  }

  private async forEachWorkload(write: (workload: Workload) => Promise<unknown>): Promise<void> {
    const slots = new Slots(PARALLEL_WRITES);
    await Promise.all(this.workloads.map((workload) => slots.run(() => write(workload).then(() => undefined))));
  }
}

function hpasPath(namespace: string): string {
  return `/apis/autoscaling/v2/namespaces/${namespace}/horizontalpodautoscalers`;
}
