import { afterAll, afterEach, expect, test } from '@jest/globals';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { gzipSync } from 'node:zlib';
import { collectDefaultMetrics, Counter, Histogram, Registry } from 'prom-client';
import { MAX_PAGE_BYTES, PodReader } from '../../src/metrics/scrape/pod-reader.ts';
import { eventually } from '../support/eventually.ts';

const reader = new PodReader();
const servers = [];
afterEach(() => servers.splice(0).forEach((server) => server.close().closeAllConnections()));
afterAll(() => reader.close());

/** Starts a pod's server, and returns the function that reads it. */
async function pod(listener) {
  const server = createServer(listener).listen(0, '127.0.0.1');
  servers.push(server);
  await once(server, 'listening');
  const network = {
    ip: '127.0.0.1',
    hostNetwork: false,
    ports: [{ name: 'web', containerPort: server.address().port }],
  };
  return (metric = { name: 'work' }, timeoutMs = 20_000) =>
    reader.read(network, { port: 'web', path: '/stats?format=text', metric }, timeoutMs);
}

const zipped = (response) => response.setHeader('content-encoding', 'gzip');
const NOTHING = gzipSync('');
const endless = (text) =>
  new Readable({
    read() {
      this.push(Buffer.alloc(1000 * text.length, text));
    },
  });

test('sends a plain GET, and takes no cookie', async () => {
  const seen = [];
  const read = await pod(({ method, url, headers }, response) => {
    seen.push([method, url, Object.keys(headers).sort()]);
    response.setHeader('set-cookie', 'a=b').end('work 3\n');
  });
  expect([await read(), await read()]).toMatchObject([{ value: 3 }, { value: 3 }]);
  const request = ['GET', '/stats?format=text', ['accept', 'accept-encoding', 'connection', 'host', 'user-agent']];
  expect(seen).toEqual([request, request]);
});

test.each([Registry.PROMETHEUS_CONTENT_TYPE, Registry.OPENMETRICS_CONTENT_TYPE])(
  'reads prom-client as %s',
  async (type) => {
    const register = new Registry();
    register.setContentType(type);
    const enableExemplars = type === Registry.OPENMETRICS_CONTENT_TYPE;
    const common = { help: 'a "b"\n\\', labelNames: ['path'], registers: [register] };
    const path = '/a "b"\n\\} 9';
    const requests = new Counter({ ...common, name: 'app:requests_total', enableExemplars });
    if (enableExemplars) requests.inc({ labels: { path }, value: 1e21, exemplarLabels: { id: 'abc' } });
    else requests.inc({ path }, 1e21);
    new Histogram({ ...common, name: 'seconds' }).observe({ path }, 0.25);
    collectDefaultMetrics({ register });
    const read = await pod(async (_, response) => response.end(await register.metrics()));

    const selector = { matchLabels: { path } };
    expect(await read({ name: 'app:requests_total', selector })).toMatchObject({ value: 1e21, kind: 'Counter' });
    expect(await read({ name: 'seconds_sum' })).toMatchObject({ value: 0.25, kind: 'Counter' });
    expect(await read({ name: 'nodejs_version_info' })).toMatchObject({ value: 1, kind: 'Gauge' });
  },
);

test('finds one series in a page of 5 MB, plain or zipped, and lets other work run meanwhile', async () => {
  const page = Array.from({ length: 70_000 }, (_, id) => `work{id="${id}",note="${'x'.repeat(50)}"} ${id}\n`).join('');
  expect(page.length).toBeGreaterThan(5e6);
  const plain = await pod((_, response) => response.end(page));
  const small = await pod((_, response) => zipped(response).end(gzipSync(page)));
  for (const read of [plain, small]) {
    let turns = 0;
    let result;
    void read({ name: 'work', selector: { matchLabels: { id: '69998' } } }).then((value) => (result = value));
    for (; result === undefined; turns++) await new Promise(setImmediate);
    expect(result).toMatchObject({ value: 69_998 });
    expect(turns).toBeGreaterThan(page.length / 2 ** 17);
  }
});

