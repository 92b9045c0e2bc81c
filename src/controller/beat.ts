import { mixSeed } from '../decision/random.ts';

/** A number in [0, 1) that depends only on the text. */
export function phaseOf(text: string): number {
  return mixSeed(...Buffer.from(text)) / 2 ** 32;
}

/**
 * When the cycle after the one at `lastMs` is due. A namespace's scalers keep a common beat, so that one list
 * of metrics serves them all, and namespaces are spread over the period. A scaler that is off the beat joins it
 * by waiting up to half a period longer, never by running early.
 */
export function nextCycleMs(lastMs: number, periodMs: number, namespace: string): number {
  const phaseMs = Math.floor(phaseOf(namespace) * periodMs);
  const beatMs = phaseMs + periodMs * Math.ceil((lastMs + periodMs - phaseMs) / periodMs);
  return Math.min(beatMs, lastMs + 1.5 * periodMs);
}
