/** What Linux has counted of a process, all its threads included. */
import { readFileSync } from 'node:fs';

/** USER_HZ is 100 on every architecture that Node supports. */
const TICK_MS = 10;

/** User and system time. */
export function cpuMsOf(pid: number): number {
  const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  // The name, in brackets, may hold spaces. utime and stime are the 12th and 13th fields after it.
  const [user, system] = stat
    .slice(stat.lastIndexOf(')') + 2)
    .split(' ')
    .slice(11);
  return (Number(user) + Number(system)) * TICK_MS;
}

export interface Memory {
  /** The most resident memory that it has had since it started. */
  readonly peakBytes: number;
  /** What is resident now of mapped files, which is mostly its program. The kernel can drop these pages. */
  readonly fileBytes: number;
}

export function memoryOf(pid: number): Memory {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const bytes = (field: string): number => Number(new RegExp(`^${field}:\\s*(\\d+) kB`, 'm').exec(status)?.[1]) * 1024;
  return { peakBytes: bytes('VmHWM'), fileBytes: bytes('RssFile') };
}
