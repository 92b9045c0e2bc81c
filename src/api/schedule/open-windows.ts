/** Which windows are open. That depends on the clock alone, so a restart or an outage misses nothing. */
import { DAY_MS } from '../../decision/target/forecast.ts';
import { firstInstantOf, wallTimeAt } from './wall-clock.ts';
import { DAYS, type WindowSpec } from './window-spec.ts';

export interface OpenWindows {
  readonly open: readonly WindowSpec[];
  /** When a window next opens or closes. Infinity if none ever will. */
  readonly untilMs: number;
}

interface Span {
  readonly fromMs: number;
  readonly untilMs: number;
}

const NEVER: Span = { fromMs: Infinity, untilMs: Infinity };
const NONE: OpenWindows = { open: [], untilMs: Infinity };

/** For each list of windows, the last answer and the one that follows it, which the status also asks for. */
const answers = new WeakMap<readonly WindowSpec[], (OpenWindows & Span)[]>();

export function openWindowsAt(windows: readonly WindowSpec[] | undefined, nowMs: number): OpenWindows {
  if (windows === undefined) return NONE;
  const known = answers.get(windows) ?? [];
  const cached = known.find(({ fromMs, untilMs }) => fromMs <= nowMs && nowMs < untilMs);
  if (cached) return cached;

  const spans = windows.map((window) => ({ window, ...spanOf(window, nowMs) }));
  const answer = {
    open: spans.filter(({ fromMs }) => fromMs <= nowMs).map(({ window }) => window),
    fromMs: nowMs,
    untilMs: Math.min(...spans.map(({ fromMs, untilMs }) => (fromMs <= nowMs ? untilMs : fromMs))),
  };
  answers.set(windows, [...known.slice(-1), answer]);
  return answer;
}

/** The window's present opening, or else its next. */
function spanOf(window: WindowSpec, nowMs: number): Span {
  const { from, until = '', start = '', end = '', days = DAYS, timeZone = 'UTC' } = window;
  if (from !== undefined) {
    const untilMs = Date.parse(until);
    return nowMs < untilMs ? { fromMs: Date.parse(from), untilMs } : NEVER;
  }
  if (start === end && new Set(days).size === DAYS.length) return { fromMs: -Infinity, untilMs: Infinity };

  // Day 0, the first of 1970, was a Thursday.
  const opensOn = (day: number): boolean => days.some((name) => DAYS.indexOf(name) === (((day + 3) % 7) + 7) % 7);
  const instantOf = (day: number, time: string): number =>
    firstInstantOf(day * DAY_MS + Date.parse(`1970-01-01T${time}Z`), timeZone);
  for (let day = Math.floor(wallTimeAt(nowMs, timeZone) / DAY_MS) - 1; ; day++) {
    if (!opensOn(day)) continue;
    let endDay = end > start ? day : day + 1;
    // Openings of 24 hours on days in a row are one opening.
    while (start === end && opensOn(endDay)) endDay++;
    const span = { fromMs: instantOf(day, start), untilMs: instantOf(endDay, end) };
    if (span.untilMs > Math.max(nowMs, span.fromMs)) return span;
  }
}
