import { describe, expect, test } from '@jest/globals';
import { Abandoned, ApiError } from '../../src/kube/errors.ts';
import { eventually } from '../support/eventually.ts';
import { mockServer, status } from './mock-server.ts';

const path = '/api/v1/namespaces/a/pods';
const METRICS = '/apis/external.metrics.k8s.io/v1beta1/namespaces/a';
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));

test('sends JSON and an escaped query over one connection, and reports each request', async () => {
  const reports = [];
  const { client, requests, sockets } = await mockServer(({ body }) => ({ echo: body }), {
    options: { onRequest: (info) => reports.push(info) },
  });
  await client.request({ path, query: { labelSelector: 'a in (b+c)&watch=1', limit: undefined } });
  expect(await client.request({ method: 'PATCH', path, body: { δ: 1 } })).toEqual({ echo: { δ: 1 } });
  expect(requests[0].query).toEqual({ labelSelector: 'a in (b+c)&watch=1' });
  expect(requests[1].headers).toMatchObject({
    authorization: 'Bearer secret',
    'content-type': 'application/merge-patch+json',
  });
  expect(sockets).toHaveLength(1);
  expect(reports).toMatchObject(['GET', 'PATCH'].map((method) => ({ method, resource: 'pods', code: '200' })));
});

describe('bad replies', () => {
  test('a Status becomes an ApiError', async () => {
    const { client } = await mockServer((request) => status(request, 403));
    const error = await client.request({ path }).catch((error) => error);
    expect(error).toBeInstanceOf(ApiError);
    expect(error).toMatchObject({ status: 403, reason: 'Reason403', message: 'refused with 403' });
  });

  test('an endless error page is cut off', async () => {
    const { client } = await mockServer(({ response }) => void response.writeHead(502).write('x'.repeat(100_000)));
    await expect(client.request({ path })).rejects.toMatchObject({
      status: 502,
      message: expect.stringMatching(/^HTTP 502 x{1,999}$/),
    });
  });

  test.each([
    ['malformed', 'garbage', (response) => response.end('<html>')],
    ['malformed', 'null', (response) => response.end('null')],
    ['tooLarge', 'a huge body', (response) => response.write('x'.repeat(2000))],
    ['network', 'a body cut short', (response) => response.write('{"a":', () => response.destroy())],
    ['timeout', 'no headers', () => undefined],
    ['timeout', 'a body that stalls', (response) => response.write('{"a":')],
  ])('%s for %s, and the connection is closed unless it was read to the end', async (kind, _, reply) => {
    const { client, sockets } = await mockServer(({ response }) => void reply(response));
    const timeoutMs = kind === 'timeout' ? 150 : 20_000;
    await expect(client.request({ path, maxBytes: 1000, timeoutMs })).rejects.toMatchObject({ kind });
    if (kind !== 'malformed') await eventually(() => sockets.every((socket) => socket.destroyed));
  });
});

describe('retries', () => {
  const throttleFirst = (seconds) => (request, n) => (n === 1 ? status(request, 429, { 'Retry-After': seconds }) : {});

  test('a 429 is waited out', async () => {
    const { client, requests } = await mockServer(throttleFirst('1'));
    await client.request({ path });
    expect(requests[1].atMs - requests[0].atMs).toBeGreaterThan(990);
  });

  test('a 429 delays no other request', async () => {
    const codes = [];
    const options = { onRequest: ({ code }) => codes.push(code) };
    const { client } = await mockServer(throttleFirst('100'), { options });
    client.request({ path: `${METRICS}/a`, timeoutMs: 600_000 }).catch(() => undefined);
    await eventually(() => codes.length > 0);
    await client.request({ path });
    expect(codes).toEqual(['429', '200']);
  });

  test('a 429 that asks for more than the deadline is thrown', async () => {
    const { client } = await mockServer((request) => status(request, 429, { 'Retry-After': '60' }));
    await expect(client.request({ path })).rejects.toMatchObject({ status: 429, retryAfterMs: 60_000 });
  });

  const resetSecond = ({ socket }, n) => (n === 2 ? void socket.destroy() : {});

  test('a GET is sent again when a reused connection breaks', async () => {
    const { client, requests } = await mockServer(resetSecond);
    await client.request({ path });
    await client.request({ path });
    expect(requests).toHaveLength(3);
  });

  test('a write is not', async () => {
    const { client, requests } = await mockServer(resetSecond);
    await client.request({ path });
    await expect(client.request({ method: 'PUT', path, body: {} })).rejects.toMatchObject({
      kind: 'network',
      sent: true,
    });
    expect(requests).toHaveLength(2);
  });

  test('a write that found no server is known not to have been sent', async () => {
    const { client, server } = await mockServer(() => ({}));
    server.on('connection', (socket) => socket.destroy());
    await expect(client.request({ method: 'PUT', path, body: {} })).rejects.toMatchObject({
      kind: 'network',
      sent: false,
    });
  });
});

describe('the guard', () => {
  test('is asked after the handshake', async () => {
    const { client, requests, sockets } = await mockServer(() => ({}));
    const guard = () => sockets.length === 0;
    await expect(client.request({ method: 'PUT', path, body: {}, guard })).rejects.toThrow(Abandoned);
    await eventually(() => sockets[0].destroyed);
    expect(requests).toEqual([]);
  });

  test('is asked again before a retry', async () => {
    const { client, requests } = await mockServer((request) => status(request, 429, { 'Retry-After': '0' }));
    const guard = () => requests.length === 0;
    await expect(client.request({ method: 'PUT', path, body: {}, guard })).rejects.toThrow(Abandoned);
    expect(requests).toHaveLength(1);
  });
});

describe('sharing', () => {
  test('a burst of writes shares a few connections', async () => {
    const { client, sockets } = await mockServer(() => ({}));
    const write = (index) =>
      client.request({ method: 'PUT', path, body: {}, priority: index % 2 ? 'high' : 'low', timeoutMs: 25_000 });
    await Promise.all(many(400, write));
    expect(sockets.length).toBeLessThanOrEqual(48);
  });

  test('a metric that hangs shuts out neither other APIs nor the rest of its own', async () => {
    const { client } = await mockServer((request) => (request.path.endsWith('stuck') ? undefined : { ok: true }));
    let ended = 0;
    many(70, () => client.request({ path: `${METRICS}/stuck`, timeoutMs: 60_000 }).catch(() => ended++));
    const replies = await Promise.all([path, `${METRICS}/fine`].map((path) => client.request({ path })));
    expect({ replies, ended }).toEqual({ replies: [{ ok: true }, { ok: true }], ended: 0 });
  });

  test('the deadline covers the wait for the rate limit, which a lease skips', async () => {
    const { client, requests } = await mockServer(() => ({}), { options: { requestsPerSecond: 0.001, burst: 1 } });
    await client.request({ path });
    await expect(client.request({ path, priority: 'high', timeoutMs: 30 })).rejects.toMatchObject({
      kind: 'timeout',
      sent: false,
    });
    await client.request({ path, priority: 'exempt' });
    expect(requests).toHaveLength(2);
  });

  test('closing abandons requests in flight, in the queue and to come', async () => {
    const { client, requests } = await mockServer(() => undefined, { options: { requestsPerSecond: 0.001, burst: 1 } });
    const attempt = () => client.request({ path }).catch((error) => error.name);
    const pending = many(2, attempt);
    await eventually(() => requests.length === 1);
    client.close();
    expect(await Promise.all([...pending, attempt()])).toEqual(many(3, () => 'Abandoned'));
  });
});
