import { createServer } from 'node:http';
import { describe, expect, test } from '@jest/globals';
import { container } from '../../sandbox/manifests.ts';
import { LOOPBACK, serve } from '../../sandbox/process/ports.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

/** What a Prometheus with a storage node down answers, by query. One real node cannot be made to. */
const answers = new Map();

const cluster = useCluster({
  async operator({ workspace }) {
    const server = createServer((request, response) => {
      const { value, ...rest } = answers.get(new URL(request.url, 'http://mock').searchParams.get('query'));
      const result = [{ metric: {}, value: [Date.now() / 1000, String(value)] }];
      response.end(JSON.stringify({ status: 'success', ...rest, data: { resultType: 'vector', result } }));
    });
    return { args: ['--prometheus-url', `http://${LOOPBACK}:${await serve(workspace, server)}`] };
  },
});

const GIB = 2 ** 30;
const APP = container('app', { cpu: '1' });
const resource = (fields = {}) => ({ type: 'Resource', resource: { name: 'cpu', ...fields } });
const custom = (name, fields = {}) => ({ metric: { name }, capacity: '100', ...fields });
const pods = { type: 'Pods', pods: custom('rps') };
const external = { type: 'External', external: custom('backlog') };
const object = (describedObject) => ({ type: 'Object', object: custom('hits', { describedObject }) });
const INGRESS = { apiVersion: 'networking.k8s.io/v1', kind: 'Ingress', name: 'main' };

/** Waits until the status shows these loads, or reasons, for the scaler's metrics. */
const shows = (scaler, ...expected) =>
  eventually(async () =>
    expect((await scaler.status()).metrics?.map(({ load, reason }) => reason ?? load)).toEqual(expected),
  );

/** The app's work is shared by the pods, and each other container idles at 5% of a core. */
const appAt = (total) => ({ total, use: (share, name) => (name === 'app' ? share : 0.05) });

describe('sources', () => {
  test.concurrent('every source is read, and each in turn governs the count', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 2, cpu: { total: 1 } });
    const setters = [
      (work) => web.setMetric('memory', { total: work * GIB }),
      (work) => web.setMetric('rps', { total: work * 100 }),
      (work) => namespace.setObject('ingresses.networking.k8s.io/main', 'hits', work * 100),
      (work) => namespace.setExternal('backlog', [{ value: work * 25 }, { value: work * 75 }]),
    ];
    setters.forEach((set, index) => set((index + 1) / 10));
    const scaler = await namespace.scaler({
      metrics: [resource(), resource({ name: 'memory' }), pods, object(INGRESS), external],
    });
    await shows(scaler, 0.5, 0.05, 0.1, 0.15, 0.2);
    for (const [index, set] of setters.entries()) {
      set((index + 3) / 2);
      await web.reaches(index + 3);
    }
    expect(web.history).toEqual([2, 3, 4, 5, 6]);
  });

  test.concurrent("selectors narrow a metric, and a Namespace is the scaler's own", async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 2 });
    web.setMetric('rps', { each: 30, labels: { verb: 'GET' } });
    namespace.setObject(`namespaces/${namespace.name}`, 'hits', 40);
    namespace.setExternal(
      'backlog',
      ['a', 'b', 'c'].map((queue) => ({ value: 10, labels: { queue } })),
    );
    const byVerb = (verb) => ({
      ...pods,
      pods: { ...pods.pods, metric: { name: 'rps', selector: { matchLabels: { verb } } } },
    });
    const selector = { matchExpressions: [{ key: 'queue', operator: 'In', values: ['a', 'c'] }] };
    const twoQueues = { ...external, external: { ...external.external, metric: { name: 'backlog', selector } } };
    const metrics = [byVerb('GET'), byVerb('PUT'), object({ kind: 'Namespace', name: 'kube-system' }), twoQueues];
    await shows(await namespace.scaler({ metrics }), 0.3, 'NoData', 0.2, 0.1);
    expect(web.history).toEqual([2]);
  });

  test.concurrent("scalers that share a namespace's list each get their own pods' load", async () => {
    const namespace = await cluster.namespace();
    const scalers = await Promise.all(
      [0.1, 0.2, 0.3].map(async (each, index) => {
        await namespace.workload({ name: `web-${index}`, replicas: 1, cpu: { each } });
        return namespace.scaler({ scaleTargetRef: { name: `web-${index}` } });
      }),
    );
    await scalers[0].cycles(3);
    for (const [index, scaler] of scalers.entries()) await shows(scaler, (index + 1) / 10);
    expect(await namespace.events()).not.toContainEqual(expect.objectContaining({ type: 'Warning' }));
  });

  test.concurrent('a metric that the adapter lacks holds the count until it appears', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 3 });
    const scaler = await namespace.scaler({ metrics: [external] });
    expect((await scaler.condition('Ready', 'False', 'MetricNotFound')).message).toContain('backlog');
    expect(web.history).toEqual([3]);
    namespace.setExternal('backlog', 0);
    await web.reaches(1);
  });
});

