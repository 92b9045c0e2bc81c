import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { load } from 'js-yaml';
import { Discovery } from '../../src/kube/discovery.ts';
import { EventRecorder } from '../../src/kube/events.ts';
import { LeaderElector } from '../../src/kube/lease.ts';
import { resourcePath } from '../../src/kube/resource.ts';
import { readScale, writeScale } from '../../src/kube/scale.ts';
import { formatSelector, matches, parseSelector } from '../../src/kube/selector.ts';
import { WatchCache } from '../../src/kube/watch/watch-cache.ts';
import { atEnd, clientFor, writeFiles } from '../kube/mock-server.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { cutShort, hold, loseReply, refuse, silence, slow, startFaultProxy } from '../support/fault-proxy.ts';

const CONFIG_MAPS = { group: '', version: 'v1', plural: 'configmaps' };
const DEPLOYMENTS = { group: 'apps', version: 'v1', plural: 'deployments' };

// Read straight from etcd, so that compaction takes effect at once.
const cluster = useCluster({ install: false, apiServerFlags: ['--watch-cache-sizes=configmaps#0'] });

/** A namespace of its own, and a client that reaches it through a fault proxy. */
async function setUp() {
  const { name: namespace } = await cluster.namespace();
  const proxy = await startFaultProxy(cluster.sandbox.kubeconfig);
  atEnd(() => proxy.stop());
  const { api } = cluster.sandbox;
  const maps = resourcePath(CONFIG_MAPS, namespace);
  const create = (name, labels = {}) => api.post(maps, { metadata: { name, labels } });
  return { namespace, proxy, api, maps, create, client: clientFor(proxy.kubeconfig) };
}

function cacheOf(client, namespace, options = {}) {
  const events = [];
  const errors = [];
  const cache = new WatchCache(client, {
    resource: CONFIG_MAPS,
    namespaces: [namespace],
    fieldSelector: 'metadata.name!=kube-root-ca.crt',
    trim: ({ metadata }) => metadata.name,
    onEvent: (what) => events.push(what),
    onError: (error) => errors.push(error),
    ...options,
  });
  atEnd(() => cache.stop());
  cache.start();
  const holds = (...names) =>
    eventually(() => cache.health().kind === 'fresh' && [...cache.values()].sort().join() === names.join());
  return { cache, events, errors, holds };
}

test('a paged list gets past throttling, a reply cut short and compaction between its pages', async () => {
  const { namespace, proxy, client, api, maps, create } = await setUp();
  const names = Array.from({ length: 120 }, (_, index) => `map-${1000 + index}`);
  for (let at = 0; at < names.length; at += 20) await Promise.all(names.slice(at, at + 20).map((name) => create(name)));
  const firstPage = ({ query }) => !query.has('continue');
  const nextPage = hold();
  proxy.on({ watch: false, times: 1 }, cutShort());
  proxy.on({ watch: false, times: 1 }, refuse(429, 0));
  proxy.on({ watch: false, when: (request) => !firstPage(request), times: 1 }, nextPage);
  const { cache, holds, events, errors } = cacheOf(client, namespace);
  await eventually(() => cache.size === 100);
  await Promise.all([names[0], names[119]].map((name) => api.delete(`${maps}/${name}`)));
  await eventually(() => cache.size === 99);
  await cluster.sandbox.compactEtcd();
  expect(cache.health().kind).toBe('stale');
  nextPage.release();
  await holds(...names.slice(1, -1));
  expect(events.filter((what) => what !== 'watch')).toEqual(['list', 'list']);
  expect(errors).toMatchObject([{ kind: 'network' }]);
  expect(proxy.seen({ when: (request) => !firstPage(request) }).map(({ status }) => status)).toEqual([410, 200]);
});

test('a watch from a compacted version leads to a new list', async () => {
  const { namespace, proxy, client, create } = await setUp();
  const held = hold();
  const rule = proxy.on({ watch: true, times: 1 }, held);
  const { holds, events } = cacheOf(client, namespace);
  await rule.hit;
  await create('a');
  await create('b');
  await cluster.sandbox.compactEtcd();
  held.release();
  await holds('a', 'b');
  expect(events).toContain('expired');
});

