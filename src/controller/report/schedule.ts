import { openWindowsAt, type OpenWindows } from '../../api/schedule/open-windows.ts';
import { boundsOf } from '../../api/settings.ts';
import type { ScalerSpec } from '../../api/spec.ts';
import { timestamp, type ScheduleStatus } from '../../api/status.ts';

export function scheduleStatus(spec: ScalerSpec, now: OpenWindows): ScheduleStatus | undefined {
  if (spec.schedules === undefined) return undefined;
  const inForce = ({ open }: OpenWindows): Omit<ScheduleStatus, 'next'> => ({
    open: open.map(({ name }) => name),
    ...boundsOf(spec, open),
  });
  if (now.untilMs === Infinity) return inForce(now);
  return {
    ...inForce(now),
    next: { time: timestamp(now.untilMs), ...inForce(openWindowsAt(spec.schedules, now.untilMs)) },
  };
}
