import type { V1Deployment } from '@kubernetes/client-node';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { StoredScaler } from '../../src/api/scaler.ts';
import { follow } from '../follow.ts';
import { scalersPath } from '../manifests.ts';
import { quoted, shellScript } from '../process/shell-script.ts';
import { repositoryPath } from '../repository.ts';
import type { Board } from './board.ts';
import { WEB } from './cluster.ts';
import type { RealCluster } from './real.ts';

const MAX_DEMAND_CORES = 10_000;

/** A folder with kubectl, helm and depas. The first two keep their cache there, not in the user's home. */
function installCommands({ workspace, controlPlane }: RealCluster['sandbox']): string {
  const folder = dirname(workspace.path('kubectl'));
  const client = (name: string): string[] => [
    'env',
    `KUBECACHEDIR=${join(folder, 'cache')}`,
    join(controlPlane.programs, name),
  ];
  const depas = [process.execPath, repositoryPath('dist/depas.js')];
  const commands = { kubectl: client('kubectl'), helm: client('helm'), depas, 'kubectl-depas': depas };
  for (const [name, words] of Object.entries(commands)) {
    writeFileSync(join(folder, name), shellScript(words), { mode: 0o700 });
  }
  return folder;
}

/** Without metrics, a scaler that the user tries out could only report that it has none. */
function idleOtherDeployments({ api, loads }: RealCluster['sandbox']): Promise<void> {
  return follow<V1Deployment>(api, '/apis/apps/v1/deployments', {
    changed: ({ metadata }) => {
      const [namespace, name] = [metadata?.namespace ?? '', metadata?.name ?? ''];
      if (namespace !== WEB.namespace || name !== WEB.name) loads.setPods({ namespace, name }, 'cpu', { each: 0 });
    },
  });
}

/** Hands the cluster to the user, until Ctrl-C. */
export async function keep(cluster: RealCluster, board: Board): Promise<void> {
  const { sandbox } = cluster;
  const interrupted = once(process, 'SIGINT');
  await follow<StoredScaler>(sandbox.api, `${scalersPath(WEB.namespace)}?fieldSelector=metadata.name=${WEB.name}`, {
    changed: ({ status }) => board.show(status),
  });
  await idleOtherDeployments(sandbox);
  board.write(`
The cluster stays up until Ctrl-C. In another terminal:

  export KUBECONFIG=${quoted(sandbox.kubeconfig)}
  export PATH=${quoted(installCommands(sandbox))}:"$PATH"
  kubectl get depas
  kubectl depas explain web

The README's commands work here, its install with helm too. No container runs in this cluster: the pods
of any Deployment that you add are idle, and it is the demo's operator that serves every DepasScaler.

To move the demand, type a number of cores here and press Enter.
`);
  const lines = createInterface({ input: process.stdin }).on('line', (line) => {
    const cores = line.trim() === '' ? NaN : Number(line);
    if (cores >= 0 && cores <= MAX_DEMAND_CORES) {
      board.say(`Demand: ${cores} cores.`);
      cluster.setDemand(cores);
    } else board.write(`Type a number of cores from 0 to ${MAX_DEMAND_CORES}, such as 100.\n`);
  });
  await interrupted;
  lines.close();
}
