import { afterEach, describe, expect, test } from '@jest/globals';
import { OPERATOR_ACCOUNT } from '../../sandbox/install.ts';
import { scalerManifest, scalersPath } from '../../sandbox/manifests.ts';
import type { Operator } from '../../sandbox/operator.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import type { TestNamespace } from '../support/namespace.ts';
import { TestScaler } from '../support/scaler.ts';

const cluster = useCluster({ operator: false });
const running: Operator[] = [];

afterEach(() => Promise.all(running.splice(0).map((operator) => operator.stop())));

async function startShard(lease: string, ...args: string[]) {
  await cluster.sandbox.kubectl([
    ...['patch', 'role', 'depas-leader-election', '--namespace', OPERATOR_ACCOUNT.namespace, '--type=json'],
    `--patch=${JSON.stringify([{ op: 'add', path: '/rules/1/resourceNames/-', value: lease }])}`,
  ]);
  const operator = await cluster.startOperator({ args: ['--leader-elect', '--lease-name', lease, ...args] });
  running.push(operator);
  await eventually(async () => (await operator.metric('depas_leader')) === 1, { what: `${lease} to lead` });
  return operator;
}

async function holderOf(lease: string) {
  const path = `/apis/coordination.k8s.io/v1/namespaces/${OPERATOR_ACCOUNT.namespace}/leases/${lease}`;
  return (await cluster.sandbox.api.get<{ spec: { holderIdentity?: string } }>(path)).spec.holderIdentity;
}

/** The scalers that an operator runs cycles for. */
async function servedBy(operator: Operator) {
  const points = (await operator.scrape()).filter(({ name }) => name === 'depas_scaler_cycles_total');
  return points.map(({ labels }) => `${labels.namespace}/${labels.name}`).sort();
}

/** Two pods that carry the work of four. */
function overloaded(namespace: TestNamespace, name = 'web') {
  return namespace.workload({ name, replicas: 2, cpu: { total: 2 } });
}

/** The label is there from the start, so that no other shard has the scaler first. */
async function scalerIn(shard: string, { name: namespace }: TestNamespace, name: string, overrides = {}) {
  const spec = { scaleTargetRef: { name }, maxReplicas: 20, desiredLoad: 0.5, periodSeconds: 1, ...overrides };
  const manifest = { ...scalerManifest({ namespace, name }, spec), metadata: { name, labels: { shard } } };
  await cluster.sandbox.api.post(scalersPath(namespace), manifest);
  return new TestScaler(cluster, namespace, name);
}

describe('a cluster divided by namespace', () => {
  test('each shard leads under its own lease, and caches and scales only its namespaces', async () => {
    const [east, west, nobodys] = await Promise.all([cluster.namespace(), cluster.namespace(), cluster.namespace()]);
    const [eastWeb, westWeb, nobodysWeb] = await Promise.all([overloaded(east), overloaded(west), overloaded(nobodys)]);
    const [eastScaler, , unserved] = await Promise.all([east.scaler(), west.scaler(), nobodys.scaler()]);
    const first = await startShard('depas-east', '--namespace', east.name);
    const second = await startShard('depas-west', '--namespace', west.name);

    await Promise.all([eastWeb.reaches(4), westWeb.reaches(4)]);
    expect(await holderOf('depas-east')).not.toBe(await holderOf('depas-west'));
    expect(await servedBy(first)).toEqual([`${east.name}/web`]);
    expect(await servedBy(second)).toEqual([`${west.name}/web`]);
    expect(await first.metric('depas_cache_objects', { resource: 'deployments' })).toBe(1);

    await second.stop();
    westWeb.setCpu({ total: 4 });
    eastWeb.setCpu({ total: 4 });
    await eastWeb.reaches(8);
    await first.cycles(eastScaler, 2);
    expect(westWeb.history).toEqual([2, 4]);
    expect(nobodysWeb.history).toEqual([2]);
    expect((await unserved.status()).conditions).toBeUndefined();
  });
});

describe('a cluster divided by label', () => {
  test('each shard scales its own scalers and keeps only their pods, and a new label hands one over', async () => {
    const shop = await cluster.namespace();
    const [web, api] = await Promise.all([overloaded(shop), overloaded(shop, 'api')]);
    const [moving] = await Promise.all([scalerIn('a', shop, 'web'), scalerIn('b', shop, 'api')]);
    const a = await startShard('depas-a', '--scaler-selector', 'shard=a');
    const b = await startShard('depas-b', '--scaler-selector', 'shard=b');
    const keepsPods = (operator: Operator, count: number) =>
      eventually(() => operator.metric('depas_cache_objects', { resource: 'pods' }), {
        until: (kept) => kept === count,
      });

    await Promise.all([web.reaches(4), api.reaches(4)]);
    expect(await servedBy(a)).toEqual([`${shop.name}/web`]);
    expect(await servedBy(b)).toEqual([`${shop.name}/api`]);
    await Promise.all([keepsPods(a, 4), keepsPods(b, 4)]);

    await eventually(async () => (await moving.status()).decisions?.length === 1);
    await cluster.sandbox.api.patch(moving.path, { metadata: { labels: { shard: 'b' } } });
    await Promise.all([keepsPods(a, 0), keepsPods(b, 8)]);
    expect(await servedBy(a)).toEqual([]);
    web.setCpu({ total: 4 });
    await web.reaches(8);
    const { decisions } = await eventually(() => moving.status(), { until: (status) => status.desiredReplicas === 8 });
    expect(decisions?.map(({ to }) => to)).toEqual([8, 4]);
    expect(web.history).toEqual([2, 4, 8]);
  });

  test('a scaler yields to an older one in another shard, until that one is deleted', async () => {
    const shop = await cluster.namespace();
    const web = await overloaded(shop);
    const scaleTargetRef = { name: 'web' };
    // Of two that were created in the same second, the first by name is the older.
    const older = await scalerIn('c', shop, 'first', { scaleTargetRef });
    const younger = await scalerIn('d', shop, 'second', { scaleTargetRef, minReplicas: 10 });
    await startShard('depas-c', '--scaler-selector', 'shard=c');
    const d = await startShard('depas-d', '--scaler-selector', 'shard=d');

    await web.reaches(4);
    expect((await younger.condition('Ready', 'False', 'ConflictingScaler')).message).toContain('"first"');
    await d.cycles(younger, 2);
    expect(web.history).toEqual([2, 4]);

    await older.delete();
    await web.reaches(10);
  });
});
