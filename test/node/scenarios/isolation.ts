import { expect, test } from '@jest/globals';
import { existsSync } from 'node:fs';
import { eventually } from '../../../sandbox/eventually.ts';
import { repositoryPath } from '../../../sandbox/repository.ts';
import type { Cluster } from '../cluster.ts';

/** What is hardest to remove: a process in a session of its own, in a cgroup that is frozen. */
const STUBBORN = `
mkdir /sys/fs/cgroup/freezer/pod
setsid sleep 1000 &
echo $! >/sys/fs/cgroup/freezer/pod/cgroup.procs
echo FROZEN >/sys/fs/cgroup/freezer/pod/freezer.state
echo started
wait
`;

const OWNER = `
import { Workspace } from './sandbox/process/workspace.ts';
import { createCgroups } from './sandbox/real-node/cgroups.ts';
import { spawnIsolated } from './sandbox/real-node/isolation.ts';
const [workspace, cgroups] = [new Workspace(), createCgroups('nested')];
const { process: inner } = spawnIsolated(workspace, cgroups, ['sh', '-ec', ${JSON.stringify(STUBBORN)}], {});
inner.stderr.pipe(process.stderr);
inner.stdout.once('data', () => console.log(JSON.stringify([workspace.folder, ...cgroups.folders])));
`;

export function isolation(cluster: Cluster) {
  // A cgroup cannot be removed while a process is in it, and a namespace's mounts go with its last process.
  test.concurrent('isolation: namespaces whose owner is killed leave no process, cgroup or folder', async () => {
    const args = ['--import=tsx', '--input-type=module', '--eval', OWNER];
    const owner = cluster.node.workspace.spawn(process.execPath, args, { cwd: repositoryPath('') });
    const made: string[] = await owner.waitFor(() => JSON.parse(owner.lastOutput));
    expect(made.filter(existsSync)).toEqual(made);
    await owner.stop('SIGKILL');
    await eventually(() => expect(made.filter(existsSync)).toEqual([]));
  });
}
