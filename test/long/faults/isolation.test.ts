import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { pino } from 'pino';
import { OPERATOR_ACCOUNT } from '../../../sandbox/install.ts';
import { workloadManifest, workloadsPath } from '../../../sandbox/manifests.ts';
import { Cache } from '../../../src/controller/cache/cache.ts';
import { InstalledCrd } from '../../../src/controller/cache/installed-crd.ts';
import { Watches } from '../../../src/controller/cache/watches.ts';
import { lead } from '../../../src/operator/leadership.ts';
import { Telemetry } from '../../../src/operator/telemetry.ts';
import { KubeClient } from '../../../src/kube/http/client.ts';
import { loadConnection } from '../../../src/kube/http/connection.ts';
import { Discovery } from '../../../src/kube/discovery.ts';
import { EventRecorder } from '../../../src/kube/events.ts';
import { createMetricReader } from '../../../src/metrics/reader.ts';
import type { MetricReader } from '../../../src/metrics/reading.ts';
import { useCluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';
import { inParallel } from './in-parallel.ts';
import { expectNoCrash } from './trial.ts';

const cluster = useCluster({ operator: false });

/** The operator's own parts in this process, so that its metric reader can be given a bug. */
async function runInProcess(namespace: string, wrap: (reader: MetricReader) => MetricReader) {
  const connection = loadConnection(await cluster.sandbox.kubeconfigFor(OPERATOR_ACCOUNT));
  const client = new KubeClient(connection, { requestsPerSecond: 200, burst: 400, userAgent: 'test' });
  const watches = new Watches(client, [namespace], { onEvent() {}, onError() {} });
  const caches = new Cache(watches, []);
  const discovery = new Discovery(client);
  const metrics = wrap(createMetricReader({ client, discovery, prometheusSources: new Map() }));
  const events = new EventRecorder(client, { component: 'depas', instance: 'test', onError() {} });
  const errors: { scaler: string; err: { stack: string } }[] = [];
  const log = pino({ level: 'error' }, { write: (line) => void errors.push(JSON.parse(line)) });
  await caches.start();
  const leadership = lead(
    { client, discovery, cache: caches, crd: new InstalledCrd(client, log), metrics, events, log },
    new Telemetry(),
    undefined,
  );
  return {
    errors,
    async stop() {
      await leadership.stop();
      watches.stop();
      client.close();
    },
  };
}

test('a scaler whose cycle throws holds its count, says so, and affects no other', async () => {
  const namespace = await cluster.namespace();
  const [web, buggy] = await Promise.all(
    ['web', 'buggy'].map((name) => namespace.workload({ name, replicas: 8, cpu: { total: 2 } })),
  );
  let broken = true;
  const operator = await runInProcess(namespace.name, (reader) => ({
    read(request) {
      if (broken && request.selector.matchLabels.app === 'buggy') throw new TypeError('a planted bug');
      return reader.read(request);
    },
  }));
  try {
    const spec = { minReplicas: 2, maxReplicas: 20, draws: 'Coordinated', periodSeconds: 2 } as const;
    const scaler = await namespace.scaler({ ...spec, scaleTargetRef: { name: 'buggy' } });
    await namespace.scaler(spec);
    expect((await scaler.condition('Ready', 'False', 'InternalError')).message).toContain('a planted bug');
    await web.reaches(4);
    web.setCpu({ total: 6 });
    await web.reaches(12);
    expect(buggy.history).toEqual([8]);

    broken = false;
    await buggy.reaches(4);
    await scaler.condition('Ready', 'True', 'InBand');
    expect([web.history, buggy.history]).toEqual([
      [8, 4, 12],
      [8, 4],
    ]);
    expect(new Set(operator.errors.map(({ scaler }) => scaler))).toEqual(new Set([`${namespace.name}/buggy`]));
    expect(operator.errors[0].err.stack).toContain('a planted bug');
  } finally {
    await operator.stop();
  }
});

/** Each scaler's value of a metric. Scrapes of 1,000 scalers are large, so the waits below make them seldom. */
async function waitForSeries(name: string, until: (values: Map<string, number>) => boolean) {
  const read = async () => {
    await sleep(2000);
    const points = (await cluster.operator.scrape()).filter((point) => point.name === name);
    return new Map(points.map(({ labels, value }) => [labels.name, value]));
  };
  return eventually(read, { until, what: `${name} to settle`, timeoutSeconds: 180 });
}

test('when one of 1,000 scalers has a source that hangs, the others keep their period', async () => {
  const namespace = await cluster.namespace();
  const specFor = (name: string, metric: string) => ({
    scaleTargetRef: { name },
    periodSeconds: 2,
    draws: 'Coordinated' as const,
    metrics: [{ type: 'External' as const, external: { metric: { name: metric }, capacity: '1' } }],
  });
  const web = await namespace.workload({ replicas: 8 });
  namespace.setExternal('backlog', 4);
  const scaler = await namespace.scaler(specFor('web', 'backlog'));
  await inParallel(999, async (index) => {
    const [name, metric] = [`other-${index}`, `queue-${index % 10}`];
    // A paused Deployment makes no pods, which an External metric does not need.
    const manifest = workloadManifest({ namespace: namespace.name, name }, { replicas: 1, spec: { paused: true } });
    await cluster.sandbox.api.post(workloadsPath(namespace.name), manifest);
    namespace.setExternal(metric, 0.5);
    await namespace.scaler(specFor(name, metric));
  });
  const operator = await cluster.startOperator({ args: ['--namespace', namespace.name] });
  const readyOnes = (ready: Map<string, number>) => [...ready.values()].filter(Boolean).length;
  await waitForSeries('depas_scaler_ready', (ready) => readyOnes(ready) === 1000);

  const lift = namespace.disturb({ fault: 'hang', metric: 'backlog' });
  await waitForSeries('depas_scaler_ready', (ready) => ready.get('web') === 0 && readyOnes(ready) === 999);
  const before = await waitForSeries('depas_scaler_cycles_total', () => true);
  const after = await waitForSeries('depas_scaler_cycles_total', (now) => now.get('web')! >= before.get('web')! + 5);
  const gained = (name: string) => after.get(name)! - before.get(name)!;
  const others = [...after.keys()].filter((name) => name !== 'web').map(gained);
  // A cycle that hangs lasts 5 s, or 2.5 periods. Scalers that waited for it would make no more cycles than it does.
  expect(others).toHaveLength(999);
  expect(Math.min(...others)).toBeGreaterThanOrEqual(1.5 * gained('web'));
  await scaler.condition('Ready', 'False', 'SourceTimeout');

  namespace.setExternal('backlog', 2);
  lift();
  await web.reaches(4);
  expect(web.history).toEqual([8, 4]);
  expect(await operator.metric('depas_scaler_decisions_total')).toBe(1);
  expectNoCrash(operator);
}, 600_000);
