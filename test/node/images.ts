/** The node's images, as archives in a folder. An archive appears only when it is whole. */
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { Workspace, type SpawnOptions } from '../../sandbox/process/workspace.ts';
import { CONTAINED } from '../../sandbox/real-node/isolation.ts';
import { LOAD_IMAGE, OPERATOR_REPOSITORY } from '../../sandbox/real-node/layout.ts';
import { repositoryPath } from '../../sandbox/repository.ts';
import { VERSION } from '../../src/version.ts';
import { Buildah } from '../deploy/buildah.ts';

export const archiveOf = (folder: string, name: 'load' | 'operator') => join(folder, `${name}.tar`);

/** Whatever its store, Buildah as root leaves caches in these. */
const HIDE_CACHES = 'for folder in /var/lib /var/cache; do mount --no-mtab -t tmpfs tmpfs $folder; done; exec "$@"';

/** A workspace in which Buildah can write nowhere else, and none of a build's processes outlives it. */
export class BuildWorkspace extends Workspace {
  readonly #settings = this.write('containers.conf', `[network]\nnetwork_config_dir = "${this.path('networks')}"`);

  override spawn(program: string, args: readonly string[], options: SpawnOptions = {}) {
    if (program !== 'buildah') return super.spawn(program, args, options);
    const env = { ...options.env, CONTAINERS_CONF: this.#settings };
    const contained = [...CONTAINED, 'sh', '-ec', HIDE_CACHES, program, program, ...args];
    return super.spawn('unshare', contained, { ...options, name: program, env });
  }
}

async function save(buildah: Buildah, image: string, archive: string) {
  await buildah.run(['push', image, `docker-archive:${archive}.part:${image}`]);
  renameSync(`${archive}.part`, archive);
}

export async function buildLoadImage(workspace: BuildWorkspace, folder: string) {
  const buildah = new Buildah(workspace);
  const program = workspace.path('load');
  await workspace.run('gcc', ['-O1', '-static', '-o', program, repositoryPath('sandbox/real-node/load.c')]);
  const container = await buildah.run(['from', 'scratch']);
  await buildah.run(['copy', '--chmod=755', container, program, '/load']);
  await buildah.run(['config', '--entrypoint=["/load"]', '--user=65535', container]);
  await buildah.run(['commit', '--rm', container, LOAD_IMAGE]);
  await save(buildah, LOAD_IMAGE, archiveOf(folder, 'load'));
}

export async function buildOperatorImage(workspace: BuildWorkspace, folder: string) {
  const buildah = new Buildah(workspace);
  const image = `${OPERATOR_REPOSITORY}:${VERSION}`;
  await buildah.build(repositoryPath(''), image);
  await save(buildah, image, archiveOf(folder, 'operator'));
}
