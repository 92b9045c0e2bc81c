/** Releases of Kubernetes as conda-forge builds them. */
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { isOnPath } from '../process/require-program.ts';
import { cacheFolder, makeOnce, say } from './cache.ts';

const VERSIONS = { '1.30': '1.30.3', '1.31': '1.31.4', '1.32': '1.32.3', '1.33': '1.33.4', '1.34': '1.34.3' } as const;
const INSTALLERS = ['micromamba', 'mamba', 'conda'];
const KEPT = ['etcd', 'kube-apiserver', 'kube-controller-manager', 'kube-scheduler', 'kubelet', 'kubectl', 'helm'];

export type CondaRelease = keyof typeof VERSIONS;
export const CONDA_RELEASES = Object.keys(VERSIONS) as CondaRelease[];

const packagesOf = (release: CondaRelease): string[] => [
  `kubernetes-server=${VERSIONS[release]}`,
  `kubernetes-client=${VERSIONS[release]}`,
  'kubernetes-helm=4.2.0',
  'etcd=3.4.16',
];

function folderOf(release: CondaRelease): string {
  const contents = JSON.stringify([process.platform, process.arch, packagesOf(release), KEPT]);
  return join(
    cacheFolder(),
    `kubernetes-${release}-${createHash('sha256').update(contents).digest('hex').slice(0, 16)}`,
  );
}

export const canInstall = (release: CondaRelease): boolean =>
  existsSync(folderOf(release)) || INSTALLERS.some(isOnPath);

/** The folder of a release's programs. The first use installs them into the user's cache folder. */
export async function install(release: CondaRelease): Promise<string> {
  const folder = folderOf(release);
  if (existsSync(folder)) return folder;
  const installer = INSTALLERS.find(isOnPath);
  if (installer === undefined) {
    throw new Error(`Kubernetes ${release} comes from conda-forge: put micromamba, mamba or conda on the PATH.`);
  }
  say(`Installing Kubernetes ${VERSIONS[release]}, etcd and Helm from conda-forge into ${cacheFolder()}, once.`);
  await makeOnce(folder, async (workspace) => {
    const [prefix, kept] = [workspace.path('prefix'), workspace.path('kept')];
    const args = ['create', '--yes', '--quiet', '--prefix', prefix, '--override-channels', '--channel', 'conda-forge'];
    // The user's own settings name any mirror or proxy.
    const env = { ...process.env, CONDA_REGISTER_ENVS: 'false' };
    await workspace.run(installer, [...args, ...packagesOf(release)], { env });
    // The programs need nothing else of their environment.
    mkdirSync(kept);
    for (const name of KEPT) renameSync(join(prefix, 'bin', name), join(kept, name));
    return kept;
  });
  return folder;
}
