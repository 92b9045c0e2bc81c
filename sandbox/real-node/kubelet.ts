import type { V1Node } from '@kubernetes/client-node';
import { join } from 'node:path';
import type { ControlPlane } from '../control-plane/control-plane.ts';
import { USERS } from '../control-plane/users.ts';
import type { Child } from '../process/child.ts';
import { CONTAINERD_SOCKET } from './containerd.ts';
import { NETWORK } from './layout.ts';

const NODE_PATH = '/api/v1/nodes/node';

/** With these the kubelet asks for no change to the machine, and for nothing that needs CAP_SYS_RESOURCE. */
const UNPRIVILEGED = { protectKernelDefaults: true, makeIPTablesUtilChains: false, oomScoreAdj: 0, failSwapOn: false };

/** Resolves when pods can be scheduled. */
export async function startKubelet(controlPlane: ControlPlane): Promise<Child> {
  const { workspace, authority } = controlPlane;
  const tls = await authority.issue('kubelet');
  const configuration = {
    apiVersion: 'kubelet.config.k8s.io/v1beta1',
    kind: 'KubeletConfiguration',
    ...UNPRIVILEGED,
    maxOpenFiles: Number((await workspace.run('sh', ['-c', 'ulimit -Hn'])).stdout),
    containerRuntimeEndpoint: `unix://${CONTAINERD_SOCKET}`,
    cgroupDriver: 'cgroupfs',
    failCgroupV1: false,
    maxPods: 250,
    resolvConf: '',
    volumePluginDir: workspace.path('volume-plugins'),
    // No image could be pulled again.
    imageGCHighThresholdPercent: 100,
    evictionHard: { 'memory.available': '100Mi' },
    localStorageCapacityIsolation: false,
    tlsCertFile: tls.certFile,
    tlsPrivateKeyFile: tls.keyFile,
    authentication: { x509: { clientCAFile: authority.certFile } },
  };
  const child = workspace.spawn(join(controlPlane.programs, 'kubelet'), [
    `--config=${workspace.write('kubelet.json', JSON.stringify(configuration))}`,
    `--kubeconfig=${controlPlane.kubeconfigOf(USERS.nodes)}`,
    `--node-ip=${NETWORK.node}`,
  ]);
  const api = controlPlane.connectAs(USERS.admin);
  await child.waitFor(() => api.get<V1Node>(NODE_PATH), {
    until: ({ spec, status }) =>
      !spec?.taints?.length && (status?.conditions ?? []).some((is) => is.type === 'Ready' && is.status === 'True'),
    what: 'the node to be Ready',
    timeoutSeconds: 180,
  });
  return child;
}
