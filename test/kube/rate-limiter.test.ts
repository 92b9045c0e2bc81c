import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { RateLimiter } from '../../src/kube/http/rate-limiter.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

test('admits the burst at once, and then the rate', () => {
  const limiter = new RateLimiter(10, 5);
  let started = 0;
  for (let i = 0; i < 100; i++) limiter.acquire('normal', 'pods', () => started++);
  expect(started).toBe(5);
  jest.advanceTimersByTime(2050);
  expect(started).toBe(25);
});

test('goes by priority, then by arrival, and spends nothing on a request that has left', () => {
  const limiter = new RateLimiter(10, 1);
  const order = [];
  const enter = (priority, name) => limiter.acquire(priority, 'pods', () => order.push(name));
  enter('low', 'first');
  enter('low', 'status');
  enter('normal', 'read');
  enter('high', 'gone')();
  enter('high', 'scale 1');
  enter('high', 'scale 2');
  jest.advanceTimersByTime(450);
  expect(order).toEqual(['first', 'scale 1', 'scale 2', 'read', 'status']);
});

test('writes that hang never take more slots, and hold up no lower priority', () => {
  const limiter = new RateLimiter(1000, 1000);
  const started = { high: 0, low: 0 };
  const leaves = Array.from({ length: 100 }, () => limiter.acquire('high', 'pods', () => started.high++));
  limiter.acquire('low', 'pods', () => started.low++);
  jest.advanceTimersByTime(60_000);
  expect(started).toEqual({ high: 32, low: 1 });
  leaves[0]();
  expect(started.high).toBe(33);
});
