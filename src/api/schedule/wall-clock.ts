/** A zone's wall clock. A wall time is written as the milliseconds at which a clock in UTC shows the same. */
import { DAY_MS } from '../../decision/target/forecast.ts';

/** Intl also takes offsets, in some versions of Node, and abbreviations that mislead: its BST is Bangladesh. */
const NOT_IANA = /^([^a-z]|(?!UTC|UCT|GMT|[CEMW]ET|[EHM]ST|PRC|RO[CK])[a-z]{3}$)/i;

/** A format is slow to make and large, so all scalers share one for each zone. */
const formats = new Map<string, Intl.DateTimeFormat>();

function formatOf(timeZone: string): Intl.DateTimeFormat {
  const key = timeZone.toLowerCase();
  const format = formats.get(key) ?? new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  formats.set(key, format);
  return format;
}

export function isTimeZone(name: string): boolean {
  try {
    return !NOT_IANA.test(name) && Number.isFinite(wallTimeAt(0, name));
  } catch {
    return false;
  }
}

export function wallTimeAt(instantMs: number, timeZone: string): number {
  if (timeZone === 'UTC') return instantMs;
  const [, sign, hours = 0, minutes = 0] = /GMT([+−-])(\d+):(\d+)/.exec(formatOf(timeZone).format(instantMs)) ?? [];
  return instantMs + (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

/**
 * The first instant at which the clock shows this time or a later one. So a time that summer time repeats comes once,
 * one that it skips comes with the jump, and a later wall time never comes earlier.
 */
export function firstInstantOf(wallMs: number, timeZone: string): number {
  const byOffsetAt = (instantMs: number): number => wallMs - (wallTimeAt(instantMs, timeZone) - instantMs);
  const byOldOffset = byOffsetAt(wallMs - DAY_MS);
  if (wallTimeAt(byOldOffset, timeZone) === wallMs) return byOldOffset;
  let instantMs = byOffsetAt(wallMs + DAY_MS);
  while (wallTimeAt(instantMs, timeZone) < wallMs) instantMs += 60_000;
  return instantMs;
}
