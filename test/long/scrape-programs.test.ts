/** Pages as other languages' real programs write them. prom-client's are in test/metrics. */
import { afterAll, expect, test } from '@jest/globals';
import { startPrometheus } from '../../sandbox/metrics/prometheus.ts';
import { LOOPBACK } from '../../sandbox/process/ports.ts';
import { Workspace } from '../../sandbox/process/workspace.ts';
import { PodReader } from '../../src/metrics/scrape/pod-reader.ts';

const workspace = new Workspace();
const reader = new PodReader();
afterAll(() => (reader.close(), workspace.close()));

function read(port, name, matchLabels = {}, path = '/metrics') {
  const network = { ip: LOOPBACK, hostNetwork: false, ports: [{ containerPort: port }] };
  return reader.read(network, { port, path, metric: { name, selector: { matchLabels } } }, 30_000);
}

/** The library's own app, which zips its replies. The path /open asks it for OpenMetrics. */
const PYTHON = String.raw`
from wsgiref.simple_server import make_server
from prometheus_client import Counter, Gauge, Histogram, make_wsgi_app
requests = Counter('app:requests', 'a "b"\n\\', ['model'])
requests.labels('meta/llama "3"\n\\é').inc(1e22, {'trace_id': 'a} 9'})
requests.labels('other').inc(2)
Gauge('tiny', '').set(1.5e-7)
Gauge('unknown', '').set(float('nan'))
Histogram('seconds', '').observe(0.25, {'trace_id': 'b'})
metrics = make_wsgi_app()
def app(environ, start):
    if environ['PATH_INFO'] == '/open':
        environ['HTTP_ACCEPT'] = 'application/openmetrics-text'
    return metrics(environ, start)
server = make_server('${LOOPBACK}', 0, app)
print('port', server.server_port, flush=True)
server.serve_forever()
`;

test("reads Python's prometheus_client, in both formats", async () => {
  // The system's Python, for which Debian's python3-prometheus-client is installed.
  const python = workspace.spawn('/usr/bin/python3', ['-c', PYTHON]);
  await python.waitFor(() => /port \d+/.test(python.lastOutput));
  const port = Number(/port (\d+)/.exec(python.lastOutput)[1]);
  const open = await fetch(`http://${LOOPBACK}:${port}/open`);
  expect([open.headers.get('content-encoding'), await open.text()]).toEqual([
    'gzip',
    expect.stringContaining('# {trace_id'),
  ]);

  for (const path of ['/metrics', '/open']) {
    const model = 'meta/llama "3"\n\\é';
    expect(await read(port, 'app:requests_total', { model }, path)).toMatchObject({ value: 1e22, kind: 'Counter' });
    expect(await read(port, 'tiny', {}, path)).toMatchObject({ value: 1.5e-7, kind: 'Gauge' });
    expect(await read(port, 'unknown', {}, path)).toMatchObject({ value: NaN });
    expect(await read(port, 'seconds_bucket', { le: '+Inf' }, path)).toMatchObject({ value: 1, kind: 'Counter' });
  }
});

test("reads every metric of Prometheus's own page", async () => {
  const { url } = await startPrometheus({ workspace }, { targets: {} });
  const port = Number(new URL(url).port);
  const page = await (await fetch(`${url}/metrics`)).text();
  const families = [...page.matchAll(/^# TYPE (\S+) (\w+)\n\1/gm)];
  expect(families.length).toBeGreaterThan(100);
  for (const [, family, type] of families) {
    const name = type === 'counter' || type === 'gauge' ? family : `${family}_count`;
    expect([name, await read(port, name)]).toMatchObject([name, { kind: type === 'gauge' ? 'Gauge' : 'Counter' }]);
  }
  // A request is counted when it ends, so the last two may be missing.
  const { value } = await read(port, 'prometheus_http_requests_total', { handler: '/metrics' });
  expect(Math.abs(value - families.length)).toBeLessThanOrEqual(1);
});
