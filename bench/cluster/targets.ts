import { formatTable } from '../../src/cli/table.ts';
import type { Run } from './measure.ts';
import type { AutoscalerName } from './scenarios.ts';

type Figure = (run: Run) => number | undefined;

const requests: Figure = ({ windows }) => windows.at(-1)?.requestsPerPass;
const cpuPerPass: Figure = ({ windows }) => windows.at(-1)?.cpuMsPerPass;
const cpu: Figure = ({ windows }) => windows.at(-1)?.millicores;
const step: Figure = ({ stepSeconds }) => stepSeconds;
const megabytes: Figure = ({ peakBytes }) => peakBytes / 1e6;
const ownMemory: Figure = ({ peakBytes, fileBytes }) => peakBytes - fileBytes;
const stallSeconds: Figure = ({ punctuality }) => punctuality && punctuality.longestStallMs / 1000;
const latePercent: Figure = ({ punctuality }) => punctuality && (100 * punctuality.lateCycles) / punctuality.cycles;
const statusLag: Figure = ({ statusLagSeconds }) => statusLagSeconds;
const requestRate: Figure = ({ peakRequestsPerSecond }) => peakRequestsPerSecond;

/** Each target with its verdict. One whose runs are missing is listed as not measured. */
export function formatTargets(runs: readonly Run[]): string {
  const of = (figure: Figure, name: string, who: AutoscalerName = 'depas'): number => {
    const run = runs.find(({ scenario, autoscaler }) => scenario.name === name && autoscaler === who);
    return (run && figure(run)) ?? NaN;
  };
  const beside = (figure: Figure, hpa: AutoscalerName): number => of(figure, '1000') / of(figure, '1000', hpa);
  const growth = (figure: Figure, name: string): number => of(figure, name) / of(figure, 'replay-500');

  const targets: [what: string, value: number, most: number][] = [
    ["1,000 scalers: requests per pass, over the HPA's", beside(requests, 'HPA'), 0.1],
    ["1,000 scalers: step, over the HPA's", beside(step, 'HPA'), 0.25],
    ["1,000 scalers: step, over the tuned HPA's", beside(step, 'tuned HPA'), 1.1],
    ["1,000 scalers: CPU per pass, over the tuned HPA's", beside(cpuPerPass, 'tuned HPA'), 0.5],
    ["1,000 scalers: peak memory, over the HPA's", beside(megabytes, 'HPA'), 1],
    ['1,000 scalers: the same, less mapped files', beside(ownMemory, 'HPA'), 1],
    ['1,000 scalers: % of cycles over 1 s late', of(latePercent, '1000'), 1],
    ['5,000 scalers: % of cycles over 1 s late', of(latePercent, 'replay-5000'), 1],
    ['5,000 scalers: peak MB', of(megabytes, 'replay-5000'), 300],
    ['5,000 scalers: from a scale write to its status, s', of(statusLag, 'replay-5000'), 60],
    // A tenth of the lease's renewal deadline.
    ['5,000 scalers: longest stall, s', of(stallSeconds, 'replay-5000'), 1],
    // 400 a second, a burst of 800 over ten seconds, and the lease and watches, which do not queue.
    ['5,000 scalers: requests a second', of(requestRate, 'replay-5000'), 400 + 80 + 2],
    ['Ten times the scalers and pods: CPU', growth(cpu, 'replay-5000'), 12],
    ['Ten times the pods: CPU', growth(cpu, 'replay-pods'), 12],
    ['Nine untargeted pods to each targeted: CPU', growth(cpu, 'replay-untargeted'), 1.25],
    ['Nine untargeted pods to each targeted: memory', growth(megabytes, 'replay-untargeted'), 1.25],
  ];
  const rows = targets.map(([what, value, most]) =>
    Number.isNaN(value)
      ? [what, String(most), '-', 'not measured']
      : [what, String(most), value.toPrecision(3), value <= most ? 'met' : 'MISSED'],
  );
  return formatTable([['TARGET', 'AT MOST', 'MEASURED', 'VERDICT'], ...rows]);
}
