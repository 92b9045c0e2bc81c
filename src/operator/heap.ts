/**
 * V8 sizes its heap for throughput, by the machine's memory. Left alone, it lets the garbage of the first lists
 * double the operator's footprint for good. These settings are made here so that they hold however Node is started.
 */
import { PerformanceObserver } from 'node:perf_hooks';
import { getHeapSpaceStatistics, setFlagsFromString } from 'node:v8';

/** Holds a page of a list, or a namespace's cycles. The young generation takes two to three times this. */
const SEMI_SPACE_BYTES = 4 * 2 ** 20;
/** How far the old generation may outgrow its live objects before it is collected. V8 allows up to 300%. */
const GROWTH_PERCENT = 15;

export function keepHeapSmall(): void {
  setFlagsFromString(`--heap-growing-percent=${GROWTH_PERCENT}`);
  // Waking other threads for so small a generation costs more than they save.
  setFlagsFromString('--no-parallel-scavenge');

  // --max-semi-space-size is read only as Node starts, so growth is switched off instead, and on again after a shrink.
  // It starts off, because the observer cannot run while the program's modules load.
  let growing: boolean | undefined;
  const allowGrowth = (allowed: boolean): void => {
    if (allowed !== growing) setFlagsFromString(`--semi-space-growth-factor=${allowed ? 2 : 1}`);
    growing = allowed;
  };
  allowGrowth(false);
  new PerformanceObserver(() => allowGrowth(semiSpaceBytes() < 0.75 * SEMI_SPACE_BYTES)).observe({
    entryTypes: ['gc'],
  });
}

function semiSpaceBytes(): number {
  const young = getHeapSpaceStatistics().find(({ space_name }) => space_name === 'new_space');
  return young ? young.space_used_size + young.space_available_size : 0;
}
