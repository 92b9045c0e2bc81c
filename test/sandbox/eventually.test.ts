import { expect, test } from '@jest/globals';
import { eventually } from '../support/eventually.ts';

test('returns the first value that is accepted', async () => {
  let calls = 0;
  expect(await eventually(() => ++calls, { until: (value) => value === 3 })).toBe(3);
});

test('tries again after false or an error', async () => {
  let calls = 0;
  await eventually(() => ++calls > 1 && expect(calls).toBe(3));
  expect(calls).toBe(3);
});

test('reports what it waited for, and the last value', async () => {
  const wait = eventually(() => ({ replicas: 4 }), { until: () => false, what: 'growth', timeoutSeconds: 0 });
  await expect(wait).rejects.toThrow('Waited 0 s for growth. Last value: { replicas: 4 }');
});

test('reports the last error', async () => {
  const wait = eventually(() => Promise.reject(new Error('refused')), { timeoutSeconds: 0 });
  await expect(wait).rejects.toThrow('Last error: refused');
});