describe('what the HPA takes', () => {
  test.concurrent.each([[{ kind: 'service' }], [{ apiVersion: '/v1', kind: 'Service' }]])(
    'an object described as %j',
    async (described) => {
      const namespace = await cluster.namespace();
      const web = await namespace.workload({ replicas: 3 });
      namespace.setObject('services/web', 'hits', 450);
      await namespace.scaler({ metrics: [object({ ...described, name: 'web' })] });
      await web.reaches(9);
    },
  );

  test.concurrent('an adapter that answers a long list with no items still serves each scaler', async () => {
    const namespace = await cluster.namespace();
    const names = ['a', 'b', 'c'];
    const workloads = await Promise.all(
      names.map((name) => namespace.workload({ name, replicas: 2, cpu: { total: 1 } })),
    );
    const scalers = await Promise.all(names.map((name) => namespace.scaler({ scaleTargetRef: { name } })));
    await scalers[0].cycles(3);
    namespace.disturb({ maxItems: 4 });
    for (const workload of workloads) workload.setCpu({ total: 2 });
    for (const workload of workloads) await workload.reaches(4);
    expect(await namespace.events()).not.toContainEqual(expect.objectContaining({ type: 'Warning' }));
  });

  test.concurrent('4 pods that use 3.6 of the 8 CPUs that they request are at 45%, however unequal', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ kind: 'ReplicaSet', replicas: 2, cpu: { total: 3.6 } });
    await web.patch({ spec: { replicas: 4, template: { spec: { containers: [container('app', { cpu: '3' })] } } } });
    await web.waitForPods(4);
    const scaler = await namespace.scaler({ scaleTargetRef: { kind: 'ReplicaSet', name: 'web' }, desiredLoad: 0.45 });
    await shows(scaler, 0.45);
    await scaler.cycles(3);
    expect(web.history).toEqual([2, 4]);
  });
});

describe('doubtful data', () => {
  /** Each sets the good part to a value, with or without its doubtful remainder, and gives the metric. */
  const series = (extra) => (namespace, value, isDoubtful) => {
    namespace.setExternal('backlog', [{ value, ageSeconds: 60 }, ...(isDoubtful ? [extra] : [])]);
    return external;
  };
  const answer = (extra) => (namespace, value, isDoubtful) => {
    answers.set(namespace.name, { value, ...(isDoubtful && extra) });
    return { type: 'Prometheus', prometheus: { query: namespace.name, capacity: '100' } };
  };

  test.concurrent.each([
    ['an old series', 'StaleSample', series({ value: 0.02, ageSeconds: 240 })],
    ['a series of -1', 'InvalidSample', series({ value: -1 })],
    ["VictoriaMetrics's partial answer", 'PartialData', answer({ isPartial: true })],
    ["Thanos's warning", 'PartialData', answer({ warnings: ['receive series from store: connection refused'] })],
  ])('%s lets the rest grow the fleet, holds a shrink, and shows as %s', async (_, reason, set) => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 3 });
    const scaler = await namespace.scaler({ metrics: [set(namespace, 450, true)] });
    await web.reaches(9);
    set(namespace, 150, true);
    await scaler.cycles(4);
    await scaler.condition('Ready', 'False', reason);
    expect(web.history).toEqual([3, 9]);
    set(namespace, 150, false);
    await web.reaches(3);
    await scaler.condition('Ready', 'True');
  });

  test.concurrent('a metric that arrives 10 minutes late gives its age, and the cure works', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 3 });
    namespace.setExternal('backlog', { value: 450, ageSeconds: 600 });
    const scaler = await namespace.scaler({ metrics: [external] });
    const { message } = await scaler.condition('Ready', 'False', 'StaleSample');
    expect(message).toMatch(/60\d s old.*maxSampleAgeSeconds/);
    await scaler.patch({ maxSampleAgeSeconds: 900 });
    await web.reaches(9);
  });

  test.concurrent('an average from before a rollout grows the pods that replaced those it measured', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 6 });
    namespace.setExternal('backlog', { value: 50, ageSeconds: 120 });
    const scaler = await namespace.scaler({
      metrics: [{ ...external, external: custom('backlog', { valueIs: 'PerPod' }) }],
    });
    await shows(scaler, 0.5);
    const old = new Set(web.pods.map(({ name }) => name));
    await web.script((pod) => ({ state: 'Ready', ageSeconds: old.has(pod.name) ? undefined : 0 }));
    await namespace.kubectl(['rollout', 'restart', 'deployment/web']);
    await eventually(() => web.pods.length === 6 && web.pods.every(({ name, ready }) => ready && !old.has(name)));
    namespace.setExternal('backlog', { value: 150, ageSeconds: 120 });
    await web.reaches(18);
    await web.waitForPods();
    await scaler.cycles(3);
    expect(web.history).toEqual([6, 18]);
  });

  test.concurrent('a range of a day in the query does not keep new pods from growing', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 6 });
    const query = 'avg(busy) + 0 * max(max_over_time(busy[1d]))';
    answers.set(query, { value: 150 });
    await namespace.scaler({
      metrics: [{ type: 'Prometheus', prometheus: { query, capacity: '100', valueIs: 'PerPod' } }],
    });
    await web.reaches(18);
  });
});

