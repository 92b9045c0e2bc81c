import { describe, expect, test } from '@jest/globals';
import type { V1Pod } from '@kubernetes/client-node';
import { text } from 'node:stream/consumers';
import { USERS } from '../../sandbox/control-plane/users.ts';
import { container } from '../../sandbox/manifests.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster({ install: false, audit: true });

const list = async <Item>(path: string) => (await cluster.sandbox.api.get<{ items: Item[] }>(path)).items;
const secondsAgo = (time: unknown) => (Date.now() - Date.parse(String(time))) / 1000;

async function statusOf(namespace: string, name: string) {
  const { spec, status } = await cluster.sandbox.api.get<V1Pod>(`/api/v1/namespaces/${namespace}/pods/${name}`);
  const ready = status?.conditions?.find(({ type }) => type === 'Ready');
  return {
    summary: [spec?.nodeName ? 'bound' : 'unbound', status?.phase, ready?.status].join(' ').trim(),
    startedSecondsAgo: secondsAgo(status?.startTime),
    changedSecondsAgo: secondsAgo(ready?.lastTransitionTime),
  };
}

async function cpuOf(namespace: string, selector = '') {
  const items = await list<{ containers: { usage: { cpu: string } }[] }>(
    `/apis/metrics.k8s.io/v1beta1/namespaces/${namespace}/pods?labelSelector=${encodeURIComponent(selector)}`,
  );
  return items.map(({ containers }) => containers.map(({ usage }) => usage.cpu));
}

describe('pretend nodes', () => {
  test.concurrent('give each pod its scripted state', async () => {
    const namespace = await cluster.namespace();
    const states = ['Ready', 'Unschedulable', 'Pending', 'NeverReady', 'Failing'] as const;
    const web = await namespace.workload({ replicas: 5, pods: ({ index }) => ({ state: states[index] }) });
    const pods = await Promise.all(web.pods.map(({ name }) => statusOf(namespace.name, name)));
    expect(pods.map(({ summary }) => summary)).toEqual([
      'bound Running True',
      'unbound Pending',
      'bound Pending False',
      'bound Running False',
      'bound Running False',
    ]);
    expect(pods[0].changedSecondsAgo).toBeGreaterThanOrEqual(3600);
    expect(pods[3].changedSecondsAgo).toBeGreaterThanOrEqual(3600);
    expect(pods[4].startedSecondsAgo - pods[4].changedSecondsAgo).toBeGreaterThan(3500);
  });

  test.concurrent('make a pod Ready after its delay, with real times, and fail it later', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 1, pods: { state: 'Ready', afterSeconds: 3 } });
    const read = () => statusOf(namespace.name, web.pods[0].name);
    const ready = await eventually(read, { until: ({ summary }) => summary === 'bound Running True' });
    expect(ready.startedSecondsAgo).toBeLessThan(600);
    expect(ready.startedSecondsAgo - ready.changedSecondsAgo).toBeGreaterThan(1.9);
    await web.script({ state: 'Failing' });
    expect((await read()).summary).toBe('bound Running False');
  });

  test.concurrent.each(['Deployment', 'StatefulSet', 'ReplicaSet'] as const)(
    'follow a %s up and down, and every count is recorded',
    async (kind) => {
      const namespace = await cluster.namespace();
      const web = await namespace.workload({ kind, replicas: 2 });
      for (const replicas of [9, 4, 1]) await web.scale(replicas);
      await web.reaches(1);
      await eventually(async () => expect(await list(`/api/v1/namespaces/${namespace.name}/pods`)).toHaveLength(1));
      expect(web.history).toEqual([2, 9, 4, 1]);
    },
  );
});

