/** The field cases that depend on how Kubernetes treats pods. Pods request 1 CPU, and the desired load is 0.5. */
import { expect, test } from '@jest/globals';
import { container } from '../../sandbox/manifests.ts';
import { DELETION_COST, VICTIM_COST } from '../../src/controller/cache/pod.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { expectHistory } from '../support/stays.ts';

const cluster = useCluster();

async function fleet(workload, spec) {
  const namespace = await cluster.namespace();
  const web = await namespace.workload(workload);
  return { namespace, web, start: () => namespace.scaler(spec) };
}

const firstReady = (count, rest) => (pod) => ({ state: pod.index < count ? 'Ready' : rest });
const costs = (web) => web.pods.map(({ annotations }) => annotations[DELETION_COST]);

/** Starts a rollout whose new pods behave as given, and waits until it can go no further. */
async function stickRollout(web, newPods, podCount) {
  await web.script((pod) => (pod.labels.release === 'new' ? newPods : { state: 'Ready' }));
  await web.patch({ spec: { template: { metadata: { labels: { release: 'new' } } } } });
  await eventually(() => web.pods.some(({ labels }) => labels.release === 'new'));
  await web.waitForPods(podCount);
}

test.concurrent("a rollout's surge pods add no demand", async () => {
  const spec = { minReadySeconds: 500, strategy: { rollingUpdate: { maxSurge: 5, maxUnavailable: 0 } } };
  const { web, start } = await fleet({ replicas: 20, spec, pods: { state: 'Ready' }, cpu: { total: 10 } });
  await stickRollout(web, { state: 'Ready', ageSeconds: 400 }, 25);
  const scaler = await start();
  await expectHistory(scaler, web, [20]);
  expect(await scaler.status()).toMatchObject({ load: 0.5, pods: { serving: 25 } });
});

test.concurrent('a surge pod does not move a fleet that follows a total', async () => {
  const spec = { strategy: { rollingUpdate: { maxSurge: 1, maxUnavailable: 0 } } };
  const metrics = [{ type: 'External', external: { metric: { name: 'rps' }, capacity: 200 } }];
  const { namespace, web, start } = await fleet({ replicas: 10, spec }, { metrics });
  namespace.setExternal('rps', 1000);
  await stickRollout(web, { state: 'NeverReady' }, 11);
  const scaler = await start();
  await scaler.condition('Ready', 'True', 'InBand');
  await expectHistory(scaler, web, [10]);
});

test.concurrent('a stuck rollout is not shrunk, and the status says why', async () => {
  const { web, start } = await fleet({ replicas: 20, cpu: { each: 0.75 } }, { desiredLoad: 0.8 });
  await stickRollout(web, { state: 'NeverReady' }, 25);
  await eventually(() => web.pods.filter(({ ready }) => ready).length === 15 && web.pods.length === 25);
  const scaler = await start();
  expect((await scaler.condition('ScalingLimited', 'True', 'UnsafeRemovalOrder')).message).toMatch(/rollout/);
  await expectHistory(scaler, web, [20]);
});

test.concurrent('nor is a rollout whose new pods are refused', async () => {
  const { web, start } = await fleet({ replicas: 20, cpu: { total: 11.25 } }, { desiredLoad: 0.8 });
  await web.patch({ spec: { template: { spec: { priorityClassName: 'absent' } } } });
  await web.waitForPods(15);
  const scaler = await start();
  await scaler.condition('ScalingLimited', 'True', 'UnsafeRemovalOrder');
  await expectHistory(scaler, web, [20]);
});

test.concurrent("the memory of a rollout's surge pods adds no demand", async () => {
  const spec = { minReadySeconds: 500, strategy: { rollingUpdate: { maxSurge: 2, maxUnavailable: 0 } } };
  const { web, start } = await fleet(
    { replicas: 8, spec },
    { metrics: [{ type: 'Resource', resource: { name: 'memory' } }] },
  );
  web.setMetric('memory', { each: 2 ** 29 });
  await stickRollout(web, { state: 'Ready', ageSeconds: 10 }, 10);
  const scaler = await start();
  await scaler.condition('Ready', 'True', 'InBand');
  await expectHistory(scaler, web, [8]);
});

test.concurrent('the replacements of drained pods are not cancelled', async () => {
  const pods = firstReady(10, 'Pending');
  const { namespace, web, start } = await fleet({ replicas: 10, pods, cpu: { each: 0.48, windowSeconds: 600 } });
  const scaler = await start();
  await scaler.condition('Ready', 'True', 'InBand');
  await namespace.kubectl(['delete', 'pod', '--wait=false', ...web.pods.slice(0, 5).map(({ name }) => name)]);
  await scaler.condition('ScalingLimited', 'True', 'DoubtfulSamples');
  await expectHistory(scaler, web, [10]);
});