test('watches that end on time are resumed without a list, and a silent one is noticed', async () => {
  const { namespace, proxy, client, create } = await setUp();
  const { holds, events, errors } = cacheOf(client, namespace, { watchSeconds: 1 });
  await eventually(() => events.length >= 3);
  await create('a');
  await holds('a');
  expect([events.slice(0, 3), errors]).toEqual([['list', 'watch', 'watch'], []]);
  await proxy.on({ watch: true, times: 1 }, silence()).hit;
  await create('b');
  await holds('a', 'b');
  expect(errors).toMatchObject([{ kind: 'timeout' }]);
});

test('selectors select what the API server selects', async () => {
  const { client, maps, create } = await setUp();
  const labelSets = [{}, { a: '' }, { a: 'x' }, { a: 'y', n: '3' }, { 'example.com/b': 'in', n: '10' }];
  await Promise.all(labelSets.map((labels, index) => create(`map-${index}`, labels)));
  const list = async (labelSelector) => (await client.request({ path: maps, query: { labelSelector } })).items;
  const all = await list();
  for (const text of [
    'a',
    '!a',
    'a=',
    'a!=x',
    'a in (x,)',
    'a in ()',
    'a notin (x, y),n',
    'n>3',
    'n<10',
    'example.com/b==in',
  ]) {
    const requirements = parseSelector(text);
    const ours = all.filter(({ metadata }) => matches(requirements, metadata.labels));
    expect([text, await list(text), await list(formatSelector(requirements))]).toEqual([text, ours, ours]);
  }
});

test('discovery finds kinds, their /scale and the metrics version', async () => {
  const discovery = new Discovery(clientFor(cluster.sandbox.kubeconfig));
  expect(await discovery.resolve('apps/v1', 'Deployment')).toEqual({
    ...DEPLOYMENTS,
    namespaced: true,
    scalable: true,
  });
  expect(await discovery.resolve('v1', 'Node')).toMatchObject({ plural: 'nodes', namespaced: false, scalable: false });
  expect(await discovery.resolve('absent.example.com/v1', 'Widget')).toBeUndefined();
  expect(await discovery.preferredVersion('metrics.k8s.io', ['v1', 'v1beta1'])).toBe('v1beta1');
});

test('a scale write outlives a conflict and a lost reply, and yields to another writer or a new target', async () => {
  const { namespace, proxy, client, api } = await setUp();
  const path = resourcePath(DEPLOYMENTS, namespace, 'web');
  const labels = { app: 'web' };
  const template = { metadata: { labels }, spec: { containers: [{ name: 'web', image: 'web' }] } };
  // Paused, so that no controller keeps changing the status.
  const spec = { replicas: 0, paused: true, selector: { matchLabels: labels }, template };
  const create = async () => {
    await api.post(resourcePath(DEPLOYMENTS, namespace), { metadata: { name: 'web' }, spec });
    await eventually(async () => (await api.get(path)).status.observedGeneration === 1);
  };
  const read = () => readScale(client, DEPLOYMENTS, namespace, 'web');
  const write = (scale, to) =>
    writeScale(client, {
      ...scale,
      resource: DEPLOYMENTS,
      namespace,
      name: 'web',
      from: scale.replicas,
      to,
      stillValid: () => true,
    });

  await create();
  const atZero = await read();
  expect(atZero).toMatchObject({ replicas: 0, statusReplicas: 0, selector: 'app=web' });
  await api.patch(path, { metadata: { labels } });
  expect(await write(atZero, 3)).toMatchObject({ kind: 'applied' });
  expect(proxy.seen({ method: 'PUT' })[0].status).toBe(409);

  await eventually(async () => (await api.get(path)).status.observedGeneration === 2);
  const atThree = await read();
  const lost = proxy.on({ method: 'PUT', times: 1 }, loseReply());
  expect(await write(atThree, 5)).toMatchObject({ kind: 'applied' });
  expect(lost.hits).toMatchObject([{ status: 200 }]);
  expect(await write(atThree, 1)).toEqual({ kind: 'dropped', why: 'TargetChanged' });
  expect(await api.get(path)).toMatchObject({ metadata: { generation: 3 }, spec: { replicas: 5 } });

  await api.delete(path);
  await create();
  expect(await write(atZero, 3)).toEqual({ kind: 'dropped', why: 'TargetChanged' });
  expect((await read()).replicas).toBe(0);
});

