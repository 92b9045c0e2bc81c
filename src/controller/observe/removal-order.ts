import type { Pod } from '../cache/pod.ts';

type Member = Pick<Pod, 'name' | 'state' | 'ownerUid' | 'ownerKind'>;

interface Fleet {
  readonly replicas: number;
  readonly firstOrdinal: number;
  /** True also where the new ReplicaSet has no pod, as when a quota refuses them. */
  readonly rollingOut: boolean;
}

/**
 * Whether a shrink might remove a serving pod while it keeps one that is not serving. The demand of a fleet
 * assumes the opposite order, so such a shrink would leave too few pods to do the work.
 */
export function hasUnsafeRemovalOrder(pods: readonly Member[], { replicas, firstOrdinal, rollingOut }: Fleet): boolean {
  const serving = pods.filter(({ state }) => state === 'serving');
  const [first] = serving;
  if (first === undefined || (serving.length === pods.length && pods.length >= replicas)) return false;
  // Mid-rollout, each ReplicaSet loses its share, however few of its pods serve.
  if (rollingOut || pods.some(({ ownerUid }) => ownerUid !== first.ownerUid)) return true;

  switch (first.ownerKind) {
    case 'ReplicaSet':
    case 'ReplicationController':
      return false;
    case 'StatefulSet':
      // The highest ordinals go first, so the serving pods must be the lowest.
      return serving.some(({ name }) => ordinalOf(name) >= firstOrdinal + serving.length);
    default:
      return true;
  }
}

export function ordinalOf(podName: string): number {
  return Number(podName.slice(podName.lastIndexOf('-') + 1));
}
