import type { Stage } from './behavior.ts';
import type { Pod } from './pod.ts';

const timestamp = (ms: number): string => new Date(ms).toISOString().replace(/\.\d+/, '');

function containerStatusOf({ phase, ready, startMs, sinceMs, crashes, silence, grantedCpu }: Stage): object {
  const ended = (exitCode: number, fromMs: number, toMs: number): object => ({
    terminated: {
      exitCode,
      reason: exitCode === 0 ? 'Completed' : 'Error',
      startedAt: timestamp(fromMs),
      finishedAt: timestamp(toMs),
    },
  });
  const waiting = (reason: string): object => ({ waiting: { reason } });
  const runStartMs = crashes?.lastMs ?? startMs;
  const running = { running: { startedAt: timestamp(runStartMs) } };
  return {
    ready: ready || silence === 'Lost',
    state: {
      Unschedulable: undefined,
      Pending: waiting('ContainerCreating'),
      Running: silence === 'CrashLooping' ? waiting('CrashLoopBackOff') : running,
      Succeeded: ended(0, runStartMs, sinceMs),
      Failed: ended(1, runStartMs, sinceMs),
    }[phase],
    lastState: crashes && ended(1, crashes.runStartMs, crashes.lastMs),
    restartCount: crashes?.count ?? 0,
    resources: grantedCpu && { requests: { cpu: grantedCpu } },
  };
}

/** The status that a scheduler or kubelet would write. `npm run test:node` compares it with a real kubelet's. */
export function statusOf(stage: Stage, { containers, sidecars }: Pod, ip?: string): object {
  const { phase, ready, startMs, sinceMs, silence } = stage;
  const startTime = timestamp(startMs);
  const scheduled = { type: 'PodScheduled', status: 'True', lastTransitionTime: startTime };
  if (phase === 'Unschedulable') {
    return { phase: 'Pending', conditions: [{ ...scheduled, status: 'False', reason: 'Unschedulable' }] };
  }
  const readiness = { status: ready ? 'True' : 'False', lastTransitionTime: timestamp(sinceMs) };
  const statuses = containers.map((name) => ({ name, ...containerStatusOf(stage) }));
  return {
    phase,
    startTime,
    ...(ip !== undefined && { podIP: ip, podIPs: [{ ip }] }),
    conditions: [
      scheduled,
      { type: 'ContainersReady', ...readiness, ...(silence === 'Lost' && { status: 'True' }) },
      { type: 'Ready', ...readiness },
    ],
    containerStatuses: statuses.filter(({ name }) => !sidecars.includes(name)),
    initContainerStatuses: statuses.filter(({ name }) => sidecars.includes(name)),
  };
}
