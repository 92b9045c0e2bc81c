import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { messageOf } from '../src/message-of.ts';

export interface Patience<Value> {
  /** Accepts the probe's value. By default anything but `false` will do. */
  readonly until?: (value: Value) => boolean;
  /** Completes "Waited 60 s for …". */
  readonly what?: string;
  readonly timeoutSeconds?: number;
  /** Ends the wait early, with the signal's reason. */
  readonly signal?: AbortSignal;
}

const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 250;

/** Calls the probe until it returns an accepted value without throwing. A failure reports the last value or error. */
export async function eventually<Value>(
  probe: () => Value | Promise<Value>,
  { until = (value) => value !== false, what = 'a condition', timeoutSeconds = 90, signal }: Patience<Value> = {},
): Promise<Value> {
  // Made here so that its stack names the caller.
  const failure = new Error(`Waited ${timeoutSeconds} s for ${what}.`);
  const deadlineMs = performance.now() + timeoutSeconds * 1000;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    signal?.throwIfAborted();
    let describeLast: () => string;
    try {
      const value = await probe();
      if (until(value)) return value;
      describeLast = () => `Last value: ${inspect(value, { depth: 6 })}`;
    } catch (error) {
      describeLast = () => `Last error: ${messageOf(error)}`;
    }
    if (performance.now() >= deadlineMs) {
      failure.message += ` ${describeLast()}`;
      throw failure;
    }
    await sleep(pauseMs);
  }
}
