import { expect, test } from '@jest/globals';
import { spawnSync } from 'node:child_process';
import { tmpdir } from 'node:os';
import { cgroupObstacle } from '../../sandbox/real-node/cgroups.ts';
import { startRealNode } from '../../sandbox/real-node/real-node.ts';
import { repositoryPath } from '../../sandbox/repository.ts';

const ALL = ['cpu', 'cpuacct', 'cpuset', 'memory', 'devices', 'freezer', 'blkio', 'pids', 'name=systemd'];
const mounted = (names: string[], folder = tmpdir()) => new Map(names.map((name) => [name, folder]));

test.each([
  [mounted(ALL), undefined],
  [mounted([]), 'this machine has cgroup v2'],
  [mounted(['cpu,cpuacct', ...ALL.slice(2)]), 'these share a mount: cpu,cpuacct'],
  [mounted(ALL.filter((name) => name !== 'memory')), 'these have none: memory'],
  [new Map([...mounted(ALL), ['cpu', '/no/such/cgroup']]), 'these do not exist: /no/such/cgroup'],
])('a cgroup layout is accepted, or its fault named (%#)', (layout, obstacle) => {
  expect(cgroupObstacle(layout)).toBe(obstacle);
});

test('where a node cannot run, the run says why and fails', () => {
  const options = { cwd: repositoryPath(''), env: { PATH: '/nowhere' }, encoding: 'utf8' } as const;
  const { status, stderr } = spawnSync(process.execPath, ['--import=tsx', 'test/node/run.ts'], options);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^A real node cannot run here\./);
  expect(stderr).toContain(process.platform === 'linux' ? '"runc" is not on the PATH' : 'It needs Linux');
});

test('no node starts outside its namespaces', async () => {
  // With no PATH and no image, a broken guard could start no kubelet either.
  const { PATH } = process.env;
  process.env.PATH = '/nowhere';
  try {
    await expect(startRealNode('/no/such/image')).rejects.toThrow('only in namespaces of its own');
  } finally {
    process.env.PATH = PATH;
  }
});
