import type { ScheduleStatus } from '../api/status.ts';

/** The open windows and the next change, as the last check found them. */
export function describeSchedule(schedule: ScheduleStatus | undefined): string[] {
  if (schedule === undefined) return [];
  const { next } = schedule;
  return [`Now: ${inForce(schedule)}.`, next ? `From ${next.time}: ${inForce(next)}.` : 'No change is to come.'];
}

function inForce({ open, minReplicas, maxReplicas }: ScheduleStatus): string {
  const windows = open.length === 0 ? 'no window is' : `${open.join(' and ')} ${open.length === 1 ? 'is' : 'are'}`;
  const count = minReplicas === maxReplicas ? `exactly ${minReplicas}` : `from ${minReplicas} to ${maxReplicas}`;
  return `${windows} open, so the count is ${count}`;
}
