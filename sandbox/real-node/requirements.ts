import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isOnPath } from '../process/require-program.ts';
import { repositoryPath } from '../repository.ts';
import { cgroupObstacle } from './cgroups.ts';
import { UNSHARE_FLAGS } from './isolation.ts';
import { CNI_FOLDERS, PRIVATE_FOLDERS } from './layout.ts';

const DEBIAN_PACKAGES = {
  unshare: 'util-linux',
  ip: 'iproute2',
  containerd: 'containerd',
  ctr: 'containerd',
  runc: 'runc',
  buildah: 'buildah',
  gcc: 'gcc',
};

export const cniFolder = (): string | undefined => CNI_FOLDERS.find((folder) => existsSync(join(folder, 'bridge')));

function* missingPrograms(): Generator<string> {
  for (const [program, debian] of Object.entries(DEBIAN_PACKAGES)) {
    if (!isOnPath(program)) yield `"${program}" is not on the PATH. Debian has it in ${debian}.`;
  }
  if (cniFolder() === undefined) {
    yield `The CNI plugins are not in ${CNI_FOLDERS.join(' or ')}. Debian has them in containernetworking-plugins.`;
  }
  // gcc repeats the name of a file that it cannot find.
  if (isOnPath('gcc') && spawnSync('gcc', ['-print-file-name=libc.a'], { encoding: 'utf8' }).stdout === 'libc.a\n') {
    yield 'gcc has no static C library. Debian has it in libc6-dev.';
  }
}

function* obstacles(folders: readonly string[]): Generator<string> {
  if (process.platform !== 'linux') {
    yield `It needs Linux, and this is ${process.platform}.`;
    return;
  }
  if (process.getuid?.() === 0) {
    const trial = spawnSync('unshare', [...UNSHARE_FLAGS, 'true'], { encoding: 'utf8' });
    if (trial.status) yield `It needs namespaces of its own, which most containers forbid: ${trial.stderr.trim()}`;
  } else {
    yield 'It needs root, to make namespaces, mounts and cgroups.';
  }
  const unsuited = cgroupObstacle();
  if (unsuited) yield `It needs cgroup v1 with one mount for each controller, but ${unsuited}.`;
  yield* missingPrograms();
  for (const path of [repositoryPath(''), tmpdir(), process.execPath, ...folders]) {
    const hidden = PRIVATE_FOLDERS.find((folder) => `${realpathSync(path)}/`.startsWith(`${folder}/`));
    if (hidden) yield `It needs ${path}, but gets an empty ${hidden} of its own. Move that elsewhere.`;
  }
}

/** Throws, with every reason, unless a node can run here and see these paths. */
export function requireHost(paths: readonly string[] = []): void {
  const reasons = [...obstacles(paths)];
  if (reasons.length > 0) throw new Error(['A real node cannot run here.', ...reasons].join('\n- '));
}