test.concurrent('a pod that burns while it warms up does not grow the fleet', async () => {
  const pods = (pod) => (pod.index < 3 ? { state: 'Ready' } : { state: 'Ready', ageSeconds: 20 });
  const cpu = { each: (pod) => (pod.index < 3 ? 0.5 : 2) };
  const { web, start } = await fleet({ replicas: 4, pods, cpu }, { warmUpSeconds: 600 });
  const scaler = await start();
  await scaler.condition('ScalingLimited', 'True', 'DoubtfulSamples');
  await expectHistory(scaler, web, [4]);
});

test.concurrent("new pods' start-up CPU does not feed on itself", async () => {
  const pods = (pod) => (pod.index < 10 ? { state: 'Ready' } : { state: 'Ready', afterSeconds: 1 });
  const cpu = { each: (pod) => (pod.index < 10 ? 0.6 : { value: 2, windowSeconds: 600 }) };
  const { web, start } = await fleet({ replicas: 10, pods, cpu });
  const scaler = await start();
  await eventually(async () => (await scaler.status()).metrics?.[0].podsWithoutSample === 2);
  await expectHistory(scaler, web, [10, 12]);
});

test.concurrent('pods that are long Pending are not ordered again, and the status names them', async () => {
  const { web, start } = await fleet({ replicas: 4, pods: firstReady(2, 'Pending'), cpu: { total: 2 } });
  const scaler = await start();
  expect((await scaler.condition('PodsStarted', 'False')).message).toMatch(/not started after 5 minutes: 2 \(web-/);
  await expectHistory(scaler, web, [4]);
});

test.concurrent('Pending pods are not cancelled while the serving ones are busy', async () => {
  const { web, start } = await fleet({ replicas: 10, pods: firstReady(5, 'Unschedulable'), cpu: { each: 0.75 } });
  const scaler = await start();
  await scaler.condition('ScalingLimited', 'True', 'ServingPodsBusy');
  await expectHistory(scaler, web, [10]);
});

test.concurrent('an idle fleet sheds the pods that are Pending for good, and keeps serving ones', async () => {
  const { web, start } = await fleet({ replicas: 100, pods: firstReady(10, 'Unschedulable'), cpu: { total: 1 } });
  const scaler = await start();
  await web.waitForPods(await web.reaches(2));
  await expectHistory(scaler, web, [100, 2]);
  expect(web.pods.map(({ ready }) => ready)).toEqual([true, true]);
});

test.concurrent('pods that idle because they fail their probes stay', async () => {
  const { web, start } = await fleet({ replicas: 20, cpu: { each: 0.02 } });
  await web.script({ state: 'Failing' });
  await web.waitForPods();
  const scaler = await start();
  await scaler.condition('ScalingLimited', 'True', 'DoubtfulSamples');
  await expectHistory(scaler, web, [20]);
});

test.concurrent('an average from before a shrink causes no second one', async () => {
  const { web, start } = await fleet({ replicas: 20, cpu: { each: 0.25, windowSeconds: 600 } });
  const scaler = await start();
  await scaler.condition('ScalingLimited', 'True', 'SamplesPredateShrink');
  await expectHistory(scaler, web, [20, 10]);
});

test.concurrent('nor does one from while the pods of a shrink were still going', async () => {
  const kind = 'StatefulSet';
  const spec = { podManagementPolicy: 'OrderedReady' };
  const pods = { state: 'Ready', terminationSeconds: 600 };
  const { web, start } = await fleet(
    { kind, replicas: 8, spec, pods, cpu: { each: 0.25 } },
    { scaleTargetRef: { kind, name: 'web' } },
  );
  const scaler = await start();
  await eventually(() => web.pods.length === 7);
  await scaler.cycles(2);

  const sampledMs = Date.now();
  web.setCpu({ each: () => ({ value: 2 / 7, ageSeconds: (Date.now() - sampledMs) / 1000 }) });
  await web.script({ state: 'Ready' });
  await web.waitForPods();
  await expectHistory(scaler, web, [8, 4]);
});

test.concurrent("a Job's pod with the same labels and no requests is not counted", async () => {
  const { namespace, web, start } = await fleet({ replicas: 4, cpu: { each: 0.9 } });
  const ownerReferences = [{ apiVersion: 'v1', kind: 'Namespace', name: namespace.name, controller: true }];
  ownerReferences[0].uid = (await cluster.sandbox.api.get(`/api/v1/namespaces/${namespace.name}`)).metadata.uid;
  const pod = {
    metadata: { name: 'job', labels: { app: 'web' }, ownerReferences },
    spec: { containers: [container('job')] },
  };
  await cluster.sandbox.api.post(`/api/v1/namespaces/${namespace.name}/pods`, pod);
  await namespace.kubectl(['wait', 'pod/job', '--for=condition=Ready', '--timeout=90s']);
  web.setCpu({ total: 3.6 });
  const scaler = await start();
  await expectHistory(scaler, web, [4, await web.reaches(7, 8)]);
});

test.concurrent('the only sample is 20 minutes old: the fleet holds, and says that it is stale', async () => {
  const { web, start } = await fleet({ replicas: 1, cpu: { each: 5, ageSeconds: 1200 } });
  const scaler = await start();
  expect((await scaler.condition('ScalingActive', 'False', 'StaleSample')).message).toMatch(/stale.*180/);
  await expectHistory(scaler, web, [1]);
});

test.concurrent('a failed metric is named, and blocks shrinking but not growth', async () => {
  const metrics = [
    { type: 'Resource', resource: { name: 'cpu' } },
    { type: 'External', external: { metric: { name: 'backlog' }, capacity: 30 } },
  ];
  const { web, start } = await fleet({ replicas: 10, cpu: { total: 1 } }, { metrics });
  const scaler = await start();
  expect((await scaler.condition('Ready', 'False')).message).toMatch(/"backlog".*nothing shrinks/);
  await expectHistory(scaler, web, [10]);
  web.setCpu({ total: 10 });
  await web.reaches(19, 22);
});

test.concurrent.each([
  [20, [20]],
  [2, [2, 5]],
])('with every metric down, a fallback of 5 takes %d pods through %j', async (replicas, counts) => {
  const { namespace, web, start } = await fleet({ replicas }, { fallback: { afterSeconds: 3600, replicas: 5 } });
  namespace.disturb({ fault: 'down' });
  const scaler = await start();
  await expectHistory(scaler, web, [replicas]);
  await scaler.patch({ fallback: { afterSeconds: 1 } });
  await web.reaches(counts.at(-1));
  await expectHistory(scaler, web, counts);
});

test.concurrent.each([
  ['newest', (pod) => pod.index >= 2],
  ['oldest', (pod) => pod.index < 2],
])('an idle pod goes, where the busy ones are the %s', async (_, isBusy) => {
  // The ReplicaSet prefers to remove the youngest pods, by the logarithm of their age.
  const pods = (pod) => ({ state: 'Ready', ageSeconds: 400 * 10 ** (3 - pod.index) });
  const cpu = { each: (pod) => (isBusy(pod) ? 0.7 : 0.05) };
  const { web, start } = await fleet({ replicas: 4, pods, cpu }, { periodSeconds: 8 });
  await start();
  await web.waitForPods(await web.reaches(3));
  expect(web.pods.filter(isBusy)).toHaveLength(2);
});

test.concurrent("a marked pod that survives loses its mark, and someone else's cost is left alone", async () => {
  const { namespace, web, start } = await fleet({ replicas: 4, cpu: { total: 1.5 } }, { periodSeconds: 4 });
  await namespace.kubectl(['annotate', 'pod', web.pods[0].name, `${DELETION_COST}=-2147483647`]);
  await namespace.kubectl(['annotate', 'pod', web.pods[1].name, `${DELETION_COST}=7`]);
  await namespace.kubectl(['annotate', 'pod', web.pods[2].name, `${DELETION_COST}=${VICTIM_COST}`]);
  const scaler = await start();
  await web.waitForPods(await web.reaches(3));
  await eventually(() => costs(web), { until: (now) => !now.includes(VICTIM_COST) });
  await scaler.cycles(1);
  expect([web.history, costs(web)]).toEqual([
    [4, 3],
    ['7', undefined, undefined],
  ]);
});

test.concurrent.each([
  ['Any', 0],
  ['Drawn', 6],
  ['Idlest', 0],
])('with victims: %s and even loads, %d of the pods that go were marked', async (victims, marked) => {
  const pods = { state: 'Ready', terminationSeconds: 600 };
  const { web, start } = await fleet({ replicas: 8, pods, cpu: { total: 1 } }, { victims, periodSeconds: 8 });
  await start();
  await web.waitForPods(await web.reaches(2));
  const gone = cluster.sandbox.nodes.pods(web).filter(({ terminating }) => terminating);
  expect(gone).toHaveLength(6);
  expect(gone.filter(({ annotations }) => annotations[DELETION_COST] === VICTIM_COST)).toHaveLength(marked);
});
