/** A target's pods as the decision sees them. */
import { START_UP_MS, type ActivePod, type Fleet } from '../../decision/samples.ts';
import type { PodLife } from '../cache/pod.ts';
import type { Members, Memory } from '../state/memory.ts';
import { ordinalOf } from './removal-order.ts';

/** How long a pod may be unready before another is ordered in its place. A restart needs time, as a start does. */
const PATIENCE_MS = { failing: 30_000, down: 120_000, starting: START_UP_MS };
/** Pods that were created this close together are equally new. */
const BATCH_MS = 5000;
/** A kubelet that works has removed a pod this long after its grace period. */
const CLEAN_UP_MS = 60_000;

export function fleetOf<Pod extends PodLife>(
  { pods, draining, scale: { replicas, statusReplicas }, removalsMs, startsInOrder }: Members<Pod>,
  { lows, history }: Memory,
  nowMs: number,
): Fleet<Pod & ActivePod> {
  const writtenOff = new Set(startsInOrder ? [] : writeOff(pods, replicas, nowMs));
  const active = [...pods, ...draining].flatMap((pod) => {
    if (writtenOff.has(pod)) return { ...pod, state: pod.state === 'failing' ? 'failing' : 'down', writtenOff: true };
    return pod.state === 'starting' ? [] : pod;
  }) as (Pod & ActivePod)[];
  const unseenPods = Math.max(0, Math.min(replicas, statusReplicas) - pods.length);
  const wokeMs = history.changes.findLast(({ from }) => from === 0)?.timeMs;
  // The pods of a shrink are left out, since samples from before it hold the next one anyway.
  const others = removalsMs.filter((timeMs) => timeMs > (history.lastShrinkMs ?? 0));
  return { replicas, pods: active, unseenPods, lastRemovalMs: removalsMs.at(-1), removalsMs: others, lows, wokeMs };
}

/**
 * A deleted pod stays for as long as its node is lost, and a StatefulSet makes no other under its name. So it still
 * takes up one of the replicas, unless its ordinal is `endOrdinal` or more.
 */
export function strandedPods<Pod extends PodLife & { readonly name: string }>(
  pods: readonly Pod[],
  endOrdinal: number,
  nowMs: number,
): Pod[] {
  return pods
    .filter(({ name, deadlineMs = Infinity }) => nowMs - deadlineMs > CLEAN_UP_MS && ordinalOf(name) < endOrdinal)
    .map((pod) => ({ ...pod, state: 'down', cause: 'NodeLost' }));
}

/** Whether a pod has had its time to start. */
export function isStuck({ state, createdMs, startedMs }: PodLife, nowMs: number): boolean {
  return state === 'starting' && nowMs - Math.min(createdMs, startedMs) > START_UP_MS;
}

/**
 * The pods that no longer count as capacity, because another in their place would serve. That is taken to be so for a
 * pod on a lost node, and for one that has long been unready while a pod that is no older serves steadily. So when
 * the replacements fail too, as in a crash loop, they are not replaced in turn.
 */
function writeOff(pods: readonly PodLife[], replicas: number, nowMs: number): PodLife[] {
  let steadyCreatedMs = -Infinity;
  for (const { state, sinceMs, createdMs } of pods) {
    if (state === 'serving' && nowMs - sinceMs >= START_UP_MS) steadyCreatedMs = Math.max(steadyCreatedMs, createdMs);
  }
  const writtenOff = new Set(
    pods.filter(({ state, cause, sinceMs, createdMs }) => {
      if (state === 'serving' || state === 'draining') return false;
      // That one pod of a batch has started says nothing of the others, which may have found no room.
      const isProven = steadyCreatedMs >= createdMs + (state === 'starting' ? BATCH_MS : -BATCH_MS);
      return cause === 'NodeLost' || (isProven && nowMs - sinceMs >= PATIENCE_MS[state]);
    }),
  );
  const newPodsWouldWait = pods.some(
    (pod) => pod.cause === 'Unschedulable' || (isStuck(pod, nowMs) && !writtenOff.has(pod)),
  );
  // A rollout's surge pods were never capacity. Replacing them would add more of them, without end.
  return newPodsWouldWait ? [] : [...writtenOff].slice(Math.max(0, pods.length - replicas));
}
