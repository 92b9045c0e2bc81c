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

/** The most resident memory that it has had since it started. */
export function peakBytesOf(pid: number): number {
  return Number(/^VmHWM:\s*(\d+) kB/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]) * 1024;
}
