/** Writes the fixtures from a built checkout of a release. fixtures/README.md says when and how. */
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { installRbac, OPERATOR_ACCOUNT } from '../../sandbox/install.ts';
import { startPrometheus } from '../../sandbox/metrics/prometheus.ts';
import { PodServers } from '../../sandbox/nodes/pod-servers.ts';
import { startOperator } from '../../sandbox/operator.ts';
import { startSandbox } from '../../sandbox/sandbox.ts';
import { eventually } from '../support/eventually.ts';
import { beforeReply, startFaultProxy } from '../support/fault-proxy.ts';
import { TestNamespace } from '../support/namespace.ts';
import { aged, LEARNT_HOURS, ofTarget } from './budget-record.ts';
import { folderOf } from './releases.ts';
import { BUDGET_WORK, createTarget, EXPLAINED, setDemand, SITUATIONS } from './situations.ts';
import { exportsOf, flagsOf, jsonKeysOf, keysOf, missingFrom, seriesOf } from './surface.ts';

const [release, commit] = process.argv.slice(2);
if (commit === undefined) throw new Error('Name the folder of a built release, and its commit.');
const folder = folderOf(commit);
const { parseSpec } = await import(`${release}/src/api/parse-spec.ts`);
const program = `${release}/dist/depas.js`;
const run = async (args, input) =>
  execFileSync(process.execPath, [program, ...args], { input, encoding: 'utf8', stdio: 'pipe' });
const save = (name, value) => writeFileSync(`${folder}/${name}`, `${JSON.stringify(value, null, 2)}\n`);

/** Plays a situation, and returns its scaler and the means to read it. */
async function play(cluster, { proxy, servers }, name, { replicas, demand, spec }) {
  await cluster.sandbox.createNamespace(name);
  const namespace = new TestNamespace(cluster, name);
  const web = await createTarget(namespace, servers, replicas);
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
  const taken = atWrite ?? (await snapshot());
  return { name, web, scaler, snapshot, taken };
}

/** Makes a budget's numbers a day old, for the release to carry on from. No operator may be running. */
async function age({ api }, { scaler }) {
  const record = aged((await scaler.status()).budget.record, BUDGET_WORK);
  await api.patch(`${scaler.path}/status`, { status: { budget: { record } } });
  return record;
}

/** Waits until the release has settled on an aged record, and has written one of its own. */
async function learnt({ web, scaler, snapshot }, agedRecord) {
  await eventually(() => scaler.status(), {
    until: ({ budget }) => budget.observedHours >= LEARNT_HOURS && budget.record !== agedRecord,
  });
  await scaler.cycles(10);
  await web.waitForPods();
  const taken = await snapshot();
  const { spec, status } = taken.scaler;
  const following = parseSpec(spec, 'ignore').spec.metrics.filter(({ desiredLoad }) => desiredLoad === undefined);
  const learntOn = JSON.stringify(following);
  if (ofTarget(status.budget.record, status.targetUID, learntOn) !== status.budget.record) {
    throw new Error("This release's budget records have a format that budget-record.ts does not know.");
  }
  return { ...taken, learntOn };
}

const sandbox = await startSandbox();
try {
  mkdirSync(folder);
  copyFileSync(`${release}/crds/depasscalers.depas.io.yaml`, `${folder}/crd.yaml`);
  await sandbox.kubectl(['apply', '--server-side', '-f', `${folder}/crd.yaml`]);
  await sandbox.kubectl(['wait', 'crd/depasscalers.depas.io', '--for=condition=Established']);
  await installRbac(sandbox);
  const prometheus = await startPrometheus(sandbox, { targets: {} });
  const proxy = await startFaultProxy(await sandbox.kubeconfigFor(OPERATOR_ACCOUNT));
  const servers = await PodServers.start(sandbox.workspace);
  const start = () =>
    startOperator(sandbox, {
      command: [process.execPath, program],
      kubeconfig: proxy.kubeconfig,
      args: ['--prometheus-url', prometheus.url, '--scrape-pods'],
    });
  const cluster = { sandbox, operator: await start() };
  const played = await Promise.all(
    Object.entries(SITUATIONS).map(([name, situation]) => play(cluster, { proxy, servers }, name, situation)),
  );
  const series = seriesOf((await cluster.operator.get('/metrics')).text);
  await cluster.operator.stop();

  const budgets = played.filter(({ taken }) => taken.scaler.spec.budget);
  const agedRecords = await Promise.all(budgets.map((each) => age(sandbox, each)));
  cluster.operator = await start();
  await Promise.all(budgets.map(async (each, at) => (each.taken = await learnt(each, agedRecords[at]))));
  save('scalers.json', Object.fromEntries(played.map(({ name, taken }) => [name, taken])));
  series.push(...missingFrom(series, seriesOf((await cluster.operator.get('/metrics')).text)));
  await cluster.operator.stop();
  await proxy.stop();

  const explained = [];
  for (const name of EXPLAINED) {
    // A change that no operator has seen gives the explanation a problem to list.
    const scaler = ['web', '-n', name];
    await sandbox.kubectl(['patch', 'depas', ...scaler, '--type=merge', '-p', '{"spec":{"maxReplicas":99}}']);
    explained.push(JSON.parse(await run(['explain', ...scaler, '-o', 'json', '--kubeconfig', sandbox.kubeconfig])));
  }
  save('surface.json', {
    flags: await flagsOf(run),
    jsonKeys: await jsonKeysOf(run),
    explainKeys: [...new Set(explained.flatMap((each) => keysOf(each)))].sort(),
    exports: exportsOf(release),
    series,
  });
} finally {
  await sandbox.stop();
}