describe('the metrics APIs', () => {
  test.concurrent('share the total among the Ready pods that the selector picks', async () => {
    const namespace = await cluster.namespace();
    const states = ['Ready', 'Ready', 'NeverReady', 'Pending'] as const;
    await namespace.workload({ replicas: 4, cpu: { total: 3 }, pods: ({ index }) => ({ state: states[index] }) });
    await namespace.workload({ name: 'other', replicas: 1, cpu: { each: 7 } });
    expect(await cpuOf(namespace.name, 'app in (web,api)')).toEqual([['1500000000n'], ['1500000000n'], ['0']]);
    expect(await cpuOf(namespace.name, 'app!=web')).toEqual([['7']]);
  });

  test.concurrent('leave out the pods and containers that have no sample', async () => {
    const namespace = await cluster.namespace();
    await namespace.workload({
      replicas: 3,
      podSpec: { containers: [container('app'), container('proxy')] },
      cpu: { each: ({ index }, name) => [{ app: 1, proxy: 2 }, { proxy: 3 }, {}][index][name as 'proxy'] },
    });
    expect(await cpuOf(namespace.name)).toEqual([['1', '2'], ['3']]);
  });

  test.concurrent('pick external series by label, and age them', async () => {
    const namespace = await cluster.namespace();
    namespace.setExternal('backlog', [
      { value: 5, labels: { queue: 'a' }, ageSeconds: 1200 },
      { value: 6, labels: { queue: 'b' } },
    ]);
    const path = `/apis/external.metrics.k8s.io/v1beta1/namespaces/${namespace.name}`;
    const items = await list<{ value: string; timestamp: string }>(`${path}/backlog?labelSelector=queue%3Da`);
    expect(items.map(({ value }) => value)).toEqual(['5']);
    expect(secondsAgo(items[0].timestamp)).toBeGreaterThanOrEqual(1200);
    await expect(list(`${path}/unknown`)).rejects.toMatchObject({ status: 404 });
  });

  test.concurrent('fail in one namespace only, until mended', async () => {
    const [broken, sound] = [await cluster.namespace(), await cluster.namespace()];
    let mend = broken.disturb({ fault: 'down' });
    await expect(cpuOf(broken.name)).rejects.toMatchObject({ status: 503 });
    expect(await cpuOf(sound.name)).toEqual([]);
    mend();

    mend = broken.disturb({ fault: 'garbage' });
    const path = `/apis/metrics.k8s.io/v1beta1/namespaces/${broken.name}/pods`;
    expect(await text(await cluster.sandbox.api.open('GET', path))).toContain('<html>');
    mend();

    mend = broken.disturb({ fault: 'huge' });
    let bytes = 0;
    for await (const chunk of await cluster.sandbox.api.open('GET', path)) if ((bytes += chunk.length) > 5e6) break;
    expect(bytes).toBeGreaterThan(5e6);
    mend();

    mend = broken.disturb({ fault: 'hang' });
    sound.disturb({ delayMs: 500 });
    const hanging = cpuOf(broken.name);
    expect(await Promise.race([hanging, cpuOf(sound.name).then(() => 'the slow reply')])).toBe('the slow reply');
    mend();
    expect(await hanging).toEqual([]);
  });

  test.concurrent('satisfy the real HPA, for each type of metric', async () => {
    await cluster.sandbox.startHpa(['--horizontal-pod-autoscaler-sync-period=1s']);
    const namespace = await cluster.namespace();
    const target = { type: 'AverageValue', averageValue: '1' };
    const metric = { name: 'work' };
    const describedObject = { apiVersion: 'v1', kind: 'Service', name: 'front' };
    const metrics = [
      { type: 'Resource', resource: { name: 'cpu', target: { type: 'Utilization', averageUtilization: 100 } } },
      { type: 'Pods', pods: { metric, target } },
      { type: 'Object', object: { describedObject, metric, target } },
      { type: 'External', external: { metric, target } },
    ];
    namespace.setObject('services/front', 'work', 4);
    namespace.setExternal('work', 4);
    const follow = async (source: (typeof metrics)[number]) => {
      const name = source.type.toLowerCase();
      const workload = await namespace.workload({ name, replicas: 2 });
      workload.setMetric(source.resource?.name ?? 'work', { total: 4 });
      await cluster.sandbox.api.post(`/apis/autoscaling/v2/namespaces/${namespace.name}/horizontalpodautoscalers`, {
        metadata: { name },
        spec: {
          scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name },
          maxReplicas: 9,
          metrics: [source],
        },
      });
      return workload.reaches(4);
    };
    expect(await Promise.all(metrics.map(follow))).toEqual([4, 4, 4, 4]);
    const writes = { user: USERS.hpa, verb: 'update', resource: 'deployments.apps/scale', status: 200 };
    await eventually(async () => expect(await cluster.sandbox.audit.requests(writes)).toHaveLength(4));
  });
});

describe('the control plane', () => {
  test.concurrent("holds a service account to its roles, and counts the account's requests", async () => {
    const { name } = await cluster.namespace();
    const kubeconfig = await cluster.sandbox.kubeconfigFor({ namespace: name, name: 'default' });
    await expect(cluster.sandbox.kubectl(['get', 'pods', '--kubeconfig', kubeconfig])).rejects.toThrow('Forbidden');
    const user = `system:serviceaccount:${name}:default`;
    await eventually(async () =>
      expect(await cluster.sandbox.audit.counts({ user, status: 403 })).toEqual({ 'list pods': 1 }),
    );
  });

  test.concurrent('enforces Pod Security', async () => {
    await cluster.sandbox.createNamespace('strict', { 'pod-security.kubernetes.io/enforce': 'restricted' });
    const pod = { metadata: { name: 'lax' }, spec: { containers: [container('app')] } };
    await expect(cluster.sandbox.api.post('/api/v1/namespaces/strict/pods', pod)).rejects.toThrow('PodSecurity');
  });

  test.concurrent('keeps the files of Helm in its own folder', async () => {
    const { stdout } = await cluster.sandbox.helm(['env', 'HELM_CACHE_HOME']);
    expect(stdout).toContain(cluster.sandbox.workspace.folder);
  });
});

describe('a change to the whole cluster', () => {
  test('switches the version of the custom metrics API', async () => {
    const namespace = await cluster.namespace();
    namespace.setObject('services/front', 'rps', 40);
    await cluster.sandbox.metrics.serve({ custom: ['v1beta1'] });
    const path = (version: string) =>
      `/apis/custom.metrics.k8s.io/${version}/namespaces/${namespace.name}/services/front/rps`;
    expect(await list(path('v1beta1'))).toMatchObject([{ metricName: 'rps', value: '40' }]);
    await expect(list(path('v1beta2'))).rejects.toMatchObject({ status: 404 });
  });

  test('compacts etcd and restarts the API server, and pods still start', async () => {
    const { sandbox } = cluster;
    const namespace = await cluster.namespace();
    const { metadata } = await sandbox.api.get<V1Pod>('/api/v1/pods');
    const web = await namespace.workload({ replicas: 1 });
    await sandbox.compactEtcd();
    await sandbox.restartApiServer(() => expect(sandbox.api.get('/readyz')).rejects.toThrow(/ECONN|hang up/));
    const past = `/api/v1/pods?resourceVersionMatch=Exact&resourceVersion=${metadata?.resourceVersion}`;
    await expect(sandbox.api.get(past)).rejects.toMatchObject({ status: 410 });
    await web.scale(3);
    await web.waitForPods(3);
    expect(web.pods.map(({ ready }) => ready)).toEqual([true, true, true]);
  });
});
