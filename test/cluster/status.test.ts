/** What someone is told who has only kubectl and the plugin. */
import { execFile } from 'node:child_process';
import { expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster();

const QUEUE = [{ type: 'External', external: { metric: { name: 'backlog' }, capacity: 10 } }];
const RPS = [{ type: 'Pods', pods: { metric: { name: 'rps' }, capacity: 100 } }];

/** The built program, in a process of its own. */
function depas(...args) {
  return new Promise((resolve) =>
    execFile(process.execPath, ['dist/depas.js', ...args], (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, stdout, stderr }),
    ),
  );
}

const plugin = (namespace, ...args) => depas('-n', namespace.name, '--kubeconfig', cluster.sandbox.kubeconfig, ...args);
const explained = async (namespace, name = 'web') =>
  (await plugin(namespace, 'explain', name)).stdout.replace(/\s+/g, ' ');
const warnings = async (namespace) =>
  (await namespace.events()).filter(
    ({ type, involvedObject }) => type === 'Warning' && involvedObject.kind === 'DepasScaler',
  );

/** The default columns of `kubectl get depas`, by the scaler's name. */
async function table(namespace) {
  const [heading, ...rows] = (await namespace.kubectl(['get', 'depas'])).stdout
    .trim()
    .split('\n')
    .map((line) => line.split(/ +/));
  return Object.fromEntries(
    rows.map((row) => [row[0], Object.fromEntries(heading.map((name, at) => [name, row[at]]))]),
  );
}

async function fleet(workload, spec) {
  const namespace = await cluster.namespace();
  const web = await namespace.workload(workload);
  return { namespace, web, scaler: await namespace.scaler(spec) };
}

test.concurrent.each([5, 10])(
  '%d failing pods of 10 are named in a condition and one warning, with no advice to grow',
  async (count) => {
    const { namespace, web, scaler } = await fleet({ replicas: 10, cpu: { each: 0.5 } }, { maxReplicas: 10 });
    await scaler.condition('Ready', 'True');
    await web.script((pod) => ({ state: pod.index < count ? 'Failing' : 'Ready' }));
    web.setCpu({ each: 0.9 });
    await eventually(async () =>
      (await explained(namespace)).includes(`PodsFailing: ${count} of 10 pods are failing (web-`),
    );
    await scaler.condition('Ready', 'False', 'PodsFailing');
    await scaler.condition('ScalingLimited', 'True', 'TooManyReplicas');
    expect(await explained(namespace)).not.toContain('Raise maxReplicas');
    await eventually(async () =>
      expect(await warnings(namespace)).toMatchObject([{ reason: 'PodsFailing', count: 1 }]),
    );

    await web.script({ state: 'Ready' });
    await scaler.condition('Ready', 'True', 'AtMaxReplicas');
    expect(await explained(namespace)).toContain('Raise maxReplicas');
  },
);

test.concurrent('the default columns and the overview tell a dry run, a pause and a full fleet apart', async () => {
  const namespace = await cluster.namespace();
  const specs = {
    calm: { desiredLoad: 1.4 },
    full: { maxReplicas: 2 },
    held: { paused: true },
    trial: { dryRun: true },
  };
  for (const [name, spec] of Object.entries(specs)) {
    await namespace.workload({ name, replicas: 2, cpu: { each: 1.4 } });
    await (await namespace.scaler({ scaleTargetRef: { name }, ...spec })).condition('Ready', 'True');
  }
  expect(await table(namespace)).toMatchObject({
    calm: { REASON: 'InBand', CHECKED: expect.stringMatching(/^\d+s$/) },
    full: { REASON: 'AtMaxReplicas', 'LOAD/DESIRED': '140%/50%', REPLICAS: '2', MAX: '2' },
    held: { REASON: 'Paused' },
    trial: { REASON: 'DryRun' },
  });
  const lines = (await plugin(namespace, 'explain')).stdout.trim().split('\n').slice(1);
  expect(lines.map((line) => line.split(/ +/)[1])).toEqual(['full', 'calm', 'held', 'trial']);
  expect(lines[0]).toMatch(/AtMaxReplicas +The load asks for a count of 6, but maxReplicas is 2/);
  const everywhere = load((await plugin({ name: 'default' }, 'explain', '-A', '-o', 'yaml')).stdout);
  expect(everywhere).toContainEqual(
    expect.objectContaining({ namespace: namespace.name, name: 'held', state: 'Paused' }),
  );
});

test.concurrent("work that waits at someone else's zero is a warning, whose way out works", async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 0 });
  namespace.setExternal('backlog', 0);
  const scaler = await namespace.scaler({ metrics: QUEUE, minReplicas: 0 });
  await scaler.condition('Ready', 'True', 'ScalingDisabled');
  namespace.setExternal('backlog', 25);
  const { message } = await scaler.condition('Ready', 'False', 'ScalingDisabled');
  expect(message).toContain('needs 5 pods');
  await eventually(async () => expect(await warnings(namespace)).toMatchObject([{ message }]));
  expect(await explained(namespace)).toContain("It reads 25 in total, and one pod's capacity is 10.");

  await namespace.kubectl(/"kubectl (.*?)"/.exec(message)[1].split(' '));
  await scaler.condition('Ready', 'True', 'InBand');
  expect(web.history).toEqual([0, 5]);
});

