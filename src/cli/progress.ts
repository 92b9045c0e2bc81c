import type { Output } from './io.ts';

/** Work that ends sooner shows nothing. */
const QUIET_MS = 500;
const REDRAW_MS = 100;
/** A log gets whole lines, so it gets few. */
const LOG_EVERY_MS = 5000;
const BAR_WIDTH = 24;
const CLEAR_LINE = '\r\x1b[K';

export interface Progress {
  /** Reports how much of the total is done. It needs no timer, so it works inside a busy loop. */
  update(done: number): void;
  /** Removes the bar. Call it before writing anything else, after a failure too. */
  finish(): void;
}

/** A bar that redraws itself on a terminal, and an occasional plain line anywhere else. */
export function startProgress(
  stderr: Output,
  label: string,
  total: number,
  nowMs: () => number = () => performance.now(),
): Progress {
  const startMs = nowMs();
  let nextMs = startMs + (stderr.isTTY ? QUIET_MS : LOG_EVERY_MS);
  let barShown = false;
  return {
    update(done) {
      const timeMs = nowMs();
      if (timeMs < nextMs) return;
      nextMs = timeMs + (stderr.isTTY ? REDRAW_MS : LOG_EVERY_MS);
      const share = total > 0 ? Math.min(1, done / total) : 1;
      const left = share > 0 ? `, ${Math.ceil(((timeMs - startMs) * (1 / share - 1)) / 1000)} s left` : '';
      const state = `${Math.floor(share * 100)}%${left}`;
      const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
      barShown = stderr.isTTY === true;
      stderr.write(barShown ? `${CLEAR_LINE}${label} [${bar}] ${state}` : `${label}: ${state}\n`);
    },
    finish() {
      if (barShown) stderr.write(CLEAR_LINE);
      barShown = false;
    },
  };
}
