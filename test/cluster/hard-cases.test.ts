/** Pods that restart, drain, vanish or are resized. Pods request 1 CPU, and the desired load is 0.5. */
import { expect, test } from '@jest/globals';
import { DELETION_COST } from '../../src/controller/cache/pod.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { expectHistory } from '../support/stays.ts';

const cluster = useCluster();
const QUEUE = {
  minReplicas: 0,
  metrics: [{ type: 'External', external: { metric: { name: 'backlog' }, capacity: 2 } }],
};
const STATEFUL = { scaleTargetRef: { kind: 'StatefulSet', name: 'web' } };

async function fleet(workload, spec) {
  const namespace = await cluster.namespace();
  const web = await namespace.workload(workload);
  return { namespace, web, start: () => namespace.scaler(spec) };
}

const first =
  (count, state, rest = 'Ready') =>
  (pod) => ({ state: pod.index < count ? state : rest });
/** The work, shared among the Ready pods, whose limit is their request. */
const limited = (work) => ({ total: work, use: (share) => Math.min(1, share) });

test.concurrent("the user's own choice of a pod to remove stands", async () => {
  const cpu = { each: (pod) => (pod.index === 0 ? 0.02 : 0.4) };
  const { namespace, web, start } = await fleet({ replicas: 2, cpu }, { periodSeconds: 8 });
  await namespace.kubectl(['annotate', 'pod', web.pods[0].name, `${DELETION_COST}=-1`]);
  await start();
  await web.waitForPods(await web.reaches(1));
  expect(web.pods.map(({ index }) => index)).toEqual([1]);
});

test.concurrent('a pod that is barely idler does not undo the spread over nodes', async () => {
  const pods = (pod) => ({ state: 'Ready', node: pod.index < 2 ? 'a' : 'b' });
  const cpu = { each: (pod) => (pod.index < 2 ? 0.33 : 0.32) };
  const { web, start } = await fleet({ replicas: 3, pods, cpu }, { periodSeconds: 8 });
  await start();
  await web.waitForPods(await web.reaches(2));
  expect(web.pods.map(({ node }) => node).sort()).toEqual(['a', 'b']);
});

test.concurrent('the burn of restarting containers is not demand', async () => {
  const { web, start } = await fleet({ replicas: 4, cpu: { total: 2 } });
  const scaler = await start();
  await scaler.condition('Ready', 'True', 'InBand');
  await web.script(first(3, 'Restarting'));
  await eventually(async () => (await scaler.status()).pods?.failing === 3);
  web.setCpu({ each: (pod) => (pod.ready ? 2 : 3) });
  await expectHistory(scaler, web, [4]);
});

test.concurrent('pods on a lost node are replaced, once', async () => {
  const { web, start } = await fleet({ replicas: 10 }, { draws: 'Coordinated' });
  await web.script(first(5, 'Lost'));
  web.setCpu(limited(5));
  const scaler = await start();
  await web.waitForPods(await web.reaches(15));
  await expectHistory(scaler, web, [10, 15]);
});

test.concurrent('but not where other pods already find no node', async () => {
  const { web, start } = await fleet({ replicas: 10, pods: first(9, 'Ready', 'Unschedulable'), cpu: { each: 1 } });
  await web.script((pod) => ({ state: pod.index < 4 ? 'Lost' : pod.index < 9 ? 'Ready' : 'Unschedulable' }));
  await expectHistory(await start(), web, [10]);
});

test.concurrent('nor in a StatefulSet that makes no pod while one is unready', async () => {
  const spec = { podManagementPolicy: 'OrderedReady' };
  const { web, start } = await fleet({ kind: 'StatefulSet', replicas: 4, spec }, STATEFUL);
  await web.script(first(2, 'Lost'));
  web.setCpu(limited(2));
  await expectHistory(await start(), web, [4]);
});

