import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream';
import type { Api } from '../api.ts';
import { ControlPlane } from '../control-plane/control-plane.ts';
import { USERS } from '../control-plane/users.ts';
import type { Child } from '../process/child.ts';
import { LOOPBACK } from '../process/ports.ts';
import { Workspace } from '../process/workspace.ts';
import { repositoryPath } from '../repository.ts';
import { ctr, startContainerd } from './containerd.ts';
import { startKubelet } from './kubelet.ts';
import { NETWORK } from './layout.ts';
import { startMetricsServer } from './metrics-server.ts';

/** A cluster of one node, in which nothing is pretend. */
export interface RealNode {
  readonly workspace: Workspace;
  /** The administrator's. */
  readonly api: Api;
  readonly daemons: readonly Child[];
  readonly failedScrapes: readonly string[];
  /** Runs as the administrator, in the checkout's root, and returns the standard output. */
  run(program: 'kubectl' | 'helm', args: readonly string[]): Promise<string>;
}

/** Does kube-proxy's job for the one Service that pods need. */
async function relayApiService({ workspace, apiServer }: ControlPlane): Promise<void> {
  const port = Number(new URL(apiServer.url).port);
  const relay = createServer((pod) => pipeline(pod, connect(port, LOOPBACK), pod, () => pod.destroy()));
  await once(relay.listen(443, NETWORK.api), 'listening');
  workspace.onClose(() => relay.close());
}

async function assemble(workspace: Workspace, loadArchive: string): Promise<RealNode> {
  const [controlPlane, containerd] = await Promise.all([
    ControlPlane.start(workspace, [`--service-cluster-ip-range=${NETWORK.services}`], [NETWORK.api, NETWORK.node]),
    startContainerd(workspace),
  ]);
  await Promise.all([relayApiService(controlPlane), ctr(workspace, ['images', 'import', loadArchive])]);
  const { programs, authority } = controlPlane;
  const kubeconfig = controlPlane.kubeconfigOf(USERS.admin);
  // Every controller runs, the HPA's too, with its default settings.
  const controllers = controlPlane.startControllerManager(USERS.workloads, [
    `--root-ca-file=${authority.certFile}`,
    `--flex-volume-plugin-dir=${workspace.path('volume-plugins')}`,
  ]);
  const schedulerFlags = [`--kubeconfig=${kubeconfig}`, '--secure-port=0', '--leader-elect=false'];
  const scheduler = workspace.spawn(join(programs, 'kube-scheduler'), schedulerFlags);
  const kubelet = await startKubelet(controlPlane);
  const { child: metricsServer, failedScrapes } = await startMetricsServer(controlPlane);
  return {
    workspace,
    api: controlPlane.connectAs(USERS.admin),
    daemons: [containerd, controllers, scheduler, kubelet, metricsServer],
    failedScrapes,
    async run(program, args) {
      const options = { cwd: repositoryPath(''), env: { KUBECONFIG: kubeconfig } };
      return (await workspace.run(join(programs, program), args, options)).stdout;
    },
  };
}

/** Works only in a command that `spawnIsolated` runs. Elsewhere a kubelet would take over the machine. */
export async function startRealNode(loadArchive: string): Promise<RealNode> {
  if (process.platform !== 'linux' || !readFileSync('/proc/1/cmdline', 'utf8').includes('real-node/enter.sh')) {
    throw new Error('A real node starts only in namespaces of its own: use `npm run test:node`.');
  }
  const workspace = new Workspace();
  try {
    return await assemble(workspace, loadArchive);
  } catch (error) {
    await workspace.close();
    throw error;
  }
}
