/** Faults that a real Prometheus does not show. test/long/prometheus.test.ts runs against the real one. */
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from '@jest/globals';
import { loadPrometheusSources } from '../../src/metrics/prometheus/config.ts';
import { longestRangeMs } from '../../src/metrics/prometheus/source.ts';
import { queryTrace } from '../../src/traces/prometheus.ts';
import { atEnd, base64, writeFiles } from '../kube/mock-server.ts';
import { eventually } from '../support/eventually.ts';
import { failed, readerOf } from './fixtures.ts';

const success = (value, more = {}) => ({
  status: 'success',
  data: { resultType: 'vector', result: [{ value: [1000.5, value] }] },
  ...more,
});

const victoria = (name) => JSON.parse(readFileSync(`test/metrics/victoria-${name}.reply.json`, 'utf8'));

/** `answer` returns a JSON body, or writes the reply itself. */
async function mockPrometheus(answer, { settings = {}, files = {}, url = (host) => `http://${host}` } = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, headers, socket } = request;
    const { pathname: path, searchParams } = new URL(request.url, 'http://mock');
    const body = new URLSearchParams(await text(request));
    const seen = {
      method,
      headers,
      socket,
      path,
      response,
      parameters: Object.fromEntries([...searchParams, ...body]),
    };
    const reply = answer(seen, requests.push(seen));
    if (reply !== undefined) response.end(JSON.stringify(reply));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  atEnd(() => server.close().closeAllConnections());
  const config = {
    prometheus: { sources: { default: { url: url(`127.0.0.1:${server.address().port}`), ...settings } } },
  };
  const configPath = writeFiles({ 'config.yaml': JSON.stringify(config), ...files });
  const read = readerOf({ prometheusSources: await loadPrometheusSources({ configPath }) });
  const query = (promql = 'up', request = {}) =>
    read({ type: 'Prometheus', prometheus: { query: promql, capacity: 10 } }, request);
  return { requests, query, url: new URL(config.prometheus.sources.default.url), folder: dirname(configPath) };
}

test("a query stays one parameter, under the url's path and beside its parameters", async () => {
  const { query, requests } = await mockPrometheus(() => success('25'), {
    url: (host) => `http://${host}/thanos/?dedup=true`,
  });
  const promql = 'sum(rate(x{a="b&timeout=1h#+é"}[2m]))';
  expect(await query(promql)).toEqual({ kind: 'total', sample: { load: 2.5, timeMs: 1_000_500, windowMs: 120_000 } });
  await query(promql.repeat(200));
  expect(requests).toMatchObject([
    { method: 'GET', path: '/thanos/api/v1/query', parameters: { dedup: 'true', query: promql, timeout: '10000ms' } },
    { method: 'POST', parameters: { dedup: 'true', query: promql.repeat(200) } },
  ]);
});

test('identical queries are sent once, and a namespace that is not listed gets no share', async () => {
  const { query, requests } = await mockPrometheus(() => success('1'), { settings: { namespaces: ['shop', 'bank'] } });
  const readings = await Promise.all(['shop', 'bank', 'guest'].map((namespace) => query('up', { namespace })));
  expect(readings.map(({ kind, reason }) => reason ?? kind)).toEqual(['total', 'total', 'UnknownSource']);
  expect(requests).toHaveLength(1);
});

test('a rotated token and header are picked up, and a lost file is named without its path', async () => {
  const settings = { bearerTokenFile: 'token', headers: { 'X-Scope-OrgID': 7, 'X-Key': { file: 'key' } } };
  const { query, requests, folder } = await mockPrometheus(() => success('1'), {
    settings,
    files: { token: '\uFEFFone\r\n', key: 'k1\n' },
  });
  await query();
  expect(requests[0].headers).toMatchObject({ authorization: 'Bearer one', 'x-scope-orgid': '7', 'x-key': 'k1' });
  writeFileSync(join(folder, 'token'), 'two');
  writeFileSync(join(folder, 'key'), 'k2');
  await eventually(async () => (await query()) && requests.at(-1).headers.authorization === 'Bearer two');
  expect(requests.at(-1).headers['x-key']).toBe('k2');
  rmSync(join(folder, 'token'));
  let reading;
  await eventually(async () => (reading = await query()).kind === 'failed');
  expect(reading.message).toContain('bearerTokenFile cannot be read');
  expect(reading.message).not.toContain(folder);
});

test.each([200, 400, 401, 422, 500])('credentials that an HTTP %d echoes reach no message', async (code) => {
  const echo = ({ response, headers, parameters }) => {
    response.writeHead(code);
    const error = `${headers.authorization} pa/ss"word pa%2Fss%22word ${headers['x-key']} ${parameters.key}`;
    return { status: 'error', errorType: 'bad_data', error };
  };
  const { query, requests } = await mockPrometheus(echo, {
    url: (host) => `http://admin:pa%2Fss%22word@${host}?key=in-query`,
    settings: { headers: { 'X-Key': 'in-header' } },
  });
  const { message } = await query();
  const encoded = base64('admin:pa/ss"word');
  expect(requests[0].headers.authorization).toBe(`Basic ${encoded}`);
  expect(message).not.toMatch(new RegExp(`word|in-query|in-header|127|${encoded.slice(0, 12)}`));
});

