/** A target's pods as the decision sees them. */
import { START_UP_MS, type ActivePod, type Fleet } from '../../decision/samples.ts';
import type { PodLife } from '../cache/pod.ts';
import type { Members, Memory } from '../state/memory.ts';
import { ordinalOf } from './removal-order.ts';

/** How long a pod may be unready before another is ordered in its place. A restart needs time, as a start does. */
const PATIENCE_MS = { failing: 30_000, down: 120_000, starting: START_UP_MS };
/** Pods that were created this close together are equally new. */
const BATCH_MS = 5000;
/** The pods of a growth are created within this time of it. */
const CREATION_MS = 60_000;
/** A kubelet that works has removed a pod this long after its grace period. */
const CLEAN_UP_MS = 60_000;

/** The pods that are or have been Ready. Per-pod samples come in this order. */
export function activePodsOf<Pod extends PodLife>({ pods, draining }: Members<Pod>): readonly (Pod & ActivePod)[] {
  const isWhole = draining.length === 0 && !pods.some(({ state }) => state === 'starting');
  return (isWhole ? pods : [...pods.filter(({ state }) => state !== 'starting'), ...draining]) as (Pod & ActivePod)[];
}

export function fleetOf(members: Members, { fewestServing, history }: Memory, nowMs: number): Fleet {
  const {
    pods,
    removalsMs,
    scale: { replicas, statusReplicas },
  } = members;
  const unready = pods.filter(({ state }) => state !== 'serving');
  // A pod that is ordered in another's place must be made, and find a node.
  const mayReplace =
    unready.length > 0 && !members.startsInOrder && !unready.some(({ cause }) => cause === 'Unschedulable');
  // A rollout's surge pods were never capacity. Replacing them would add more of them, without end.
  const surge = Math.max(0, pods.length - replicas);
  const writtenOff = new Set(mayReplace ? writeOff(pods, nowMs).slice(surge) : []);
  const grewMs = history.changes.findLast(({ from, to }) => to > from)?.timeMs ?? -Infinity;
  const mark = (pod: PodLife): ActivePod => ({
    ...pod,
    state: pod.state === 'failing' ? 'failing' : 'down',
    writtenOff: true,
  });
  const active = activePodsOf(members);
  const neverReady = [...writtenOff].filter(({ state }) => state === 'starting');
  return {
    replicas,
    pods:
      writtenOff.size === 0
        ? active
        : [...active.map((pod) => (writtenOff.has(pod) ? mark(pod) : pod)), ...neverReady.map(mark)],
    unseenPods: Math.max(0, Math.min(replicas, statusReplicas) - pods.length),
    absentPods: mayReplace ? Math.max(0, absent(pods, grewMs, nowMs) - surge) : 0,
    lastRemovalMs: removalsMs.at(-1),
    // The pods of a shrink are left out, since samples from before it hold the next one anyway.
    removalsMs: removalsMs.filter((timeMs) => timeMs > (history.lastShrinkMs ?? 0)),
    fewestServing,
    wokeMs: history.changes.findLast(({ from }) => from === 0)?.timeMs,
  };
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
function writeOff(pods: readonly PodLife[], nowMs: number): PodLife[] {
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
  return pods.some((pod) => isStuck(pod, nowMs) && !writtenOff.has(pod)) ? [] : [...writtenOff];
}

/**
 * How many pods to make up for beside others that are full, with no sign that new ones will do better. That is tried
 * once: not while a pod of the last growth fails to serve. But where no pod lasts, the overload itself may kill them.
 */
function absent(pods: readonly PodLife[], grewMs: number, nowMs: number): number {
  const isRecent = ({ sinceMs }: PodLife): boolean => nowMs - sinceMs <= START_UP_MS;
  const somePodLasts = pods.some((pod) => pod.state === 'serving' && !isRecent(pod));
  const unready = pods.filter(({ state }) => state !== 'serving');
  const killed = unready.filter((pod) => !somePodLasts && pod.state !== 'starting' && isRecent(pod));
  const wasTried = unready.some(({ createdMs }) => createdMs > grewMs - BATCH_MS && createdMs < grewMs + CREATION_MS);
  return (wasTried ? killed : unready.filter((pod) => pod.state !== 'starting' || isStuck(pod, nowMs))).length;
}