describe('containers', () => {
  test.concurrent(
    'a busy container grows the fleet from 4 to 7 or 8, though its idle sidecar has no request',
    async () => {
      const namespace = await cluster.namespace();
      const web = await namespace.workload({
        replicas: 4,
        podSpec: { containers: [container('proxy'), APP] },
        pods: ({ index }) => ({ state: index < 4 ? 'Ready' : 'Pending' }),
        cpu: appAt(3.8),
      });
      const scaler = await namespace.scaler({ metrics: [resource({ container: 'app' })] });
      await web.waitForPods(await web.reaches(7, 8));
      // The new pods are slow to start, as on a busy machine.
      await scaler.cycles(2);
      await web.script({ state: 'Ready' });
      await scaler.cycles(2);
      expect(web.history).toEqual([4, web.replicas]);
    },
  );

  test.concurrent('a container with no request holds a whole-pod metric, and a capacity is a way out', async () => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({
      replicas: 2,
      podSpec: { containers: [APP, container('proxy')] },
      cpu: { total: 4 },
    });
    const scaler = await namespace.scaler();
    const { message } = await scaler.condition('Ready', 'False', 'MissingRequest');
    expect(message).toMatch(/"proxy" has no cpu request.*container:.*capacity:/);
    await scaler.patch({ metrics: [resource({ capacity: '2' })] });
    await web.reaches(4);
    expect(web.history).toEqual([2, 4]);
  });

  const sidecar = { ...container('proxy', { cpu: '1' }), restartPolicy: 'Always' };
  test.concurrent.each([
    [
      'a native sidecar counts, and another init container does not',
      { initContainers: [container('setup', { cpu: '8' }), sidecar] },
      0.4,
    ],
    [
      "a pod-level request replaces the containers' requests",
      { containers: [APP, container('proxy')], resources: { requests: { cpu: '4' } } },
      0.2,
    ],
  ])('%s', async (_, podSpec, load) => {
    const namespace = await cluster.namespace();
    const web = await namespace.workload({ replicas: 1, podSpec });
    web.setCpu(appAt(0.75));
    await shows(await namespace.scaler(), load);
  });

  test.concurrent('samples that lack the busy container do not pass for an idle fleet', async () => {
    const namespace = await cluster.namespace();
    const podSpec = { containers: [APP, container('proxy', { cpu: '1' })] };
    const web = await namespace.workload({
      replicas: 3,
      podSpec,
      cpu: { each: (_, name) => (name === 'app' ? undefined : 0.01) },
    });
    await shows(await namespace.scaler(), 'SamplesMissing');
    expect(web.history).toEqual([3]);
  });
});

test('a running operator follows the APIs to their other versions, and says when one is gone', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 1, cpu: { each: 0.1 } });
  web.setMetric('rps', { each: 10 });
  namespace.setObject('services/web', 'hits', 10);
  namespace.setExternal('backlog', 10);
  const scaler = await namespace.scaler({
    metrics: [resource(), pods, object({ kind: 'Service', name: 'web' }), external],
  });
  await shows(scaler, 0.1, 0.1, 0.1, 0.1);

  await cluster.sandbox.metrics.serve({ resource: ['v1'], custom: ['v1beta1'], external: [] });
  web.setCpu({ each: 0.2 });
  web.setMetric('rps', { each: 30 });
  namespace.setObject('services/web', 'hits', 40);
  await shows(scaler, 0.2, 0.3, 0.4, 'MetricsApiUnavailable');
  expect((await scaler.status()).metrics[3].message).toContain('Install an external metrics adapter');
});

test('a withdrawn permission is named with its cure', async () => {
  const namespace = await cluster.namespace();
  await namespace.workload({ replicas: 1, cpu: { each: 0.5 } });
  const path = '/apis/rbac.authorization.k8s.io/v1/clusterroles/depas';
  const { rules } = await cluster.sandbox.api.get(path);
  await cluster.sandbox.api.patch(path, {
    rules: rules.filter(({ apiGroups }) => !apiGroups.includes('metrics.k8s.io')),
  });
  const scaler = await namespace.scaler();
  const { message } = await scaler.condition('Ready', 'False', 'MetricsForbidden');
  expect(message).toContain('get and list on the API group metrics.k8s.io');
  await cluster.sandbox.api.patch(path, { rules });
  await shows(scaler, 0.5);
});
