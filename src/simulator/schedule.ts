/** Lays a scaler's schedules over a trace. */
import { openWindowsAt } from '../api/schedule/open-windows.ts';
import { boundsOf } from '../api/settings.ts';
import type { ScalerSpec } from '../api/spec.ts';
import { timestamp } from '../api/status.ts';
import { dateOf } from '../traces/time-column.ts';
import { quoted, type Trace } from '../traces/trace.ts';
import type { Policy } from './policy.ts';

export function scheduleOver(trace: Trace, spec: ScalerSpec): Pick<Policy, 'boundsAt'> & { notes: string[] } {
  const { schedules = [] } = spec;
  if (schedules.length === 0) return { notes: [] };
  const startMs = dateOf(trace);
  if (startMs === undefined) return { notes: ['The trace has no dates, so spec.schedules is left out.'] };

  const boundsAt: Policy['boundsAt'] = (traceMs) => {
    const { open, untilMs } = openWindowsAt(schedules, startMs + traceMs);
    return { ...boundsOf(spec, open), untilMs: untilMs - startMs };
  };
  const endMs = trace.timesMs.at(-1) ?? startMs;
  const missed = schedules.filter((window) => {
    const { open, untilMs } = openWindowsAt([window], startMs);
    return open.length === 0 && untilMs >= endMs;
  });
  const notes = [
    `Only depas follows spec.schedules. The trace begins at ${timestamp(startMs)}: times with no zone are read as UTC.`,
  ];
  if (missed.length > 0)
    notes.push(`Never open during the trace: ${missed.map(({ name }) => quoted(name)).join(', ')}.`);
  return { boundsAt, notes };
}