test.concurrent("a StatefulSet's pod that drains is no missing sample", async () => {
  const pods = { state: 'Ready', terminationSeconds: 600 };
  const podSpec = { terminationGracePeriodSeconds: 600 };
  const shape = { kind: 'StatefulSet', replicas: 3, pods, podSpec, cpu: { each: 0.5 } };
  const { namespace, start } = await fleet(shape, STATEFUL);
  await namespace.kubectl(['delete', 'pod', 'web-2', '--wait=false']);
  const scaler = await start();
  await scaler.condition('Ready', 'True');
  expect((await scaler.status()).pods.serving).toBe(2);
});

test.concurrent('work that is draining holds the next shrink, until its pods are gone', async () => {
  const pods = { state: 'Ready', terminationSeconds: 600 };
  const podSpec = { terminationGracePeriodSeconds: 600 };
  const { web, start } = await fleet({ replicas: 16, pods, podSpec, cpu: { each: 0.25 } });
  const scaler = await start();
  await web.waitForPods(await web.reaches(8));
  await expectHistory(scaler, web, [16, 8]);
  expect((await scaler.condition('ScalingLimited', 'True', 'DoubtfulSamples')).message).toMatch(/Deleted pods/);
  await web.script({ state: 'Ready' });
  await web.reaches(1, 4);
});

test.concurrent('or until they are past their grace period', async () => {
  const pods = { state: 'Ready', terminationSeconds: 600 };
  const podSpec = { terminationGracePeriodSeconds: 3 };
  const { web, start } = await fleet({ replicas: 16, pods, podSpec, cpu: { each: 0.25 } });
  await start();
  await web.reaches(1, 4);
  expect(cluster.sandbox.nodes.pods(web)).toHaveLength(16);
});

test.concurrent('a resize that is not granted changes nothing', async () => {
  const { namespace, web, start } = await fleet({
    replicas: 8,
    pods: { state: 'Ready', grantedCpu: '1' },
    cpu: { total: 4 },
  });
  const scaler = await start();
  const resized = JSON.stringify({ spec: { containers: [{ name: 'app', resources: { requests: { cpu: '4' } } }] } });
  await namespace.kubectl(['patch', 'pod', ...web.pods.map(({ name }) => name), '--subresource=resize', '-p', resized]);
  await expectHistory(scaler, web, [8]);
  await web.script({ state: 'Ready', grantedCpu: '4' });
  await web.reaches(2);
});

test.concurrent('growth that does not lower memory stops, and the status says why', async () => {
  const metrics = [{ type: 'Resource', resource: { name: 'memory' } }];
  const { web, start } = await fleet({ replicas: 2 }, { metrics, desiredLoad: 0.8, maxReplicas: 30 });
  web.setMetric('memory', { each: Math.round(1.66 * 2 ** 30) });
  const scaler = await start();
  expect((await scaler.condition('Ready', 'False', 'GrowthNotHelping')).message).toMatch(/raise its request/);
  await scaler.cycles(3);
  expect(web.replicas).toBeLessThanOrEqual(12);
});

test.concurrent('workers that crash because the queue is empty go to zero', async () => {
  const { namespace, web, start } = await fleet({ replicas: 10 }, QUEUE);
  await web.script({ state: 'Restarting' });
  namespace.setExternal('backlog', 0);
  await start();
  await web.reaches(0);
});

test.concurrent('a pod that was woken for a request that gave up may start before it goes', async () => {
  const { namespace, web, start } = await fleet({ replicas: 1 }, QUEUE);
  namespace.setExternal('backlog', 0);
  const scaler = await start();
  await web.waitForPods(await web.reaches(0));
  await web.script({ state: 'Unschedulable' });
  namespace.setExternal('backlog', 1);
  await web.reaches(1);
  namespace.setExternal('backlog', 0);
  await expectHistory(scaler, web, [1, 0, 1]);
  await web.script({ state: 'Ready' });
  await web.reaches(0);
});
