/**
 * A sliding maximum or minimum of demand, on a clock that runs only while demand is observed. So neither a
 * restart nor an outage fills a window or ages what is in it.
 */
export interface Window {
  readonly clockMs: number;
  /** How much of the window has been observed. */
  readonly filledMs: number;
  /** The wall time of the last cycle that observed all of the demand. */
  readonly observedAtMs?: number;
  /** Oldest first. An entry that a newer one outranks can never govern again, and is dropped. */
  readonly entries: readonly { readonly clockMs: number; readonly pods: number }[];
}

export interface WindowRules {
  readonly keeps: 'highest' | 'lowest';
  readonly lengthMs: number;
  readonly periodMs: number;
}

export const EMPTY_WINDOW: Window = { clockMs: 0, filledMs: 0, entries: [] };

/** Adds a cycle's demand. A cycle that saw only a part of the demand is remembered but does not run the clock. */
export function observe(
  window: Window,
  rules: WindowRules,
  cycle: { readonly nowMs: number; readonly pods: number; readonly complete: boolean },
): Window {
  const { nowMs, pods, complete } = cycle;
  const gapMs = complete && window.observedAtMs !== undefined ? Math.max(0, nowMs - window.observedAtMs) : 0;
  // A longer gap means missed or failed cycles, and a sample speaks for one period only.
  const observedMs = gapMs <= 1.5 * rules.periodMs ? gapMs : rules.periodMs;
  const clockMs = window.clockMs + observedMs;
  const entries = window.entries.filter(
    (entry) =>
      clockMs - entry.clockMs < rules.lengthMs && (rules.keeps === 'highest' ? entry.pods > pods : entry.pods < pods),
  );
  if (entries.at(-1)?.clockMs !== clockMs) entries.push({ clockMs, pods });
  return {
    clockMs,
    filledMs: Math.min(window.filledMs + observedMs, rules.lengthMs),
    observedAtMs: complete ? nowMs : window.observedAtMs,
    entries,
  };
}

/** The window's highest or lowest demand, once all of the window has been observed. */
export function stabilized(window: Window, rules: WindowRules): number | undefined {
  return window.filledMs >= rules.lengthMs ? window.entries[0]?.pods : undefined;
}
