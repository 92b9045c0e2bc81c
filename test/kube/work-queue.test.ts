import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { WorkQueue } from '../../src/kube/work-queue.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

const advance = (ms) => jest.advanceTimersByTimeAsync(ms);
const taking = (ms) => () => new Promise((resolve) => setTimeout(resolve, ms));

function queueOf(work = async () => undefined) {
  const runs = [];
  const errors = [];
  const handle = (key, latenessMs) => {
    runs.push({ key, atMs: performance.now(), latenessMs });
    return work(key);
  };
  const queue = new WorkQueue(handle, { onError: (key) => errors.push(key), retry: { firstMs: 100, maxMs: 400 } });
  return { queue, runs, errors };
}

const near = (ms) => expect.closeTo(ms, -1);

test('the earliest time wins, and nothing is left afterwards', async () => {
  const { queue, runs } = queueOf();
  for (const atMs of [500, 200, 900]) queue.add('a', atMs);
  await advance(1000);
  expect(runs).toMatchObject([{ key: 'a', atMs: near(200) }]);
  expect([queue.entries.size, queue.running, jest.getTimerCount()]).toEqual([0, 0, 0]);
});

test('a key that is added while it runs waits, and learns how late it is', async () => {
  const { queue, runs } = queueOf(taking(1000));
  queue.add('a');
  await advance(300);
  queue.add('a');
  queue.add('a');
  await advance(5000);
  expect(runs).toMatchObject([{ atMs: 0 }, { atMs: near(1000), latenessMs: near(700) }]);
});

test('a handler can schedule its own next run', async () => {
  const { queue, runs } = queueOf(async (key) => queue.add(key, performance.now() + 1000));
  queue.add('a');
  await advance(3500);
  expect(runs).toHaveLength(4);
});

test('hung work delays no other key, and the event loop turns between slices', async () => {
  const { queue } = queueOf(() => new Promise(() => undefined));
  for (let key = 0; key < 1000; key++) queue.add(key);
  let depthAtNextTurn;
  setImmediate(() => (depthAtNextTurn = queue.depth));
  await advance(100);
  expect(depthAtNextTurn).toBeGreaterThan(900);
  expect([queue.running, queue.depth]).toEqual([1000, 0]);
});

test('a slice that waited for a busy event loop starts more keys', async () => {
  const { queue } = queueOf(() => new Promise(() => undefined));
  for (let key = 0; key < 1000; key++) queue.add(key);
  const busy = jest.spyOn(performance, 'now').mockReturnValue(performance.now() + 20);
  let runningAtNextTurn;
  setImmediate(() => (runningAtNextTurn = queue.running));
  await advance(100);
  busy.mockRestore();
  expect(runningAtNextTurn).toBe(256);
});

test('beyond a limit on running keys, the rest wait their turn', async () => {
  const started = [];
  const handle = (key) => (started.push(key), taking(1000)());
  const queue = new WorkQueue(handle, { onError: () => undefined, maxRunning: 2 });
  for (const key of 'abcde') queue.add(key);
  await advance(500);
  expect([started.join(''), queue.running, queue.depth]).toEqual(['ab', 2, 3]);
  await advance(1000);
  expect(started.join('')).toBe('abcd');
  await advance(2000);
  expect([started.join(''), queue.running, jest.getTimerCount()]).toEqual(['abcde', 0, 0]);
});

test('a handler that throws is retried ever later, up to the cap', async () => {
  const { queue, runs, errors } = queueOf(() => {
    if (runs.length <= 5) throw new Error('broken');
    return Promise.resolve();
  });
  queue.add('a');
  await advance(10_000);
  expect(errors).toHaveLength(5);
  [100, 200, 400, 400, 400].forEach((ceilingMs, index) => {
    const gapMs = runs[index + 1].atMs - runs[index].atMs;
    expect(gapMs).toBeGreaterThanOrEqual(ceilingMs / 2);
    expect(gapMs).toBeLessThan(ceilingMs + 5);
  });
});

test('a removed key is neither run nor retried', async () => {
  const { queue, runs } = queueOf(() => taking(100)().then(() => Promise.reject(new Error('broken'))));
  queue.add('running');
  queue.add('waiting', 50);
  await advance(10);
  queue.add('due');
  for (const key of ['running', 'waiting', 'due']) queue.remove(key);
  await advance(10_000);
  expect(runs).toMatchObject([{ key: 'running' }]);
});

test('stopping waits for running work and starts no more', async () => {
  const { queue, runs } = queueOf(taking(1000));
  queue.add('a');
  queue.add('b', 500);
  await advance(10);
  const stoppedAtMs = queue.stop().then(() => performance.now());
  queue.add('c');
  await advance(5000);
  expect(await stoppedAtMs).toEqual(near(1000));
  expect(runs).toHaveLength(1);
});
