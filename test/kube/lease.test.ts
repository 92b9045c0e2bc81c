import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { ApiError, TransportError } from '../../src/kube/errors.ts';
import { LeaderElector } from '../../src/kube/lease.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

const advance = (ms) => jest.advanceTimersByTimeAsync(ms);

/** One stored Lease with conditional writes, and electors that run on the timing that ships. */
function election() {
  const store = { lease: undefined, version: 0 };
  const serve = ({ method, body }) => {
    if (method !== 'POST' && store.lease === undefined) throw new ApiError(404, 'NotFound', 'not found');
    if (method === 'GET') return store.lease;
    if (body.metadata.resourceVersion !== store.lease?.metadata.resourceVersion)
      throw new ApiError(409, 'Conflict', 'conflict');
    return (store.lease = { ...body, metadata: { ...body.metadata, resourceVersion: String(++store.version) } });
  };
  async function join(identity) {
    const member = { log: [], link: (request, serve) => serve(request) };
    member.elector = new LeaderElector(
      { request: async (request) => member.link(request, serve) },
      {
        namespace: 'a',
        name: 'lock',
        identity,
        onStarted: () => member.log.push('started'),
        onStopped: () => member.log.push('stopped'),
        onError: () => undefined,
      },
    );
    member.elector.start();
    await advance(10);
    return member;
  }
  return { store, join };
}

const down = () => {
  throw new TransportError('network', 'down');
};

test('one leads for as long as it renews, and hands over within 3 s of stopping', async () => {
  const { store, join } = election();
  const [a, b] = [await join('a'), await join('b')];
  await advance(120_000);
  expect([a.log, b.log]).toEqual([['started'], []]);
  await a.elector.stop();
  await advance(1500);
  expect([a.log, b.log]).toEqual([['started', 'stopped'], ['started']]);
  expect(store.lease.spec).toMatchObject({ holderIdentity: 'b', leaseTransitions: 1, leaseDurationSeconds: 15 });
});

test('a leader that is cut off stops well before its successor starts, and can lead again', async () => {
  const { join } = election();
  const [a, b] = [await join('a'), await join('b')];
  await advance(2000);
  a.link = down;
  await advance(10_000);
  expect(a.log).toEqual(['started', 'stopped']);
  await advance(4900);
  expect(b.log).toEqual([]);
  await advance(2200);
  expect(b.log).toEqual(['started']);
  a.link = (request, serve) => serve(request);
  await b.elector.stop();
  await advance(1500);
  expect(a.log).toEqual(['started', 'stopped', 'started']);
});

test('a thawed leader knows before any timer fires, and begins a new term', async () => {
  const a = await election().join('a');
  jest.setSystemTime(Date.now() + 11_000);
  expect(a.elector.isLeader()).toBe(false);
  await advance(2000);
  expect(a.log).toEqual(['started', 'stopped', 'started']);
});

test('lost replies to its own writes do not end a term', async () => {
  const a = await election().join('a');
  let writes = 0;
  a.link = (request, serve) => {
    const reply = serve(request);
    return request.method === 'PUT' && ++writes % 3 > 0 ? down() : reply;
  };
  await advance(60_000);
  expect(writes).toBeGreaterThan(20);
  expect(a.log).toEqual(['started']);
});

test('a slow renewal counts from when it was sent', async () => {
  const a = await election().join('a');
  a.link = (request, serve) => {
    a.link = down;
    const reply = serve(request);
    return new Promise((resolve) => setTimeout(resolve, 2900, reply));
  };
  await advance(11_900);
  expect(a.elector.isLeader()).toBe(true);
  await advance(200);
  expect(a.elector.isLeader()).toBe(false);
});

test('deleting the Lease does not make two leaders', async () => {
  const { store, join } = election();
  const [a, b] = [await join('a'), await join('b')];
  store.lease = undefined;
  await advance(60_000);
  expect([a.log, b.log]).toEqual([['started'], []]);
});

test("a leader that finds another holder steps down, and leaves the other's lease alone", async () => {
  const { store, join } = election();
  const a = await join('a');
  store.lease = { metadata: { resourceVersion: 'other' }, spec: { holderIdentity: 'b', leaseDurationSeconds: 15 } };
  await advance(3500);
  expect(a.log).toEqual(['started', 'stopped']);
  await a.elector.stop();
  expect(store.lease.spec.holderIdentity).toBe('b');
});