test.each([
  ['a redirect', (response) => response.writeHead(302, 'SECRET', { location: '/SECRET' }).end(), /status 302/],
  [
    'a redirect to the path with a slash',
    (response) => response.writeHead(307, { location: 'http://SECRET.invalid/stats/?format=text' }).end(),
    /status 307.*"path: \/stats\/\?format=text"/,
  ],
  ['the answer of a TLS port', (response) => response.writeHead(400).end('SECRET'), /status 400.*TLS/],
  ['an error page', (response) => response.writeHead(500, 'SECRET').end('work 3\nSECRET'), /status 500/],
  ['a garbled value', (response) => response.end('work SECRET\n'), /not Prometheus/],
  ['another protocol', (response) => response.socket.write('-ERR SECRET\r\n'), /not valid HTTP/],
  ['bad gzip', (response) => zipped(response).end('SECRET'), /not valid HTTP or gzip/],
  ['gzip that is cut short', (response) => zipped(response).end(gzipSync('work 35\n').subarray(0, -9)), /gzip/],
  ['a page that is cut short', (response) => response.write('work 3', () => response.destroy()), /ECONNRESET/],
  ['a closed connection', (response) => response.destroy(), /ECONNRESET.*mTLS/],
  ['an endless page', (response) => endless('# SECRET\n').pipe(response), /larger than 16 MiB/],
  ['an endless line', (response) => endless('SECRET').pipe(response), /not Prometheus/],
  ['endless gzip of nothing', (response) => endless(NOTHING).pipe(zipped(response)), /larger than 16 MiB/],
  ['a gzip bomb', (response) => zipped(response).end(gzipSync('#\n'.repeat(MAX_PAGE_BYTES))), /larger than 16 MiB/],
])('%s is a failure that repeats nothing of the reply', async (_, reply, message) => {
  let requests = 0;
  const read = await pod((_, response) => (requests++, reply(response)));
  const result = await read();
  expect(result.message).toMatch(message);
  expect(result.message).not.toMatch(/SECRET|127\.0/);
  expect(requests).toBe(1);
});

test.each([
  ['never answers', () => undefined],
  ['never finishes', (response) => response.write('work 3\n')],
])('a pod that %s times out, and loses its connection', async (_, reply) => {
  const read = await pod((_, response) => reply(response));
  let isClosed = false;
  servers[0].on('connection', (socket) => socket.on('close', () => (isClosed = true)));
  expect(await read(undefined, 500)).toMatchObject({ reason: 'SourceTimeout' });
  await eventually(() => isClosed);
});

test.each([
  ['in one piece', (response, page) => response.end(gzipSync(page))],
  ['in two members', (response, page) => response.end(Buffer.concat([gzipSync('# a\n'), gzipSync(page)]))],
  ['after its headers', (response, page) => response.write('', () => setTimeout(() => response.end(gzipSync(page))))],
  ['past 64 KiB', (response, page) => response.end(gzipSync('#\n'.repeat(2 ** 15) + page))],
])('reads gzip that comes %s, and keeps the connection', async (_, reply) => {
  const sockets = new Set();
  const read = await pod(({ socket }, response) => (sockets.add(socket), reply(zipped(response), 'work 3\n')));
  expect([await read(), await read()]).toMatchObject([{ value: 3 }, { value: 3 }]);
  expect(sockets.size).toBe(1);
});

test('closes a reply that goes on after its page, and keeps the connection of one that ends', async () => {
  const sockets = [];
  const read = await pod(({ socket }, response) => {
    zipped(response).write(gzipSync('work 3\n'));
    if (sockets.push(socket) < 3) response.end();
    else endless('\0').pipe(response);
  });
  expect([await read(), await read(), await read()]).toMatchObject([{ value: 3 }, { value: 3 }, { value: 3 }]);
  expect(new Set(sockets).size).toBe(1);
  await eventually(() => sockets[0].destroyed);
});

test.each([
  [{ name: 'a:b', selector: { matchLabels: { route: '/a.b' } } }, false],
  [{ name: 'a.b' }, true],
  [{ name: 'work', selector: { matchLabels: { 'http.route': '/' } } }, true],
  [{ name: 'work', selector: { matchExpressions: [{ key: 'http.route', operator: 'Exists' }] } }, true],
])('for %j, asks for names as they are: %s', async (metric, expected) => {
  let accept;
  const read = await pod(({ headers }, response) => ((accept = headers.accept), response.end()));
  await read(metric);
  expect(accept.includes('escaping=allow-utf-8')).toBe(expected);
});

test('takes a reply that came in time while the thread was busy', async () => {
  const read = await pod((_, response) =>
    response.end('work 3\n', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 2100)),
  );
  expect(await read(undefined, 2000)).toMatchObject({ value: 3 });
});

test('asks again if the pod has closed a connection that was kept', async () => {
  const used = new Set();
  const read = await pod(({ socket }, response) => {
    if (used.has(socket)) return socket.destroy();
    used.add(socket);
    response.end('work 3\n');
  });
  expect([await read(), await read()]).toMatchObject([{ value: 3 }, { value: 3 }]);
});
