import { expect, test } from '@jest/globals';
import { afterCount, afterPods } from '../../src/controller/state/memory.ts';
import { recall } from '../../src/controller/state/record.ts';

test('a shrink lasts until its last pod goes, and later churn does not prolong it', () => {
  let memory = recall({ observedGeneration: -1 }, 'uid', 0);
  const lastShrinkAfter = (lastRemovalMs, sparePods) => {
    memory = afterPods(memory, { lastRemovalMs, sparePods }, lastRemovalMs);
    return memory.history.lastShrinkMs;
  };
  ({ memory } = afterCount(memory, 500, 0));
  expect(lastShrinkAfter(500, 0)).toBeUndefined();

  ({ memory } = afterCount(memory, 20, 1000));
  expect(lastShrinkAfter(500, 480)).toBe(1000);
  expect(lastShrinkAfter(2000, 200)).toBe(2000);
  expect(lastShrinkAfter(3000, 0)).toBe(3000);
  expect(lastShrinkAfter(4000, 0)).toBe(3000);

  ({ memory } = afterCount(memory, 10, 5000));
  expect(lastShrinkAfter(6000, 0)).toBe(6000);
});