test.concurrent('new pods that have no series yet are waited for, with no warning', async () => {
  const { namespace, web, scaler } = await fleet(
    { replicas: 2, pods: { state: 'NeverReady', ageSeconds: 0 } },
    { metrics: RPS },
  );
  await scaler.condition('Ready', 'Unknown', 'NoReadyPods');
  await web.script({ state: 'Ready', ageSeconds: 0 });
  await scaler.condition('Ready', 'Unknown', 'NoSample');
  expect(JSON.parse((await plugin(namespace, 'explain', 'web', '-o', 'json')).stdout).problems).toEqual([]);
  web.setMetric('rps', { each: 50 });
  await scaler.condition('Ready', 'True', 'InBand');
  await scaler.cycles(2);
  expect(await warnings(namespace)).toEqual([]);
});

test.concurrent('a capacity of 500 for 500m shows in the units of the metric', async () => {
  const metrics = [{ type: 'Resource', resource: { name: 'cpu', capacity: 500 } }];
  const { namespace, scaler } = await fleet({ replicas: 1, cpu: { each: 0.35 } }, { metrics });
  await scaler.condition('Ready', 'True');
  expect(await explained(namespace)).toContain(
    "is at 0.07%, aiming for 50%. It reads 350m for each pod, and one pod's capacity is 500 cores.",
  );
});

test.concurrent('3 of 9 pods that carry the load are not hidden by the mean', async () => {
  const cpu = { each: (pod) => (pod.index < 3 ? 0.95 : 0.15) };
  const { namespace, scaler } = await fleet({ replicas: 9, cpu }, { desiredLoad: 0.42 });
  await scaler.condition('Ready', 'True', 'InBand');
  expect(await explained(namespace)).toMatch(
    /capacity is 1 core\. The load is uneven: cpu is at 95% on 3 of 9 pods, and at 15% on the rest/,
  );
});

test.concurrent('pods that do not start are the cause where none is serving', async () => {
  const { namespace, scaler } = await fleet({ replicas: 10, pods: { state: 'Pending' } }, { metrics: QUEUE });
  namespace.setExternal('backlog', 10);
  await scaler.condition('Ready', 'False', 'PodsNotStarting');
  await eventually(async () => expect(await explained(namespace)).toMatch(/no pod is serving/i));
});

test.concurrent.each([
  [{ kind: 'deployment' }, 'Write "kind: Deployment" in scaleTargetRef.'],
  [{ apiVersion: 'v1' }, 'Write "apiVersion: apps/v1" in scaleTargetRef.'],
  [{ apiVersion: 'extensions/v1beta1', kind: 'sts' }, 'Write "apiVersion: apps/v1" and "kind: StatefulSet" in'],
  [{ kind: 'Rollout' }, 'apiVersion is apps/v1 unless you set it'],
])('a target of %j is told what to write', async (ref, words) => {
  const scaler = await (await cluster.namespace()).scaler({ scaleTargetRef: { name: 'web', ...ref } });
  expect((await scaler.condition('Ready', 'False', 'TargetNotFound')).message).toContain(words);
});

test.concurrent('a scaler is found by its target, completed by name, paused and resumed', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 2, cpu: { total: 1 } });
  const scaler = await namespace.scaler({}, 'front');
  const said = async (...args) => (await plugin(namespace, ...args)).stdout;
  expect(await said('pause', 'deploy/web')).toBe('depasscaler.depas.io/front paused\n');
  expect(await said('pause', 'depas/front')).toContain('is already paused');
  await scaler.condition('Ready', 'True', 'Paused');
  web.setCpu({ total: 2 });
  await scaler.cycles(2);
  expect(web.history).toEqual([2]);
  expect(await said('resume', 'front')).toContain('front resumed');
  await web.reaches(4);

  expect(await explained(namespace, 'deployments.apps/web')).toContain(`${namespace.name}/front: `);
  expect(await plugin(namespace, 'explain', 'sts/web')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('for sts/web'),
  });
  await namespace.scaler({ dryRun: true }, 'trial');
  expect(await plugin(namespace, 'pause', 'deploy/web')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('front, trial'),
  });
  const words = ['-n', namespace.name, `--kubeconfig=${cluster.sandbox.kubeconfig}`, 'explain', 'f'];
  expect((await depas('__complete', ...words)).stdout).toBe('front\n:4\n');
});

test('at the debug level each cycle logs what it saw, and a stopped operator leaves a status that reads as stale', async () => {
  await cluster.operator.stop('SIGTERM');
  await cluster.startOperator({ args: ['--log-level', 'debug'] });
  const { namespace, web, scaler } = await fleet({ replicas: 4, cpu: { total: 2 } });
  await scaler.condition('Ready', 'True', 'InBand');
  await eventually(() =>
    expect(cluster.operator.logs).toContainEqual(
      expect.objectContaining({ level: 'debug', scaler: `${namespace.name}/web`, reason: 'InBand', load: 0.5 }),
    ),
  );
  expect(await explained(namespace)).not.toMatch(/stale/i);

  await cluster.operator.stop('SIGTERM');
  await web.scale(1);
  expect(await explained(namespace)).toMatch(
    /^\S+ StaleStatus Problems StaleStatus: The status is stale: .* has a count of 1 now, and not 4/,
  );
  const lastCheckTime = new Date(Date.now() - 3_600_000).toISOString();
  await cluster.sandbox.api.patch(`${scaler.path}/status`, { status: { lastCheckTime } });
  expect((await table(namespace)).web.CHECKED).toBe('60m');
  expect((await plugin(namespace, 'explain')).stdout).toMatch(/StaleStatus .* 60 min ago/);
});
