import { copyFileSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { createAuthority } from '../../sandbox/certificates.ts';
import { startGauges } from '../../sandbox/metrics/gauges.ts';
import { startPrometheus, startVictoriaMetrics } from '../../sandbox/metrics/prometheus.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';

const PASSWORD = 'correct-horse-7';
const PASSWORD_BCRYPT = '$2b$04$k5uHAK7ZDy7wI0jTHR5T.OsgjsX4OKtWaYA0f4lKaqbsixW.Q4thy';
const WRONG_PASSWORD = 'wrong-battery-8';
const TOKEN = 'staple-token-9';

let gauges;
let secured;
let rotating;
let doomed;

const cluster = useCluster({
  async operator(sandbox) {
    const { authority, workspace } = sandbox;
    gauges = await startGauges(sandbox);
    gauges.set('steady', 50);
    const targets = { gauges: [gauges.address] };
    const [server, client] = await Promise.all([authority.issue('prometheus'), authority.issue('depas')]);
    const stranger = await (await createAuthority(workspace, 'another')).issue('depas');
    const plain = await startPrometheus(sandbox, { targets });
    doomed = await startPrometheus(sandbox, { targets });
    secured = await startPrometheus(sandbox, {
      targets,
      webConfig: {
        basic_auth_users: { depas: PASSWORD_BCRYPT },
        tls_server_config: {
          cert_file: server.certFile,
          key_file: server.keyFile,
          client_ca_file: authority.certFile,
          client_auth_type: 'RequireAndVerifyClientCert',
        },
      },
    });

    const { url } = secured;
    const tls = { caFile: authority.certFile, certFile: client.certFile, keyFile: client.keyFile };
    const basicAuth = { username: 'depas', passwordFile: workspace.write('password', `${PASSWORD}\n`) };
    const old = {
      certFile: stranger.certFile,
      keyFile: stranger.keyFile,
      passwordFile: workspace.write('old', WRONG_PASSWORD),
    };
    rotating = { old, fresh: { ...client, passwordFile: basicAuth.passwordFile } };
    const authorization = `Basic ${Buffer.from(`depas:${PASSWORD}`).toString('base64')}`;
    const sources = {
      secured: { url, tls, basicAuth },
      'user-in-url': { url: url.replace('//', `//depas:${PASSWORD}@`), tls },
      header: { url, tls, headers: { Authorization: { file: workspace.write('header', authorization) } } },
      unverified: { url, tls: { ...tls, caFile: undefined, insecureSkipVerify: true }, basicAuth },
      'wrong-password': { url: url.replace('//', `//depas:${WRONG_PASSWORD}@`), tls },
      'wrong-token': { url, tls, bearerTokenFile: workspace.write('token', TOKEN) },
      'no-ca': { url, tls: { ...tls, caFile: undefined }, basicAuth },
      'wrong-name': { url, tls: { ...tls, serverName: 'another.invalid' }, basicAuth },
      'no-certificate': { url, tls: { caFile: tls.caFile }, basicAuth },
      'wrong-path': { url: `${plain.url}/graph` },
      rotating: {
        url,
        tls: { caFile: tls.caFile, certFile: old.certFile, keyFile: old.keyFile },
        basicAuth: { username: 'depas', passwordFile: old.passwordFile },
      },
      private: { url: plain.url, namespaces: ['trusted'] },
      doomed: { url: doomed.url },
      victoria: { url: (await startVictoriaMetrics(sandbox, gauges.address)).url },
    };
    const config = workspace.write('config.yaml', JSON.stringify({ prometheus: { sources } }));
    return { args: ['--prometheus-url', plain.url, '--config', config] };
  },
});

const metric = (query, fields = {}) => ({ type: 'Prometheus', prometheus: { query, capacity: '100', ...fields } });

async function fleet(replicas, metrics, { name, ...spec } = {}) {
  const namespace = await cluster.namespace(name);
  const web = await namespace.workload({ replicas });
  return { namespace, web, scaler: await namespace.scaler({ metrics, ...spec }) };
}

/** Waits until the status shows these loads, or reasons, and returns the messages. */
const shows = (scaler, ...expected) =>
  eventually(async () => {
    const { metrics } = await scaler.status();
    expect(metrics?.map(({ load, reason }) => reason ?? load)).toEqual(expected);
    return metrics.map(({ message }) => message);
  });

describe('queries', () => {
  test.concurrent('an empty result, NaN and +Inf hold 20 pods and say why, and a true 0 shrinks', async () => {
    const { web, scaler } = await fleet(20, [metric('flaky')]);
    for (const [value, cause] of [
      [undefined, 'empty result'],
      [NaN, 'NaN'],
      [Infinity, '+Inf'],
      [-5, 'negative'],
    ]) {
      gauges.set('flaky', value);
      await eventually(async () => (await scaler.condition('Ready', 'False')).message.includes(cause));
      await scaler.cycles(2);
      gauges.set('flaky', 1000);
      await scaler.condition('Ready', 'True');
    }
    expect(web.history).toEqual([20]);
    gauges.set('flaky', 0);
    await web.reaches(1);
  });

  test.concurrent('two series hold the count with advice that works', async () => {
    for (const zone of ['a', 'b']) gauges.set('zoned', 100, { zone });
    const { web, scaler } = await fleet(2, [metric('zoned')]);
    expect((await scaler.condition('Ready', 'False', 'SeveralSeries')).message).toMatch(/2 series.*sum\(\)/);
    await scaler.patch({ metrics: [metric('sum(zoned)')] });
    await web.reaches(4);
    expect(web.history).toEqual([2, 4]);
  });

  test.concurrent('scalars, averages and long queries are read, and wrong queries explained', async () => {
    const long = `steady{job!="${'&#é'.repeat(2000)}"}`;
    const queries = [
      'scalar(steady)',
      long,
      'steady and (time() - timestamp(steady) < 60)',
      'sum(steady',
      'steady[1m]',
    ];
    const { scaler } = await fleet(
      2,
      [metric('steady', { valueIs: 'PerPod' }), ...queries.map((query) => metric(query))],
      { dryRun: true },
    );
    const messages = await shows(scaler, 0.5, 0.25, 0.25, 0.25, 'InvalidQuery', 'InvalidQuery');
    expect(messages.slice(4)).toEqual([
      expect.stringContaining('parse error'),
      expect.stringContaining('a range of values'),
    ]);
  });

  test.concurrent('a query takes the fleet to zero and wakes it, beside a CPU metric', async () => {
    gauges.set('backlog', 0);
    const { web } = await fleet(1, [metric('backlog'), { type: 'Resource', resource: { name: 'cpu' } }], {
      minReplicas: 0,
    });
    web.setCpu({ total: 0 });
    await web.reaches(0);
    gauges.set('backlog', 150);
    await web.reaches(3);
    web.setCpu({ total: 2.5 });
    await web.reaches(5);
    expect(web.history).toEqual([1, 0, 3, 5]);
  });

  test.concurrent('a Prometheus that freezes, and then stops, holds the count', async () => {
    const { web, scaler } = await fleet(3, [metric('3 * steady', { source: 'doomed' })]);
    await shows(scaler, 0.5);
    doomed.process.signal('SIGSTOP');
    await shows(scaler, 'SourceTimeout');
    doomed.process.signal('SIGCONT');
    await shows(scaler, 0.5);
    await doomed.process.stop();
    await shows(scaler, 'SourceUnreachable');
    expect(web.history).toEqual([3]);
  });
});

describe('VictoriaMetrics', () => {
  const victoria = (query) => metric(query, { source: 'victoria' });

  test.concurrent('a scraped series grows and shrinks the fleet', async () => {
    gauges.set('orders', 300);
    const { web } = await fleet(2, [victoria('sum(orders)')]);
    await web.reaches(6);
    gauges.set('orders', 150);
    await web.reaches(3);
    expect(web.history).toEqual([2, 6, 3]);
  });

  test.concurrent('a typo is a wrong query, in words that stay the same', async () => {
    const long = `steady{job!="${'&#é'.repeat(2000)}"}`;
    const { scaler } = await fleet(1, [long, `summ(${long})`, 'no_such', 'steady[1m]'].map(victoria));
    const expected = [0.5, 'InvalidQuery', 'NoData', 'InvalidQuery'];
    const messages = await shows(scaler, ...expected);
    expect(messages[1]).toContain('unknown func "summ"');
    await scaler.cycles(2);
    expect(await shows(scaler, ...expected)).toEqual(messages);
  });
});

describe('sources', () => {
  const from = (...sources) => sources.map((source) => metric('steady', { source }));

  test.concurrent('basic auth, a header, a CA and a client certificate get in', async () => {
    const { scaler } = await fleet(1, from('secured', 'user-in-url', 'header', 'unverified'));
    await shows(scaler, 0.5, 0.5, 0.5, 0.5);
  });

  test.concurrent('wrong credentials and settings are told apart', async () => {
    const { scaler } = await fleet(
      1,
      from('wrong-password', 'wrong-token', 'no-ca', 'wrong-name', 'no-certificate', 'wrong-path'),
    );
    const messages = await shows(scaler, 'MetricsForbidden', 'MetricsForbidden', ...Array(4).fill('SourceUnreachable'));
    const cures = [
      'credentials',
      'credentials',
      'tls settings',
      'tls settings',
      'tls settings',
      'before /api/v1/query',
    ];
    expect(messages).toEqual(cures.map((cure) => expect.stringContaining(cure)));
    await scaler.condition('Ready', 'False');
  });

  test.concurrent('a rotated certificate and password are used without a restart', async () => {
    const { scaler } = await fleet(1, from('rotating'));
    const rotate = (file) => copyFileSync(rotating.fresh[file], rotating.old[file]);
    await shows(scaler, 'SourceUnreachable');
    ['certFile', 'keyFile'].forEach(rotate);
    await shows(scaler, 'MetricsForbidden');
    rotate('passwordFile');
    await shows(scaler, 0.5);
  });

  test.concurrent('a source serves only the namespaces that it lists, and others do not learn of it', async () => {
    await shows((await fleet(1, from('private'), { name: 'trusted' })).scaler, 0.5);
    const [closed, unknown] = await shows(
      (await fleet(1, from('private', 'absent'))).scaler,
      'UnknownSource',
      'UnknownSource',
    );
    expect(closed.replace('"private"', '"absent"')).toBe(unknown);
  });
});

test('no credential or address of a source is in any log line, status, event or metric', async () => {
  const { scaler } = await fleet(
    1,
    ['wrong-password', 'wrong-token', 'no-ca', 'user-in-url'].map((source) => metric('sum(', { source })),
  );
  await shows(scaler, 'MetricsForbidden', 'MetricsForbidden', 'SourceUnreachable', 'InvalidQuery');
  const { operator, sandbox } = cluster;
  const everywhere = (kind) =>
    eventually(async () => (await sandbox.kubectl(['get', kind, '-A', '-o', 'json'])).stdout, {
      until: (text) => text.includes('refused access'),
    });
  const text = [
    await everywhere('depas'),
    await everywhere('events'),
    JSON.stringify(operator.logs),
    operator.stderr,
    (await operator.get('/metrics')).text,
  ].join();
  const encoded = [PASSWORD, WRONG_PASSWORD].map((password) =>
    Buffer.from(`depas:${password}`).toString('base64').slice(0, 24),
  );
  for (const secret of [PASSWORD, WRONG_PASSWORD, TOKEN, ...encoded, 'PRIVATE KEY', new URL(secured.url).host]) {
    expect(text).not.toContain(secret);
  }
});
