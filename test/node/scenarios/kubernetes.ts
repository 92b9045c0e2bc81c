/** The counts and steps of Kubernetes' own end-to-end tests of the HPA. The twin must pass too, which checks the node. */
import { expect } from '@jest/globals';
import { loadContainer, type Script } from '../../../sandbox/real-node/demand.ts';
import type { Cluster } from '../cluster.ts';
import { REQUESTS } from '../fleet.ts';
import { cpuFor, MEBIBYTES_A_POD, scenariosOn, workFor } from '../twins.ts';

export const memoryFor =
  (pods: number): Script =>
  ({ share }) => ({ mebibytes: workFor(pods) * MEBIBYTES_A_POD * share });

const app = loadContainer('app', { requests: REQUESTS });
const sidecar = loadContainer('sidecar', { requests: REQUESTS });
const nativeSidecar = { ...sidecar, restartPolicy: 'Always' };

export function kubernetesOwn(cluster: Cluster) {
  const scenario = scenariosOn(cluster);

  scenario('up: a Deployment grows from 1 pod to 3, and then to 5', async (twins) => {
    await twins.deploy({ replicas: 1 }, cpuFor(3));
    await twins.autoscale({ maxReplicas: 5 });
    await twins.reach(3);
    await twins.change('work for 5', cpuFor(5.2));
    await twins.reach(5);
  });

  scenario('down: a ReplicaSet shrinks from 5 pods to 3, and then to 1', async (twins) => {
    await twins.deploy({ kind: 'ReplicaSet', replicas: 5 }, cpuFor(3));
    await twins.autoscale({ maxReplicas: 5 });
    await twins.reach(3);
    await twins.change('little work', cpuFor(0.5));
    await twins.reach(1);
    expect(twins.depas.history).toEqual(twins.depas.history.toSorted((a, b) => b - a));
  });

  scenario('stable: a StatefulSet with steady work keeps its 3 pods', async (twins) => {
    await twins.deploy({ kind: 'StatefulSet', replicas: 3 }, cpuFor(3));
    await twins.autoscale();
    await twins.watch(300);
    expect(twins.depas.history).toEqual([3]);
    await twins.reach(3);
  });

  scenario('memory: a Deployment grows from 1 pod to 3, and then to 5', async (twins) => {
    await twins.deploy({ replicas: 1 }, memoryFor(3));
    await twins.autoscale({ resource: 'memory', maxReplicas: 5 });
    await twins.reach(3);
    await twins.change('work for 5', memoryFor(5.2));
    await twins.reach(5);
  });

  scenario("idle-sidecar: it does not dilute the app container's load", async (twins) => {
    await twins.deploy({ replicas: 1, podSpec: { containers: [app, sidecar] } }, cpuFor(3));
    await twins.autoscale({ container: 'app', maxReplicas: 4 });
    await twins.reach(3);
  });

  scenario("busy-sidecar: it does not add to the app container's load", async (twins) => {
    await twins.deploy({ replicas: 1, podSpec: { containers: [app, sidecar] } }, ({ container }) => ({
      millicores: container === 'sidecar' ? 20 : 2,
    }));
    await twins.autoscale({ container: 'app' });
    await twins.watch(120);
    expect([twins.depas.history, twins.hpa.history]).toEqual([[1], [1]]);
  });

  scenario("native-sidecar: its use and its request count towards the pod's load", async (twins) => {
    // Without its use the work needs 1 pod, and without its request 4.
    await twins.deploy({ replicas: 1, podSpec: { initContainers: [nativeSidecar] } }, ({ container, share }) => ({
      millicores: (container === 'sidecar' ? 12 : 5) * share,
    }));
    await twins.autoscale({ maxReplicas: 4 });
    await twins.reach(2);
    await twins.watch(90);
    await twins.reach(2);
  });
}
