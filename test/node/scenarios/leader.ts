import type { V1Lease } from '@kubernetes/client-node';
import { expect, test } from '@jest/globals';
import { ctr } from '../../../sandbox/real-node/containerd.ts';
import { OPERATOR_NAMESPACE, type Cluster } from '../cluster.ts';
import { play } from '../twins.ts';
import { ON_REQUESTS, operatorPods, requestsFor } from './basics.ts';

async function leadingPod(cluster: Cluster) {
  const path = `/apis/coordination.k8s.io/v1/namespaces/${OPERATOR_NAMESPACE}/leases/depas`;
  const { holderIdentity } = (await cluster.node.api.get<V1Lease>(path)).spec;
  return (await operatorPods(cluster)).find(({ metadata }) => holderIdentity?.startsWith(`${metadata.name}_`));
}

/** Not beside the other scenarios, since a new leader begins every window anew. */
export function leader(cluster: Cluster) {
  test('leader: the other replica scales when the leader hangs, and when the leader is deleted', () =>
    play(cluster, 'leader', async (twins) => {
      await twins.deploy({ replicas: 1 }, requestsFor(1));
      await twins.autoscale({ maxReplicas: 3, depas: ON_REQUESTS });

      const first = await leadingPod(cluster);
      const id = first.status.containerStatuses[0].containerID.replace('containerd://', '');
      const signal = (name: string) => ctr(cluster.node.workspace, ['tasks', 'kill', `--signal=${name}`, id]);
      await signal('SIGSTOP');
      await twins.change('the leader hangs', requestsFor(2));
      await twins.depas.reaches(2);
      await signal('SIGCONT');

      const second = await leadingPod(cluster);
      expect(second.metadata.name).not.toBe(first.metadata.name);
      await twins.api.delete(`/api/v1/namespaces/${OPERATOR_NAMESPACE}/pods/${second.metadata.name}`);
      await twins.depas.until('to get a third leader', async () => {
        const third = await leadingPod(cluster);
        return third !== undefined && third.metadata.name !== second.metadata.name;
      });
      await twins.change('the leader was deleted', requestsFor(3));
      await twins.depas.reaches(3);
      expect(twins.depas.history).toEqual([1, 2, 3]);
    }));
}
