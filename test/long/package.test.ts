import { beforeAll, describe, expect, test } from '@jest/globals';
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { repositoryPath } from '../../sandbox/repository.ts';
import { VERSION } from '../../src/version.ts';
import { installNode, NODE_RELEASES, npmEnvironment } from '../deploy/node-release.ts';
import { useCluster } from '../support/cluster.ts';

/** From a git URL, npm first installs every development tool and builds. */
const INSTALL_TIMEOUT_MS = 900_000;

const cluster = useCluster({ operator: false });
const sources = { tarball: '', 'git URL': '' };
let packed: string[];

/** A repository with the working tree's files. Packing builds, and other tests are running the checkout's dist/. */
async function snapshot() {
  const { workspace } = cluster.sandbox;
  const copy = workspace.path('depas');
  const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
  const { stdout } = await workspace.run('git', listing, { cwd: repositoryPath(''), env: { HOME: process.env.HOME } });
  for (const file of stdout.split('\0').filter((file) => file !== '' && existsSync(repositoryPath(file)))) {
    cpSync(repositoryPath(file), join(copy, file));
  }
  const git = (...args: string[]) => workspace.run('git', args, { cwd: copy });
  await git('init');
  await git('add', '.');
  await git('-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '--message=Snapshot');
  return copy;
}

beforeAll(async () => {
  const cwd = await snapshot();
  symlinkSync(repositoryPath('node_modules'), join(cwd, 'node_modules'));
  const args = ['pack', '--json', '--foreground-scripts=false'];
  const { stdout } = await cluster.sandbox.workspace.run('npm', args, { cwd, env: npmEnvironment() });
  const [{ filename, files }] = JSON.parse(stdout) as { filename: string; files: { path: string }[] }[];
  packed = files.map(({ path }) => path);
  sources.tarball = join(cwd, filename);
  sources['git URL'] = `git+${pathToFileURL(cwd).href}`;
});

test('the package holds the program and its manifests, and no source or tests', () => {
  const chart = ['Chart.yaml', 'templates/_names.tpl'].map((file) => `deploy/helm/depas/${file}`);
  const wanted = ['dist/depas.js', 'crds/depasscalers.depas.io.yaml', 'deploy/kustomization.yaml', ...chart];
  expect(packed).toEqual(expect.arrayContaining(wanted));
  expect(packed.filter((path) => /^(src|test|sandbox|bench|scripts)\//.test(path))).toEqual([]);
});

describe.each(Object.values(NODE_RELEASES))('on Node %s', (version) => {
  let nodeFolder: string;
  beforeAll(async () => {
    nodeFolder = await installNode(cluster.sandbox.workspace, version);
  });

  test.each(['tarball', 'git URL'] as const)(
    'installed from a %s, depas runs the operator and is a kubectl plugin',
    async (source) => {
      const { workspace } = cluster.sandbox;
      const prefix = workspace.path('prefix');
      // npm cannot build a git dependency during a global installation.
      const [flags, bin] = source === 'tarball' ? [['--global'], 'bin'] : [[], 'node_modules/.bin'];
      const env = { PATH: [join(prefix, bin), nodeFolder, process.env.PATH].join(delimiter) };
      await workspace.run('npm', ['install', ...flags, '--prefix', prefix, sources[source]], {
        env: { ...npmEnvironment(), ...env },
      });

      const operator = await cluster.startOperator({ command: [join(prefix, bin, 'depas')], env });
      const namespace = await cluster.namespace();
      const web = await namespace.workload({ replicas: 2, cpu: { each: 1 } });
      const scaler = await namespace.scaler({ maxReplicas: 4 });
      await web.reaches(4);
      await scaler.condition('Ready', 'True');
      expect(await operator.metric('nodejs_version_info', { version: `v${version}` })).toBe(1);
      expect(await operator.metric('depas_build_info', { version: VERSION })).toBe(1);

      const { stdout } = await namespace.kubectl(['depas', 'explain', 'web'], { env });
      expect(stdout).toContain(`${namespace.name}/web`);
      expect((await cluster.sandbox.kubectl(['__complete', 'depas', 'pa'], { env })).stdout).toMatch(/^pause\n/);
      expect(await operator.stop()).toEqual({ status: 0, signal: null });
      expect(operator.stderr).toBe('');
    },
    INSTALL_TIMEOUT_MS,
  );
});