test('of two electors one leads, through a lost reply, until it hands over', async () => {
  const { namespace, proxy, client, api } = await setUp();
  const log = [];
  const elector = (identity) => {
    const made = new LeaderElector(client, {
      namespace,
      name: 'lock',
      identity,
      onStarted: () => log.push(`${identity} started`),
      onStopped: () => log.push(`${identity} stopped`),
      onError: () => undefined,
      timing: { leaseMs: 600_000, renewDeadlineMs: 60_000, renewMs: 100, pollMs: 100 },
    });
    atEnd(() => made.stop());
    made.start();
    return made;
  };
  proxy.on({ method: 'POST', times: 1 }, loseReply());
  const a = elector('a');
  await eventually(() => a.isLeader());
  const b = elector('b');
  proxy.on({ method: 'PUT', times: 1 }, slow(300));
  await proxy.on({ method: 'PUT', times: 1 }, loseReply()).hit;
  await eventually(() => proxy.seen({ method: 'PUT' }).length > 5);
  await a.stop();
  await eventually(() => b.isLeader());
  expect(log).toEqual(['a started', 'a stopped', 'b started']);
  const { spec } = await api.get(`/apis/coordination.k8s.io/v1/namespaces/${namespace}/leases/lock`);
  expect(spec).toMatchObject({ holderIdentity: 'b', leaseTransitions: 1 });
});

test('kubectl describe shows events with their repeats merged, whatever the length of the name', async () => {
  const { namespace, proxy, client, create } = await setUp();
  const name = `${'a'.repeat(229)}.${'b'.repeat(23)}`;
  const { metadata } = await create(name);
  const errors = [];
  const recorder = new EventRecorder(client, {
    component: 'tester',
    instance: 'one',
    onError: (error) => errors.push(error),
  });
  for (const writes of [1, 2, 3]) {
    recorder.record(
      { apiVersion: 'v1', kind: 'ConfigMap', ...metadata },
      { type: 'Warning', reason: 'Tried', message: 'δ is wide' },
    );
    await eventually(() => proxy.seen({ when: ({ status }) => status !== undefined }).length === writes);
  }
  const { stdout } = await cluster.sandbox.kubectl(['describe', 'configmap', name, '--namespace', namespace]);
  expect(errors).toEqual([]);
  expect(stdout).toMatch(/Warning +Tried +\w+ \(x3 over \w+\) +tester +δ is wide/);
});

test('a cache is stale while the API server is down, and follows again after its restart', async () => {
  const { namespace, api, maps, create } = await setUp();
  await create('before');
  const { cache, holds } = cacheOf(clientFor(cluster.sandbox.kubeconfig), namespace);
  await holds('before');
  await cluster.sandbox.restartApiServer(() => eventually(() => cache.health().kind === 'stale'));
  await api.delete(`${maps}/before`);
  await create('after');
  await holds('after');
  expect(cache.get(namespace, 'before')).toBeUndefined();
});

test('the API server sees the user, UID, groups and extras that a kubeconfig acts as', async () => {
  const config = load(readFileSync(cluster.sandbox.kubeconfig, 'utf8'));
  const extra = { 'example.com/scope': ['x', 'y'] };
  Object.assign(config.users[0].user, {
    as: 'ann',
    'as-uid': '7',
    'as-groups': ['potters', 'glazers'],
    'as-user-extra': extra,
  });
  const kubeconfig = writeFiles({ kubeconfig: JSON.stringify(config) });
  const { status } = await clientFor(kubeconfig).request({
    method: 'POST',
    path: '/apis/authentication.k8s.io/v1/selfsubjectreviews',
    body: { apiVersion: 'authentication.k8s.io/v1', kind: 'SelfSubjectReview' },
  });
  expect(status.userInfo).toEqual({
    username: 'ann',
    uid: '7',
    groups: ['potters', 'glazers', 'system:authenticated'],
    extra,
  });
});
