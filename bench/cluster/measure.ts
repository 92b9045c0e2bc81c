import { setTimeout as sleep } from 'node:timers/promises';
import { keyOf } from '../../sandbox/nodes/pod.ts';
import { PERIOD_SECONDS, type AutoscalerName, type Scenario } from './scenarios.ts';
import type { Autoscaler, Punctuality, ServedRequest, Stage } from './stage.ts';
import { cpuMsOf, memoryOf, type Memory } from './usage.ts';

export interface Window {
  readonly delayMs: number;
  readonly secondsBetweenPasses: number;
  readonly requestsPerPass: number;
  readonly cpuMsPerPass: number;
  /** In thousandths of a core. */
  readonly millicores: number;
}

/** One autoscaler's life in one scenario. */
export interface Run extends Memory {
  readonly scenario: Scenario;
  readonly autoscaler: AutoscalerName;
  readonly windows: readonly Window[];
  /** From the step until every workload has been scaled. */
  readonly stepSeconds: number;
  /** The writes of each kind in that time. */
  readonly stepWrites: { readonly scale: number; readonly status: number };
  /** The longest time from a workload's scale write to its scaler's next status write. */
  readonly statusLagSeconds: number;
  /** In the busiest ten seconds. */
  readonly peakRequestsPerSecond: number;
  /** Until every scaler had a status. */
  readonly startUpCpuMs: number;
  /** In the warm-up. Every scaler's first cycle is due at the same moment. */
  readonly lateAtStart?: number;
  /** Its cycles are those after the warm-up, the step's included. */
  readonly punctuality?: Punctuality;
}

const WARM_UP_MS = 2 * PERIOD_SECONDS * 1000;
const BUSIEST_SECONDS = 10;

export async function measure(stage: Stage, scenario: Scenario, name: AutoscalerName, seconds: number): Promise<Run> {
  stage.delayMetrics(scenario.delaysMs[0] ?? 0);
  const autoscaler = await stage.start(name);
  const { pid } = autoscaler.process;
  try {
    const startMs = Date.now();
    await firstWritesMs(autoscaler, scenario, '/status', () => 0);
    const startUpCpuMs = cpuMsOf(pid);
    await sleep(Math.max(0, startMs + WARM_UP_MS - Date.now()));
    const warm = await autoscaler.punctuality?.();

    const windows: Window[] = [];
    for (const delayMs of scenario.delaysMs) {
      stage.delayMetrics(delayMs);
      windows.push({ delayMs, ...(await steady(autoscaler, scenario, seconds)) });
    }

    const stepMs = await Promise.race([stage.demand.step(), autoscaler.process.exited.then(() => Date.now())]);
    const scalesMs = await firstWritesMs(autoscaler, scenario, '/scale', () => stepMs);
    const scaleMsOf = (key: string): number => scalesMs.get(key) ?? NaN;
    const statusesMs = await firstWritesMs(autoscaler, scenario, '/status', scaleMsOf);
    const scaledMs = Math.max(...scalesMs.values());
    const requests = await autoscaler.requests();
    const inStep = requests.filter(({ timeMs }) => timeMs >= stepMs && timeMs <= scaledMs);
    const end = await autoscaler.punctuality?.();
    return {
      scenario,
      autoscaler: name,
      windows,
      stepSeconds: (scaledMs - stepMs) / 1000,
      stepWrites: { scale: writes(inStep, '/scale').length, status: writes(inStep, '/status').length },
      statusLagSeconds: Math.max(...[...statusesMs].map(([key, timeMs]) => timeMs - scaleMsOf(key))) / 1000,
      peakRequestsPerSecond: peakRate(requests),
      startUpCpuMs,
      lateAtStart: warm?.lateCycles,
      punctuality: warm &&
        end && { ...end, cycles: end.cycles - warm.cycles, lateCycles: end.lateCycles - warm.lateCycles },
      ...memoryOf(pid),
    };
  } finally {
    await autoscaler.process.stop('SIGTERM');
  }
}

async function steady(
  autoscaler: Autoscaler,
  { scalers }: Scenario,
  seconds: number,
): Promise<Omit<Window, 'delayMs'>> {
  const read = async (): Promise<{ passes: number; timeMs: number; cpuMs: number }> => ({
    passes: await autoscaler.passes(),
    timeMs: Date.now(),
    cpuMs: cpuMsOf(autoscaler.process.pid),
  });
  const before = await read();
  await sleep(seconds * 1000);
  const after = await read();
  const requests = (await autoscaler.requests()).filter(
    ({ timeMs }) => timeMs >= before.timeMs && timeMs < after.timeMs,
  );
  if (writes(requests, '/scale').length > 0) throw new Error('A workload was scaled under steady load.');

  const passes = after.passes - before.passes;
  const elapsedSeconds = (after.timeMs - before.timeMs) / 1000;
  return {
    secondsBetweenPasses: (elapsedSeconds * scalers) / passes,
    requestsPerPass: requests.length / passes,
    cpuMsPerPass: (after.cpuMs - before.cpuMs) / passes,
    millicores: (after.cpuMs - before.cpuMs) / elapsedSeconds,
  };
}

/** Waits until this subresource has been written for every scaler, and returns when each one's first write came. */
async function firstWritesMs(
  autoscaler: Autoscaler,
  { scalers }: Scenario,
  subresource: string,
  sinceMsOf: (key: string) => number,
): Promise<Map<string, number>> {
  const firstsMs = new Map<string, number>();
  let read = 0;
  const readOn = async (): Promise<number> => {
    const requests = await autoscaler.requests();
    for (const { namespace = '', name = '', timeMs } of writes(requests.slice(read), subresource)) {
      const key = keyOf({ namespace, name });
      if (timeMs >= sinceMsOf(key) && !firstsMs.has(key)) firstsMs.set(key, timeMs);
    }
    read = requests.length;
    return firstsMs.size;
  };
  await autoscaler.process.waitFor(readOn, {
    until: (written) => written === scalers,
    what: `${scalers} writes to ${subresource}`,
    timeoutSeconds: 240,
  });
  return firstsMs;
}

function writes(requests: readonly ServedRequest[], subresource: string): ServedRequest[] {
  return requests.filter(
    ({ verb, resource, status }) => verb !== 'get' && status === 200 && resource.endsWith(subresource),
  );
}

function peakRate(requests: readonly ServedRequest[]): number {
  const timesMs = requests.map(({ timeMs }) => timeMs).sort((a, b) => a - b);
  let first = 0;
  let most = 0;
  for (const [last, timeMs] of timesMs.entries()) {
    while (timeMs - (timesMs[first] ?? timeMs) >= BUSIEST_SECONDS * 1000) first++;
    most = Math.max(most, last - first + 1);
  }
  return most / BUSIEST_SECONDS;
}
