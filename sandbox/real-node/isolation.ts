import type { Child } from '../process/child.ts';
import type { Workspace } from '../process/workspace.ts';
import { repositoryPath } from '../repository.ts';
import { ownCgroups, type Cgroups } from './cgroups.ts';
import { NETWORK, PRIVATE_FOLDERS } from './layout.ts';

/** With these, a program's mounts and processes end when unshare does. */
export const CONTAINED = ['--mount', '--pid', '--fork', '--kill-child', '--mount-proc', '--propagation=private'];
export const UNSHARE_FLAGS = [...CONTAINED, '--net', '--uts', '--ipc', '--cgroup'];

/** A cgroup namespace is rooted where its first process is, so the cgroups are joined first. */
const JOIN = `
while [ "$1" != -- ]; do echo $$ >"$1/cgroup.procs"; shift; done
shift
exec "$@"
`;

/** Runs a command in the checkout, in namespaces in which it may start a node. Whatever it starts ends with it. */
export function spawnIsolated(
  workspace: Workspace,
  cgroups: Cgroups,
  command: readonly string[],
  env: NodeJS.ProcessEnv,
): Child {
  const isolated = ['unshare', ...UNSHARE_FLAGS, '/bin/sh', repositoryPath('sandbox/real-node/enter.sh'), ...command];
  return workspace.spawn('/bin/sh', ['-ec', JOIN, 'join', ...cgroups.folders, '--', ...isolated], {
    name: "the node's namespaces",
    cwd: repositoryPath(''),
    env: {
      ...env,
      HIERARCHIES: [...ownCgroups().keys()].join(' '),
      PRIVATE_FOLDERS: PRIVATE_FOLDERS.join(' '),
      BRIDGE: NETWORK.bridge,
      NODE_ADDRESS: NETWORK.node,
      API_ADDRESS: NETWORK.api,
    },
  });
}
