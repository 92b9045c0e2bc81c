import { expect, test } from '@jest/globals';
import { answer, beforeRequest, hang, reset, startFaultProxy } from '../support/fault-proxy.ts';
import { atEnd, clientFor, mockServer } from './mock-server.ts';

const path = '/api/v1/pods';

async function proxied() {
  const upstream = await mockServer(({ query, response }) => (query.watch ? void response.flushHeaders() : {}));
  const proxy = await startFaultProxy(upstream.kubeconfig);
  return { upstream, proxy, client: clientFor(proxy.kubeconfig) };
}

test.each([
  ['malformed', answer('<html>')],
  ['network', reset()],
  ['timeout', hang()],
])('a %s fault keeps requests from the server until the rules are cleared', async (kind, fault) => {
  const { upstream, proxy, client } = await proxied();
  atEnd(proxy.stop);
  proxy.on({ path: /pods$/ }, fault);
  await expect(client.request({ path, timeoutMs: kind === 'timeout' ? 100 : 20_000 })).rejects.toMatchObject({ kind });
  expect(upstream.requests).toEqual([]);
  proxy.clearRules();
  await client.request({ path: '/version' });
  expect(upstream.requests.at(-1).headers.authorization).toBe('Bearer secret');
});

test.each([
  ['silenceWatches', 'timeout'],
  ['cutWatches', 'network'],
  ['cutConnections', 'network'],
])('%s ends a watch that is already open with a %s fault', async (method, kind) => {
  const { upstream, proxy, client } = await proxied();
  atEnd(proxy.stop);
  const events = [];
  const onOpen = () => {
    proxy[method]();
    upstream.requests[0].response.end('{}\n');
  };
  const lifetimeMs = kind === 'timeout' ? 200 : 20_000;
  const watch = client.watch({
    path,
    query: { watch: 'true' },
    lifetimeMs,
    onOpen,
    onEvent: (event) => events.push(event),
  });
  await expect(watch).rejects.toMatchObject({ kind });
  expect(events).toEqual([]);
});

test('a hook that throws fails the test when the proxy stops', async () => {
  const { proxy, client } = await proxied();
  proxy.on(
    {},
    beforeRequest(() => Promise.reject(new Error('broken hook'))),
  );
  await expect(client.request({ path })).rejects.toMatchObject({ kind: 'network' });
  await expect(proxy.stop()).rejects.toThrow('broken hook');
});
