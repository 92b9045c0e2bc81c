/** Writes the fixtures from a built checkout of a release. fixtures/README.md says when and how. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, writeFileSync } from 'node:fs';
import { installRbac, OPERATOR_ACCOUNT } from '../../sandbox/install.ts';
import { startPrometheus } from '../../sandbox/metrics/prometheus.ts';
import { startOperator } from '../../sandbox/operator.ts';
import { startSandbox } from '../../sandbox/sandbox.ts';
import { eventually } from '../support/eventually.ts';
import { beforeReply, startFaultProxy } from '../support/fault-proxy.ts';
import { TestNamespace } from '../support/namespace.ts';
import { setDemand, SITUATIONS } from './situations.ts';
import { exportsOf, flagsOf, jsonKeysOf, keysOf, seriesOf } from './surface.ts';

const [release] = process.argv.slice(2);
if (release === undefined) throw new Error('Name the folder of a built release.');
const program = `${release}/dist/depas.js`;
const run = async (args, input) =>
  execFileSync(process.execPath, [program, ...args], { input, encoding: 'utf8', stdio: 'pipe' });
const save = (name, value) => writeFileSync(`test/release/fixtures/${name}`, `${JSON.stringify(value, null, 2)}\n`);

async function record(cluster, proxy, name, { replicas, demand, spec }) {
  await cluster.sandbox.createNamespace(name);
  const namespace = new TestNamespace(cluster, name);
  const web = await namespace.workload({ replicas });
  setDemand(namespace, web, demand);
  let atWrite;
  const snapshot = async () => ({
    time: new Date().toISOString(),
    replicas: (await cluster.sandbox.api.get(web.path)).spec.replicas,
    scaler: JSON.parse((await namespace.kubectl(['get', 'depas', 'web', '-o', 'json'])).stdout),
  });
  if (name === 'falling-asleep') {
    const scaleWrite = { method: 'PUT', path: new RegExp(`/${name}/.*/scale$`) };
    proxy.on(
      scaleWrite,
      beforeReply(async ({ status }) => status === 200 && (atWrite = await snapshot())),
    );
  }
  // A long period keeps the write open while the snapshot is taken.
  const scaler = await namespace.scaler({
    draws: 'Coordinated',
    periodSeconds: name === 'falling-asleep' ? 10 : 1,
    ...spec,
  });
  await eventually(() => scaler.status(), { until: ({ decisions }) => decisions?.length > 0 });
  await web.waitForPods();
  await scaler.cycles(2);
  return atWrite ?? snapshot();
}

const sandbox = await startSandbox();
try {
  copyFileSync(`${release}/crds/depasscalers.depas.io.yaml`, 'test/release/fixtures/crd.yaml');
  await sandbox.kubectl(['apply', '--server-side', '-f', 'test/release/fixtures/crd.yaml']);
  await sandbox.kubectl(['wait', 'crd/depasscalers.depas.io', '--for=condition=Established']);
  await installRbac(sandbox);
  const prometheus = await startPrometheus(sandbox, { targets: {} });
  const proxy = await startFaultProxy(await sandbox.kubeconfigFor(OPERATOR_ACCOUNT));
  const operator = await startOperator(sandbox, {
    command: [process.execPath, program],
    kubeconfig: proxy.kubeconfig,
    args: ['--prometheus-url', prometheus.url],
  });
  const stored = await Promise.all(
    Object.entries(SITUATIONS).map(async ([name, situation]) => [
      name,
      await record({ sandbox, operator }, proxy, name, situation),
    ]),
  );
  save('scalers.json', Object.fromEntries(stored));

  const series = seriesOf((await operator.get('/metrics')).text);
  await operator.stop();
  await proxy.stop();
  // A change that no operator has seen gives the explanation a problem to list.
  const scaler = ['web', '-n', 'mid-shrink'];
  await sandbox.kubectl(['patch', 'depas', ...scaler, '--type=merge', '-p', '{"spec":{"maxReplicas":99}}']);
  const explained = await run(['explain', ...scaler, '-o', 'json', '--kubeconfig', sandbox.kubeconfig]);
  save('surface.json', {
    flags: await flagsOf(run),
    jsonKeys: await jsonKeysOf(run),
    explainKeys: keysOf(JSON.parse(explained)),
    exports: exportsOf(release),
    series,
  });
} finally {
  await sandbox.stop();
}
