import { formatTable } from '../../src/cli/table.ts';
import type { Run, Window } from './measure.ts';

/** Where there is a window for each delay, a cell holds them all. */
const perWindow = (format: (window: Window) => string) => (run: Run) => run.windows.map(format).join(' / ');

const COLUMNS: Readonly<Record<string, (run: Run) => string>> = {
  SCENARIO: ({ scenario }) => scenario.name,
  AUTOSCALER: ({ autoscaler }) => autoscaler,
  'DELAY ms': perWindow(({ delayMs }) => String(delayMs)),
  'PERIOD s': perWindow(({ secondsBetweenPasses }) => secondsBetweenPasses.toFixed(1)),
  'REQUESTS/PASS': perWindow(({ requestsPerPass }) => requestsPerPass.toFixed(3)),
  'CPU ms/PASS': perWindow(({ cpuMsPerPass }) => cpuMsPerPass.toFixed(2)),
  MILLICORES: perWindow(({ millicores }) => millicores.toFixed(1)),
  'START CPU s': ({ startUpCpuMs }) => (startUpCpuMs / 1000).toFixed(1),
  'PEAK MB': ({ peakBytes }) => (peakBytes / 1e6).toFixed(0),
  'LESS FILES': ({ peakBytes, fileBytes }) => ((peakBytes - fileBytes) / 1e6).toFixed(0),
  'STEP s': ({ stepSeconds }) => stepSeconds.toFixed(1),
  'SCALE:STATUS': ({ stepWrites }) => `${stepWrites.scale}:${stepWrites.status}`,
  'STATUS LAG s': ({ statusLagSeconds }) => statusLagSeconds.toFixed(1),
  'PEAK REQUESTS/s': ({ peakRequestsPerSecond }) => peakRequestsPerSecond.toFixed(0),
  'LATE AT START': ({ lateAtStart }) => String(lateAtStart ?? '-'),
  LATE: ({ punctuality: own }) => (own ? `${own.lateCycles} of ${own.cycles}` : '-'),
  'STALL ms': ({ punctuality }) => punctuality?.longestStallMs.toFixed(0) ?? '-',
};

export function formatRuns(runs: readonly Run[]): string {
  return formatTable([Object.keys(COLUMNS), ...runs.map((run) => Object.values(COLUMNS).map((cell) => cell(run)))]);
}
