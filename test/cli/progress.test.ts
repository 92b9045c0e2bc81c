import { expect, test } from '@jest/globals';
import { startProgress } from '../../src/cli/progress.ts';

function run(isTTY: boolean, updates: [timeMs: number, done: number][]) {
  const writes: string[] = [];
  let nowMs = 0;
  const progress = startProgress({ isTTY, write: (text) => writes.push(text) }, 'Tuning', 100, () => nowMs);
  for (const [timeMs, done] of updates) {
    nowMs = timeMs;
    progress.update(done);
  }
  progress.finish();
  return writes;
}

test('quick work shows nothing', () => {
  expect(run(true, [[400, 100]])).toEqual([]);
});

test('a terminal gets a bar that is redrawn sparingly and then removed', () => {
  const writes = run(true, [
    [1000, 25],
    [1010, 26],
    [2000, 50],
  ]);
  expect(writes).toEqual([
    '\r\x1b[KTuning [######------------------] 25%, 3 s left',
    '\r\x1b[KTuning [############------------] 50%, 2 s left',
    '\r\x1b[K',
  ]);
});

test('a log gets a plain line every few seconds', () => {
  const writes = run(false, [
    [1000, 0],
    [5000, 0],
    [6000, 10],
    [10_000, 50],
  ]);
  expect(writes).toEqual(['Tuning: 0%\n', 'Tuning: 50%, 10 s left\n']);
});
