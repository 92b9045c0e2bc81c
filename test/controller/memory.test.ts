import { expect, test } from '@jest/globals';
import { noteCount, noteRemovals, recall } from '../../src/controller/state/memory.ts';

test('a shrink lasts until its last pod goes, and later churn does not prolong it', () => {
  const memory = recall({ status: { observedGeneration: -1 } }, 'uid');
  const lastShrinkAfter = (lastRemovalMs, sparePods) => {
    noteRemovals(memory, lastRemovalMs, sparePods);
    return memory.history.lastShrinkMs;
  };
  noteCount(memory, 500, 0);
  expect(lastShrinkAfter(500, 0)).toBeUndefined();

  noteCount(memory, 20, 1000);
  expect(lastShrinkAfter(500, 480)).toBe(1000);
  expect(lastShrinkAfter(2000, 200)).toBe(2000);
  expect(lastShrinkAfter(3000, 0)).toBe(3000);
  expect(lastShrinkAfter(4000, 0)).toBe(3000);

  noteCount(memory, 10, 5000);
  expect(lastShrinkAfter(6000, 0)).toBe(6000);
});