test.each([
  [422, 'InvalidQuery'],
  [400, 'InvalidQuery'],
  [429, 'SourceUnreachable'],
  [503, 'SourceUnreachable'],
])("VictoriaMetrics's errorType %d is %s", async (code, reason) => {
  const { query } = await mockPrometheus(({ response }) => {
    response.writeHead(code);
    return { ...victoria('typo'), errorType: String(code) };
  });
  expect(await query()).toMatchObject({ reason });
});

test('a redirect is not followed', async () => {
  const { query, requests } = await mockPrometheus(
    ({ response }) => void response.writeHead(302, { location: '/elsewhere' }).end(),
  );
  expect(await query()).toEqual(failed('InvalidReply', expect.stringContaining('redirect')));
  expect(requests).toHaveLength(1);
});

test('a reply without end is cut off at the limit', async () => {
  const flood = (response) => response.write(Buffer.alloc(65_536), (error) => error || flood(response));
  const { query, requests } = await mockPrometheus(({ response }) => void flood(response));
  expect(await query()).toEqual(failed('InvalidReply', expect.stringContaining('1 MiB')));
  await eventually(() => requests[0].socket.destroyed);
});

test('a reply that stalls times out and frees its connection', async () => {
  const { query, requests } = await mockPrometheus(({ response }) => void response.write('{'), {
    settings: { timeoutSeconds: 0.5 },
  });
  expect(await query()).toMatchObject({ reason: 'SourceTimeout' });
  await eventually(() => requests.every(({ socket }) => socket.destroyed));
});

test('a query that hangs holds up no other', async () => {
  const { query } = await mockPrometheus(({ parameters }) => (parameters.query === 'up' ? success('10') : undefined));
  const stuck = Array.from({ length: 50 }, (_, index) => query(`stuck${index}`));
  expect(await Promise.race([...stuck, query()])).toMatchObject({ sample: { load: 1 } });
});

test('a reused connection that breaks is replaced, and a new one that breaks is reported', async () => {
  const { query } = await mockPrometheus(({ socket }, count) =>
    count === 1 || count === 3 ? success('1') : void socket.destroy(),
  );
  await query('first');
  expect(await query('second')).toMatchObject({ kind: 'total' });
  expect(await query('third')).toEqual(failed('SourceUnreachable', expect.stringContaining('ECONNRESET')));
});

test.each([
  ['a login page', '<html>'],
  ['an empty value', JSON.stringify(success(''))],
  ['a null value', JSON.stringify(success(null))],
  ['no data', '{"status":"success","data":null}'],
])('%s is not a zero', async (_, body) => {
  const { query } = await mockPrometheus(({ response }) => void response.end(body));
  expect(await query()).toMatchObject({ reason: 'InvalidReply' });
});

const STORE_DOWN = success('300', { warnings: ['store 10.0.0.1 is down'] });

test.each([
  ["VictoriaMetrics's partial answer", victoria('partial'), false, true],
  ['the same under acceptWarnings', victoria('partial'), true, true],
  ['its whole answer', success('300', { isPartial: false }), false, undefined],
  ["Thanos's warning", STORE_DOWN, false, true],
  ['the same under acceptWarnings', STORE_DOWN, true, undefined],
  ["PromQL's remark", success('300', { warnings: ['PromQL info: metric might not be a counter'] }), false, undefined],
])('%s keeps its value, and is marked if data is missing (%#)', async (_, reply, acceptWarnings, partial) => {
  const { query } = await mockPrometheus(() => reply, { settings: { acceptWarnings } });
  const reading = await query();
  expect([reading.sample.load, reading.partial]).toEqual([30, partial]);
});

test('an empty partial answer blames the storage, and does not advise "or vector(0)"', async () => {
  const { query } = await mockPrometheus(() => ({
    ...victoria('partial'),
    data: { resultType: 'vector', result: [] },
  }));
  expect(await query()).toEqual(failed('NoData', expect.stringMatching(/check its storage nodes\.$/)));
});

test('a trace from a partial answer says so', async () => {
  const data = {
    resultType: 'matrix',
    result: [{ metric: {}, values: [0, 60, 120].map((step) => [1.8e9 + step, '5']) }],
  };
  const { url } = await mockPrometheus((_, count) => ({ status: 'success', isPartial: count === 1, data }));
  const range = { url, bearerToken: '', query: 'up', startSeconds: 1.8e9, endSeconds: 1.8e9 + 120, stepSeconds: 60 };
  expect((await queryTrace(range, {})).notes.join()).toContain('data is missing');
  expect((await queryTrace(range, {})).notes.join()).not.toContain('data is missing');
});

test.each([
  ['up', 0],
  ['rate(a[30s]) / rate(b[ 1m30s ])', 90_000],
  ['max_over_time(rate(a[1m])[5m:10s])', 300_000],
  ['a{path=~"[1h]"} # [1d]', 0],
  ['rate(a[500ms])', 500],
  ['rate(a[90]) / rate(b[1.5])', 90_000],
])('%s looks back %d ms', (promql, ms) => {
  expect(longestRangeMs(promql)).toBe(ms);
});
