import { formatTable } from '../src/cli/table.ts';

/** CPU time, which other work on the machine disturbs less than it does the clock. */
export async function cpuSeconds(work: () => unknown): Promise<number> {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/** Each time beside its ratio to the first. */
export function printTimes(title: string, results: readonly (readonly [string, number])[]): void {
  const first = results[0]?.[1] ?? NaN;
  const rows = results.map(([name, seconds]) => [name, seconds.toFixed(2), (seconds / first).toFixed(1)]);
  console.log(formatTable([[title, 'CPU seconds', 'Ratio'], ...rows]));
}
