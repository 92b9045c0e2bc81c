import type { V1Deployment, V2HorizontalPodAutoscaler } from '@kubernetes/client-node';
import type { StoredScaler } from '../../src/api/scaler.ts';
import { scalersPath, workloadManifest, workloadsPath } from '../manifests.ts';
import { startOperator, type Operator } from '../operator.ts';
import { startSandbox, type Sandbox } from '../sandbox.ts';
import { EXAMPLE, MANIFEST, WEB, type DemoCluster, type Observation } from './cluster.ts';

/** Not the names of the README's install, so that a user can try that in this cluster. */
const ACCOUNT = { namespace: 'depas-demo', name: 'depas-demo' };
const COPY = { namespace: WEB.namespace, name: 'web-under-hpa' };

/** The example on a real control plane. */
export class RealCluster implements DemoCluster {
  private constructor(readonly sandbox: Sandbox) {}

  static async open(): Promise<RealCluster> {
    return new RealCluster(await startSandbox());
  }

  /** The chart gives the roles. Its pods could not run here, so a process takes their place. */
  async startOperator(): Promise<Operator> {
    const { sandbox } = this;
    await sandbox.kubectl(['apply', '-f', 'crds']);
    await sandbox.helm([
      ...['install', ACCOUNT.name, 'deploy/helm/depas', '--skip-crds', '--set=replicas=0'],
      ...['--namespace', ACCOUNT.namespace, '--create-namespace'],
    ]);
    await sandbox.kubectl(['wait', '--for=condition=Established', '-f', 'crds']);
    await sandbox.kubectl(['apply', '-f', MANIFEST]);
    return startOperator(sandbox, { kubeconfig: await sandbox.kubeconfigFor(ACCOUNT) });
  }

  async observe(): Promise<Observation> {
    const { api } = this.sandbox;
    const { status } = await api.get<StoredScaler>(`${scalersPath(WEB.namespace)}/${WEB.name}`);
    const web = await api.get<V1Deployment>(`${workloadsPath(WEB.namespace)}/${WEB.name}`);
    return { replicas: web.spec?.replicas ?? 0, readyReplicas: web.status?.readyReplicas ?? 0, status };
  }

  setDemand(cores: number): void {
    this.sandbox.loads.setPods(WEB, 'cpu', { total: cores });
  }

  setReady(ready: boolean): Promise<void> {
    return this.sandbox.nodes.script(WEB, { state: ready ? 'Ready' : 'Failing' });
  }

  /** The HPA gets the scaler's period, target and behavior. */
  async tryHpa(replicas: number, demandCores: number): Promise<number> {
    const { api, loads, nodes } = this.sandbox;
    const { periodSeconds, desiredLoad, maxReplicas, behavior } = EXAMPLE.spec;
    const controller = await this.sandbox.startHpa([`--horizontal-pod-autoscaler-sync-period=${periodSeconds}s`]);
    loads.setPods(COPY, 'cpu', { total: demandCores });
    await api.post(workloadsPath(COPY.namespace), workloadManifest(COPY, { replicas }));
    await controller.waitFor(() => nodes.pods(COPY).filter(({ ready }) => ready).length === replicas);

    const hpas = `/apis/autoscaling/v2/namespaces/${COPY.namespace}/horizontalpodautoscalers`;
    const target = { type: 'Utilization', averageUtilization: Math.round(100 * desiredLoad) };
    await api.post(hpas, {
      metadata: COPY,
      spec: {
        scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name: COPY.name },
        maxReplicas,
        metrics: [{ type: 'Resource', resource: { name: 'cpu', target } }],
        behavior: { scaleDown: { stabilizationWindowSeconds: behavior.scaleDown.stabilizationWindowSeconds } },
      },
    });
    const desired = async (): Promise<number> =>
      (await api.get<V2HorizontalPodAutoscaler>(`${hpas}/${COPY.name}`)).status?.desiredReplicas ?? 0;
    await controller.waitFor(desired, {
      until: (count) => count === replicas,
      what: 'the HPA to keep a healthy fleet',
    });
    await nodes.script(COPY, { state: 'Failing' });
    const left = await controller.waitFor(desired, { until: (count) => count < replicas, what: 'the HPA to shrink' });

    await controller.stop();
    await api.delete(`${hpas}/${COPY.name}`);
    await api.delete(`${workloadsPath(COPY.namespace)}/${COPY.name}`);
    return left;
  }

  stop(): Promise<void> {
    return this.sandbox.stop();
  }
}
