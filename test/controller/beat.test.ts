import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { isRefreshDue } from '../../src/controller/report/status-timing.ts';
import { nextCycleMs } from '../../src/controller/beat.ts';

const time = fc.nat(1e9);
const period = fc.integer({ min: 1, max: 600 }).map((seconds) => seconds * 1000);

test('cycles are never closer than a period, and two scalers of a namespace share a beat after two', () => {
  const property = fc.property(time, time, period, fc.string(), (a, b, periodMs, namespace) => {
    const next = (lastMs) => nextCycleMs(lastMs, periodMs, namespace);
    expect(next(a) - a).toBeGreaterThanOrEqual(periodMs);
    expect(next(a) - a).toBeLessThanOrEqual(1.5 * periodMs);
    expect(Math.abs(next(next(a)) - next(next(b))) % periodMs).toBe(0);
    expect(next(next(next(a))) - next(next(a))).toBe(periodMs);
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  [15, 4],
  [25, 3],
  [300, 1],
])('with a period of %d s, an unchanged status is written every %d cycles', (periodSeconds, every) => {
  const turns = Array.from({ length: 12 }, (_, cycle) => cycle).filter((cycle) =>
    isRefreshDue('shop/web', cycle, periodSeconds),
  );
  expect(turns).toEqual(Array.from({ length: 12 / every }, (_, turn) => turns[0] + turn * every));
});
