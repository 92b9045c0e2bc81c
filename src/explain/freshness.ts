/** Whether a status still describes the cluster. An operator that has stopped leaves its last one looking healthy. */
import type { ScalerSpec } from '../api/spec.ts';
import { conditionOf, type ScalerStatus } from '../api/status.ts';
import { refreshSeconds } from '../controller/report/status-timing.ts';
import { lastKnownCount } from '../controller/state/record.ts';

/** Time for a slow cycle, a change of leader, and clocks that differ. */
const SLACK_SECONDS = 30;
const CHECK_THE_OPERATOR = 'check that an operator is running, is ready, and serves this namespace and these labels';

export type LiveTarget =
  | { readonly kind: 'found'; readonly uid: string; readonly replicas: number }
  | { readonly kind: 'missing' }
  | { readonly kind: 'unreadable'; readonly cause: string };

export interface Problem {
  readonly reason: string;
  readonly message: string;
}

export function stalenessOf(
  spec: ScalerSpec,
  generation: number,
  status: ScalerStatus,
  nowMs: number,
  live?: LiveTarget,
): Problem | undefined {
  const { observedGeneration, lastCheckTime } = status;
  const ageMs = lastCheckTime === undefined ? 0 : nowMs - Date.parse(lastCheckTime);
  const isOverdue = ageMs > (refreshSeconds(spec.periodSeconds) + spec.periodSeconds + SLACK_SECONDS) * 1000;
  const difference = live && differenceFrom(live, spec, status);
  if (!isOverdue && observedGeneration !== generation) {
    const what =
      observedGeneration < 0 ? 'this scaler' : 'the latest change to the spec, so the rest describes an older one';
    return { reason: 'NotObserved', message: `No operator has seen ${what}. If that lasts, ${CHECK_THE_OPERATOR}.` };
  }
  if (!isOverdue && difference === undefined) return undefined;
  const sentences = [
    `The status is stale${lastCheckTime === undefined ? '' : `: the last check was ${ago(ageMs)}`}.`,
    difference,
    isOverdue
      ? `The target is probably not being scaled: ${CHECK_THE_OPERATOR}.`
      : `If that lasts over ${spec.periodSeconds} s, ${CHECK_THE_OPERATOR}.`,
  ];
  return { reason: 'StaleStatus', message: sentences.filter(Boolean).join(' ') };
}

function differenceFrom(live: LiveTarget, { scaleTargetRef }: ScalerSpec, status: ScalerStatus): string | undefined {
  // A cycle that did not get as far as the target says so itself.
  if (live.kind === 'unreadable' || conditionOf(status, 'ScalingLimited')?.status === 'Unknown') return undefined;
  const target = `${scaleTargetRef.kind} ${scaleTargetRef.name}`;
  const count = lastKnownCount(status);
  if (count === undefined) return undefined;
  if (live.kind === 'missing') return `${target} no longer exists.`;
  if (live.replicas !== count) return `${target} has a count of ${live.replicas} now, and not ${count}.`;
  return live.uid === status.targetUID ? undefined : `${target} has been replaced.`;
}

export function ago(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  if (seconds < 120) return `${seconds} s ago`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min ago`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h ago` : `${Math.round(seconds / 86_400)} days ago`;
}
