import { expect, test } from '@jest/globals';
import { OPERATOR_USER } from '../../sandbox/install.ts';
import { container } from '../../sandbox/manifests.ts';
import { startMetricsServer } from '../../sandbox/metrics/metrics-server.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster({ audit: true });

/** It waits for several of the server's scrapes. */
const TIMEOUT_MS = 600_000;

test(
  'two scalers follow CPU and memory through one list of the real metrics-server, and hold when it stops',
  async () => {
    const metricsServer = await startMetricsServer(cluster.sandbox);
    const namespace = await cluster.namespace();
    const podSpec = { containers: [container('app', { cpu: '1' }), container('proxy')] };
    const web = await namespace.workload({ replicas: 4, podSpec });
    web.setCpu({ total: 4, use: (share, name) => (name === 'app' ? share : 0.05) });
    const cache = await namespace.workload({ name: 'cache', replicas: 6, cpu: { each: 0.01 } });
    cache.setMetric('memory', { total: 1.5 * 2 ** 30 });
    const scaler = await namespace.scaler({
      metrics: [{ type: 'Resource', resource: { name: 'cpu', container: 'app' } }],
    });
    await namespace.scaler({
      scaleTargetRef: { name: 'cache' },
      metrics: [{ type: 'Resource', resource: { name: 'memory' } }],
    });

    await Promise.all([web.reaches(8), cache.reaches(3)]);
    await eventually(async () => {
      const [{ load, podsWithoutSample }] = (await scaler.status()).metrics;
      expect([web.pods.length, load, podsWithoutSample]).toEqual([8, expect.closeTo(0.5, 1), undefined]);
    });

    const { operator, sandbox } = cluster;
    const cycles = () => operator.metric('depas_scaler_cycles_total');
    const [sinceMs, cyclesBefore] = [Date.now(), await cycles()];
    await scaler.cycles(15);
    const lists = await sandbox.audit.requests({ sinceMs, user: OPERATOR_USER, resource: 'pods.metrics.k8s.io' });
    expect(lists.length).toBeGreaterThan(0);
    expect(lists.length).toBeLessThan(0.75 * ((await cycles()) - cyclesBefore));

    await metricsServer.stop();
    await scaler.condition('Ready', 'False', 'MetricsApiUnavailable');
    await scaler.cycles(3);
    expect([web.history, cache.history]).toEqual([
      [4, 8],
      [6, 3],
    ]);
  },
  TIMEOUT_MS,
);
