import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { WatchCache } from '../../src/kube/watch/watch-cache.ts';
import { eventually } from '../support/eventually.ts';
import { atEnd, mockServer, status } from './mock-server.ts';

afterEach(() => void jest.restoreAllMocks());

const pod = (name, value = 1, namespace = 'a') => ({ metadata: { name, namespace, resourceVersion: '7' }, value });
const listOf = (items, more) => ({ metadata: { resourceVersion: '5', continue: more }, items });

/** A started cache. A test sets `world.list` to answer lists, and writes to the watches itself. */
async function watching(items, options = {}) {
  const world = { list: () => listOf(items), lists: [], watches: [], changes: [], errors: [], keep: () => true };
  const { client } = await mockServer((request) => {
    if (!request.query.watch) return (world.lists.push(request), world.list(request));
    world.watches.push(request);
    return void request.response.flushHeaders();
  });
  const cache = new WatchCache(client, {
    resource: { group: '', version: 'v1', plural: 'pods' },
    namespaces: [],
    trim: (raw) => (world.keep(raw) ? { text: `${raw.metadata.name}=${raw.value}` } : undefined),
    onChange: (current, previous) => world.changes.push(`${previous?.text ?? ''}>${current?.text ?? ''}`),
    onError: (error) => world.errors.push(error),
    ...options,
  });
  atEnd(() => cache.stop());
  cache.start();
  return Object.assign(world, {
    cache,
    texts: () => [...cache.values()].map(({ text }) => text).sort(),
    send: (type, object) => world.watches.at(-1).response.write(`${JSON.stringify({ type, object })}\n`),
    becomes: (kind) => eventually(() => cache.health().kind === kind),
  });
}

test('is loading until its list is done and its watch is open, then follows events', async () => {
  const world = await watching([pod('x'), pod('y')]);
  expect(world.cache.health()).toEqual({ kind: 'loading' });
  await world.cache.settled();
  expect(world.cache.health('a')).toEqual({ kind: 'fresh' });
  world.send('MODIFIED', pod('x', 2));
  world.send('DELETED', pod('y'));
  await eventually(() => world.changes.length >= 4);
  expect(world.changes).toEqual(['>x=1', '>y=1', 'x=1>x=2', 'y=1>']);
  expect([world.cache.size, world.cache.get('a', 'x')]).toEqual([1, { text: 'x=2' }]);
});

test('a routine reconnect resumes from the bookmark and stays fresh; a silent watch does not', async () => {
  const healths = [];
  let health = () => undefined;
  const world = await watching([], { watchSeconds: 0, onEvent: (what) => healths.push([what, health()]) });
  health = () => world.cache.health().kind;
  await world.cache.settled();
  world.send('BOOKMARK', { metadata: { resourceVersion: '99' } });
  setTimeout(() => world.watches[0].response.end(), 600);
  await eventually(() => world.lists.length >= 2);
  expect(world.watches.slice(0, 2).map(({ query }) => query.resourceVersion)).toEqual(['5', '99']);
  expect(healths.slice(2, 4)).toEqual([
    ['watch', 'fresh'],
    ['list', 'stale'],
  ]);
  expect(world.errors).toMatchObject([{ kind: 'timeout' }]);
});

test('a watch that the server ends in a burst of events is resumed, with no new list', async () => {
  const world = await watching([]);
  await world.cache.settled();
  world.send('ADDED', pod('x'));
  world.watches[0].response.end();
  await eventually(() => world.watches.length >= 2);
  expect([world.watches[1].query.resourceVersion, world.lists.length, world.errors]).toEqual(['7', 1, []]);
});

test.each([
  ['a reset', (world) => world.watches[0].socket.destroy()],
  ['a 410', (world) => world.send('ERROR', { kind: 'Status', code: 410 })],
  ['garbage', (world) => world.watches[0].response.write('<html>\n')],
  ['an event without an object', (world) => world.send('ADDED')],
  [
    'a freeze',
    (world) => {
      const { now } = Date;
      jest.spyOn(Date, 'now').mockImplementation(() => now() + 6000);
      expect(world.cache.health().kind).toBe('stale');
    },
  ],
])('after %s it is stale until a new list has shown what was missed', async (_, fault) => {
  const world = await watching([pod('same'), pod('changed'), pod('deleted')]);
  await world.cache.settled();
  world.changes.length = 0;
  let healthDuringList;
  world.list = () => {
    healthDuringList = world.cache.health().kind;
    return listOf([pod('same'), pod('changed', 2), pod('added')]);
  };
  fault(world);
  await eventually(() => world.watches.length >= 2);
  await world.becomes('fresh');
  expect(healthDuringList).toBe('stale');
  expect(world.changes).toEqual(['changed=1>changed=2', '>added=1', 'deleted=1>']);
});

test.each([
  [
    'fails on its second page',
    (request) => (request.query.continue ? status(request, 410) : listOf([pod('x')], 'more')),
  ],
  ['is not a list', () => ({ kind: 'Status' })],
])('a list that %s deletes nothing', async (_, list) => {
  const world = await watching([pod('x'), pod('y')]);
  await world.cache.settled();
  world.list = list;
  world.watches[0].socket.destroy();
  await eventually(() => world.lists.filter(({ query }) => !query.continue).length >= 3);
  expect([world.cache.health().kind, world.texts()]).toEqual(['stale', ['x=1', 'y=1']]);
});

