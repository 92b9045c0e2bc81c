import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const ROOT = '/sys/fs/cgroup';
const CONTROLLERS = ['cpu', 'cpuacct', 'cpuset', 'memory', 'devices', 'freezer', 'blkio', 'pids'];

/** Eight times a process group's. The node needs under a core, but must get it on time. */
const CPU_SHARES = 8192;

/**
 * Removes the cgroups once its input ends, which it does however the owner dies. A cgroup goes only when its
 * processes have, and one that runc had frozen must thaw before they can.
 */
const REAPER = `
read -r _
for cgroup in "$@"; do
  tries=0
  while [ -d "$cgroup" ] && ! find "$cgroup" -depth -type d -delete; do
    [ $((tries += 1)) -le 300 ] || exit 1
    find "$@" -name freezer.state | while read -r state; do echo THAWED >"$state"; done
    sleep 0.2
  done
done
`;

/** This process's cgroup folder in each version 1 hierarchy, by its controller or `name=…`. containerd needs all. */
export function ownCgroups(): Map<string, string> {
  const rows = readFileSync('/proc/self/cgroup', 'utf8').matchAll(/^\d+:([^:\n]+):(.*)$/gm);
  return new Map([...rows].map(([, name = '', path = '']) => [name, join(ROOT, name.replace('name=', ''), path)]));
}

/** Why a node cannot have cgroups here, if it cannot. */
export function cgroupObstacle(own = ownCgroups()): string | undefined {
  const shared = [...own.keys()].filter((name) => name.includes(','));
  const missing = CONTROLLERS.filter((name) => !own.has(name));
  const unmounted = [...own.values()].filter((folder) => !existsSync(folder));
  if (own.size === 0) return 'this machine has cgroup v2';
  if (shared.length > 0) return `these share a mount: ${shared.join(' and ')}`;
  if (missing.length > 0) return `these have none: ${missing.join(', ')}`;
  return unmounted.length > 0 ? `these do not exist: ${unmounted.join(', ')}` : undefined;
}

export interface Cgroups {
  readonly folders: readonly string[];
  /** Waits for their processes to end. */
  remove(): Promise<void>;
}

/** Makes a child of this process's cgroup in each hierarchy, so that its limits still hold. None outlives it. */
export function createCgroups(name: string): Cgroups {
  const own = ownCgroups();
  const folderOf = (hierarchy: string): string => join(own.get(hierarchy) ?? join(ROOT, hierarchy), name);
  const folders = [...own.keys()].map(folderOf);
  const reaper = spawn('/bin/sh', ['-c', REAPER, 'reaper', ...folders], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  const reaped = once(reaper, 'close');
  try {
    for (const folder of folders) mkdirSync(folder);
    for (const file of ['cpuset.cpus', 'cpuset.mems']) {
      writeFileSync(join(folderOf('cpuset'), file), readFileSync(join(folderOf('cpuset'), '..', file)));
    }
    writeFileSync(join(folderOf('cpu'), 'cpu.shares'), String(CPU_SHARES));
  } catch (error) {
    reaper.stdin.end();
    throw error;
  }
  return {
    folders,
    async remove() {
      reaper.stdin.end();
      await reaped;
      const left = folders.filter((folder) => existsSync(folder));
      if (left.length > 0) throw new Error(`These cgroups could not be removed: ${left.join(', ')}.`);
    },
  };
}
