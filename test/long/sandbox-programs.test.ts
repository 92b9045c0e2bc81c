import { expect, test } from '@jest/globals';
import { Api } from '../../sandbox/api.ts';
import { startGauges } from '../../sandbox/metrics/gauges.ts';
import { startMetricsServer } from '../../sandbox/metrics/metrics-server.ts';
import { startPrometheus } from '../../sandbox/metrics/prometheus.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const cluster = useCluster({ install: false });

test.concurrent('the real metrics-server measures the scripted load on the pretend node', async () => {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 2, cpu: { total: 0.5 } });
  web.setMetric('memory', { each: 2 ** 27 });
  await startMetricsServer(cluster.sandbox);
  const { items } = await eventually(
    () =>
      cluster.sandbox.api.get<{ items: { window: string; containers: { usage: Record<string, string> }[] }[] }>(
        `/apis/metrics.k8s.io/v1beta1/namespaces/${namespace.name}/pods`,
      ),
    { until: (list) => list.items.length === 2 },
  );
  for (const { window, containers } of items) {
    expect(parseFloat(window)).toBeGreaterThan(5);
    expect(containers[0].usage).toEqual({
      cpu: expect.stringMatching(/^(250m|2(49|50)\d{3}u|2(49|50)\d{6}n)$/),
      memory: '128Mi',
    });
  }
});

test.concurrent('the real Prometheus scrapes the gauges, applies rules and asks for a client certificate', async () => {
  const { sandbox } = cluster;
  const { authority, workspace } = sandbox;
  const gauges = await startGauges(sandbox);
  gauges.set('backlog', 40, { queue: 'a' });
  gauges.set('backlog', () => 2, { queue: 'b' });
  const { cert, key, certFile, keyFile } = await authority.issue('prometheus');
  const rules = { groups: [{ name: 'test', rules: [{ record: 'backlog:sum', expr: 'sum(backlog)' }] }] };
  const { url } = await startPrometheus(sandbox, {
    targets: { gauges: [gauges.address] },
    ruleFiles: [workspace.write('rules.yml', JSON.stringify(rules))],
    webConfig: {
      tls_server_config: {
        cert_file: certFile,
        key_file: keyFile,
        client_ca_file: authority.certFile,
        client_auth_type: 'RequireAndVerifyClientCert',
      },
    },
  });
  const query = (identity: object) =>
    new Api({ url, tls: { ca: authority.cert, ...identity }, closing: workspace.closing }).get(
      '/api/v1/query?query=backlog:sum',
    );
  await eventually(async () =>
    expect(await query({ cert, key })).toMatchObject({ data: { result: [{ value: [expect.any(Number), '42'] }] } }),
  );
  await expect(query({})).rejects.toThrow(/certificate|hang up|ECONNRESET/);
});