test('a list of 50,000 is watched from its first page on, and outlives a page that fails', async () => {
  const world = await watching([]);
  world.list = async (request) => {
    if (world.lists.length === 250) return status(request, 504);
    const { query } = request;
    const from = Number(query.continue ?? 0);
    const to = from + Number(query.limit);
    // By its last page, it is too late to begin a watch from the list's version.
    if (to === 50_000) {
      await eventually(() => world.watches.length > 0);
      world.send('DELETED', pod('p0'));
      world.send('DELETED', pod('p49998'));
      world.send('MODIFIED', pod('p49999', 2));
      await eventually(() => world.cache.get('a', 'p49999') !== undefined);
      world.healthBeforeEnd = world.cache.health().kind;
    }
    const items = Array.from({ length: to - from }, (_, index) => pod(`p${from + index}`));
    return listOf(items, to < 50_000 ? String(to) : undefined);
  };
  await world.cache.settled();
  expect([world.healthBeforeEnd, world.cache.health().kind, world.errors]).toEqual(['loading', 'fresh', []]);
  expect([world.cache.size, world.cache.get('a', 'p49999').text]).toEqual([49_998, 'p49999=2']);
  expect([world.watches[0].query.resourceVersion, world.lists.length]).toEqual(['5', 501]);
});

test('a later list does not delete what the watch brought back meanwhile', async () => {
  const world = await watching([pod('back'), pod('gone')]);
  await world.cache.settled();
  world.list = async ({ query }) => {
    if (!query.continue) return listOf([], 'more');
    await eventually(() => world.watches.length === 2);
    world.send('ADDED', pod('back', 2));
    await eventually(() => world.texts().includes('back=2'));
    return listOf([]);
  };
  world.watches[0].socket.destroy();
  await eventually(() => world.cache.size < 2);
  expect(world.texts()).toEqual(['back=2']);
});

test('a forbidden namespace is stale alone, and recovers unaided', async () => {
  const world = await watching([], { namespaces: ['a', 'b'] });
  world.list = (request) => (request.path.includes('/b/') ? status(request, 403) : listOf([pod('x')]));
  await world.cache.settled();
  expect(['a', 'b', 'unwatched', undefined].map((name) => world.cache.health(name).kind)).toEqual([
    'fresh',
    'stale',
    'stale',
    'stale',
  ]);
  expect(world.cache.health('b').error.status).toBe(403);
  world.list = () => listOf([pod('y', 1, 'b')]);
  await world.becomes('fresh');
  expect(world.texts()).toEqual(['x=1', 'y=1']);
});

test('an object that cannot be trimmed affects no other', async () => {
  const world = await watching([pod('bad'), pod('good')]);
  world.keep = (raw) => raw.metadata.name === 'good' || raw.no.such;
  await world.cache.settled();
  expect([world.cache.health().kind, world.texts(), world.errors.length]).toEqual(['fresh', ['good=1'], 1]);
});

test('stopping closes the watch without an error', async () => {
  const world = await watching([]);
  await world.cache.settled();
  world.cache.stop();
  await eventually(() => world.watches[0].socket.destroyed);
  expect([world.cache.health().kind, world.errors, world.lists.length]).toEqual(['stale', [], 1]);
});

describe('backfill', () => {
  /** A cache that kept nothing, and now keeps all. */
  async function widened(items) {
    const world = await watching(items);
    world.keep = () => false;
    await world.cache.settled();
    world.keep = () => true;
    return world;
  }

  /** Holds the next list, and answers later ones with `later`. */
  function holdNextList(world, later) {
    return new Promise((arrived) => {
      world.list = () => {
        world.list = () => listOf(later);
        return new Promise((reply) => arrived((items) => reply(listOf(items))));
      };
    });
  }

  test('one selector narrows the list, a burst becomes one list, and remove undoes it', async () => {
    const world = await widened([pod('x'), pod('y')]);
    await world.cache.backfill('a', 'app=x');
    await Promise.all(['app=x', 'app=y', 'app=z'].map((selector) => world.cache.backfill('a', selector)));
    expect(world.lists.slice(1).map(({ path, query }) => [path, query.labelSelector])).toEqual([
      ['/api/v1/namespaces/a/pods', 'app=x'],
      ['/api/v1/namespaces/a/pods', undefined],
    ]);
    world.cache.remove(({ text }) => text === 'x=1');
    expect(world.changes).toEqual(['>x=1', '>y=1', 'x=1>']);
  });

  test('watch events seen meanwhile win', async () => {
    const world = await widened([]);
    const held = holdNextList(world, []);
    const done = world.cache.backfill('a');
    const reply = await held;
    world.send('DELETED', pod('deleted'));
    world.send('MODIFIED', pod('changed', 2));
    await eventually(() => world.cache.size === 1);
    reply([pod('deleted'), pod('changed'), pod('quiet')]);
    await done;
    expect(world.texts()).toEqual(['changed=2', 'quiet=1']);
  });

  test('does not bring back what was deleted while the watch was broken', async () => {
    const world = await widened([]);
    const held = holdNextList(world, [pod('kept')]);
    const done = world.cache.backfill('a');
    const reply = await held;
    world.watches[0].socket.destroy();
    await eventually(() => world.watches.length >= 2);
    reply([pod('deleted'), pod('kept')]);
    await done;
    expect(world.texts()).toEqual(['kept=1']);
  });

  test('a failure is thrown, and does not spoil the next', async () => {
    const world = await widened([]);
    world.list = (request) => status(request, 500);
    await expect(world.cache.backfill('a')).rejects.toMatchObject({ status: 500 });
    world.list = () => listOf([pod('x')]);
    await world.cache.backfill('a');
    expect(world.texts()).toEqual(['x=1']);
  });
});
