import { beforeAll, expect, test } from '@jest/globals';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { OPERATOR_ACCOUNT } from '../../sandbox/install.ts';
import { Operator } from '../../sandbox/operator.ts';
import { LOOPBACK } from '../../sandbox/process/ports.ts';
import { repositoryPath } from '../../sandbox/repository.ts';
import { VERSION } from '../../src/version.ts';
import { Buildah } from '../deploy/buildah.ts';
import { flagsOf, rolledOut } from '../deploy/installed.ts';
import { useCluster } from '../support/cluster.ts';

const cluster = useCluster({ install: false });
let buildah: Buildah;
let container: string;
let config: { User: string; Entrypoint: string[] };

beforeAll(async () => {
  buildah = new Buildah(cluster.sandbox.workspace);
  await buildah.build(repositoryPath(''), 'depas');
  config = JSON.parse(await buildah.run(['inspect', '--type=image', 'depas'])).OCIv1.config;
  container = await buildah.run(['from', '--pull-never', 'depas']);
}, 600_000);

const evaluate = async (script: string) =>
  JSON.parse(await buildah.run(['run', container, '--', 'node', '--print', `JSON.stringify(${script})`]));

/** What the kubelet gives a pod so that it can find the API server. */
async function inClusterSettings() {
  const { sandbox } = cluster;
  const folder = sandbox.workspace.path('serviceaccount');
  const token = await sandbox.tokenFor(OPERATOR_ACCOUNT);
  mkdirSync(folder);
  chmodSync(folder, 0o755);
  for (const [file, text] of Object.entries({ token, 'ca.crt': sandbox.authority.cert, namespace: 'depas-system' })) {
    writeFileSync(join(folder, file), text);
    chmodSync(join(folder, file), 0o644);
  }
  const { hostname, port } = new URL(sandbox.url);
  return [
    `--volume=${folder}:/var/run/secrets/kubernetes.io/serviceaccount:ro`,
    `--env=KUBERNETES_SERVICE_HOST=${hostname}`,
    `--env=KUBERNETES_SERVICE_PORT=${port}`,
  ];
}

test('runs as a numeric user that is not root', async () => {
  expect(config.User).toMatch(/^[1-9]\d*:[1-9]\d*$/);
  expect(await evaluate('`${process.getuid()}:${process.getgid()}`')).toBe(config.User);
});

test('holds the bundle, and neither the source nor node_modules', async () => {
  expect(await evaluate('fs.readdirSync("/opt/depas")')).toEqual(['LICENSE', 'dist', 'package.json']);
  expect(await evaluate('fs.existsSync("/build")')).toBe(false);
  expect(await buildah.run(['run', container, '--', ...config.Entrypoint, '--version'])).toBe(VERSION);
});

test("leads and scales with in-cluster configuration, the Deployment's flags and no capabilities", async () => {
  const { sandbox } = cluster;
  await sandbox.kubectl(['apply', '-k', 'deploy']);
  const flags = [...flagsOf(await rolledOut(sandbox, OPERATOR_ACCOUNT)), `--http-address=${LOOPBACK}:0`];
  const settings = ['--cap-drop=all', ...(await inClusterSettings())];
  const command = [...config.Entrypoint, 'operator', ...flags];
  const operator = (cluster.operator = new Operator(buildah.spawn(['run', ...settings, container, '--', ...command])));
  await operator.ready();

  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 2, cpu: { each: 1 } });
  await namespace.scaler({ maxReplicas: 4 });
  await web.reaches(4);
  expect(operator.logs).toContainEqual(
    expect.objectContaining({ msg: 'started leading', lease: 'depas-system/depas' }),
  );
  expect(await operator.metric('nodejs_version_info', { major: '24' })).toBe(1);
  expect(await operator.get('/healthz')).toMatchObject({ status: 200 });
});

// Buildah cannot mount the root read-only, so permissions stand in for that: the test's base has no open /tmp.
test('runs with nothing that it may write to', async () => {
  const writable = await evaluate(`["/", ...["/opt", "/etc", "/tmp"].flatMap((top) =>
    [top, ...fs.readdirSync(top, { recursive: true }).map((name) => path.join(top, name))])]
    .filter((name) => { try { fs.accessSync(name, fs.constants.W_OK); return true } catch { return false } })`);
  expect(writable).toEqual([]);
});
