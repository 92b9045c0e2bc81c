/** Buildah with a private store, and a base image made from local files, so that no image is ever pulled. */
import { cpSync, mkdirSync, realpathSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { requireProgram } from '../../sandbox/process/require-program.ts';
import type { Workspace } from '../../sandbox/process/workspace.ts';
import { installNode, NODE_RELEASES, npmEnvironment } from './node-release.ts';

const BASE_IMAGE = 'depas-test-base';

export class Buildah {
  readonly #store: string[];

  constructor(private readonly workspace: Workspace) {
    requireProgram('buildah', 'Install it, as with `apt-get install buildah`. It runs on Linux only.');
    this.#store = ['--storage-driver=vfs', `--root=${workspace.path('root')}`, `--runroot=${workspace.path('run')}`];
  }

  /** Chroot isolation needs no container runtime. It shares the host's network, and so reaches the sandbox. */
  spawn(args: string[]) {
    return this.workspace.spawn('buildah', [...this.#store, ...args], { env: { BUILDAH_ISOLATION: 'chroot' } });
  }

  async run(args: string[]) {
    const env = { BUILDAH_ISOLATION: 'chroot' };
    return (await this.workspace.run('buildah', [...this.#store, ...args], { env })).stdout.trim();
  }

  /** Builds a folder's Dockerfile on the local base, with the user's npm cache. */
  async build(context: string, tag: string) {
    await this.#makeBase();
    const cache = `--volume=${await this.#npm('config', 'get', 'cache')}:/npm-cache`;
    await this.run(['build', '--pull-never', cache, `--build-arg=BASE_IMAGE=${BASE_IMAGE}`, `--tag=${tag}`, context]);
  }

  async #npm(...args: string[]) {
    return (await this.workspace.run('npm', args, { env: npmEnvironment() })).stdout.trim();
  }

  /** Node 24, npm, a shell, and the libraries that they load. */
  async #makeBase() {
    const root = this.workspace.path('base');
    const copy = (from: string, to = from) => cpSync(realpathSync(from), join(root, to), { recursive: true });
    const node = join(await installNode(this.workspace, NODE_RELEASES[24]), 'node');
    for (const [to, from] of Object.entries({
      '/bin/node': node,
      '/bin/sh': '/bin/sh',
      '/usr/bin/env': '/usr/bin/env',
    })) {
      copy(from, to);
      const { stdout } = await this.workspace.run('ldd', [from]);
      for (const [library] of stdout.matchAll(/\/\S+/g)) copy(library);
    }
    const npm = (await this.workspace.run('sh', ['-c', 'command -v npm'])).stdout.trim();
    copy(dirname(dirname(realpathSync(npm))), '/opt/npm');
    symlinkSync('/opt/npm/bin/npm-cli.js', join(root, 'bin/npm'));
    mkdirSync(join(root, 'tmp'));

    const authorities = process.env.NODE_EXTRA_CA_CERTS;
    if (authorities) copy(authorities);
    const settings = [
      'PATH=/bin',
      'npm_config_cache=/npm-cache',
      'npm_config_prefer_offline=true',
      'npm_config_update_notifier=false',
      `npm_config_registry=${await this.#npm('config', 'get', 'registry')}`,
      ...(authorities ? [`NODE_EXTRA_CA_CERTS=${authorities}`] : []),
    ];
    const container = await this.run(['from', 'scratch']);
    await this.run(['copy', container, root, '/']);
    await this.run(['config', ...settings.map((setting) => `--env=${setting}`), container]);
    await this.run(['commit', '--rm', container, BASE_IMAGE]);
  }
}
