import { groupOf, type Resource } from '../../kube/resource.ts';
import type { Scale } from '../../kube/scale.ts';
import { formatSelector, requirementsOf, type LabelSelector } from '../../kube/selector.ts';
import type { WatchCache } from '../../kube/watch/watch-cache.ts';
import { MultiMap } from './multi-map.ts';
import { controllerOf, type Listed, type Watches } from './watches.ts';

const apps = (plural: string): Resource => ({ group: 'apps', version: 'v1', plural });

/** The kinds that are watched. Any other kind's /scale is polled. */
export const WORKLOADS = {
  Deployment: apps('deployments'),
  StatefulSet: apps('statefulsets'),
  ReplicaSet: apps('replicasets'),
} as const;

export type WorkloadKind = keyof typeof WORKLOADS;

interface RawWorkload extends Listed {
  readonly spec: {
    replicas?: number;
    selector?: LabelSelector;
    ordinals?: { start?: number };
    podManagementPolicy?: string;
  };
  readonly status?: { replicas?: number };
}

export interface Workload extends Scale {
  readonly targetKey: string;
  /** The controller that owns it, and that would undo our changes to it. */
  readonly owner?: { readonly kind: string; readonly uid: string };
  /** The number in the name of a StatefulSet's first pod. */
  readonly firstOrdinal: number;
  /** Whether it makes a pod only once all the others are Ready, as a StatefulSet does by default. */
  readonly startsInOrder: boolean;
}

export interface TargetRef {
  readonly apiVersion?: string;
  readonly kind: string;
  readonly name: string;
}

/** Equal for all references to one object, whichever version they name. The HPA also takes a kind in lower case. */
export function targetKey(namespace: string, { apiVersion = '', kind, name }: TargetRef): string {
  return [namespace, groupOf(apiVersion), kind.toLowerCase(), name].join('/');
}

export function workloadKind({ apiVersion = '', kind }: TargetRef): WorkloadKind | undefined {
  return groupOf(apiVersion) === 'apps' && Object.hasOwn(WORKLOADS, kind) ? (kind as WorkloadKind) : undefined;
}

/** The watched kind that a user means by `deploy`, `statefulsets` or `RS`. */
export function builtInKind(text: string): WorkloadKind | undefined {
  const names = Object.entries({ Deployment: 'deploy', StatefulSet: 'sts', ReplicaSet: 'rs' }) as [
    WorkloadKind,
    string,
  ][];
  return names.find(([kind, short]) =>
    [short, kind.toLowerCase(), WORKLOADS[kind].plural].includes(text.toLowerCase()),
  )?.[0];
}

export class Workloads {
  readonly caches: Readonly<Record<WorkloadKind, WatchCache<RawWorkload, Workload>>>;
  /** The UID of each owned workload's controller. */
  private readonly owners = new Map<string, string>();
  /** By owner, the ReplicaSets that ask for pods. */
  private readonly activeReplicaSets = new MultiMap<string>();

  /** `onChange` hears of a target that came or went, or whose count changed. */
  constructor(watches: Watches, onChange: (targetKey: string) => void) {
    const open = (kind: WorkloadKind): WatchCache<RawWorkload, Workload> =>
      watches.open<RawWorkload, Workload>(WORKLOADS[kind], {
        trim: (raw, previous) => trim(kind, raw, previous),
        onChange: (current, previous) => {
          this.indexOwner(kind, current, previous);
          const key = (current ?? previous)?.targetKey;
          if (key && (current?.uid !== previous?.uid || current?.replicas !== previous?.replicas)) onChange(key);
        },
      });
    this.caches = { Deployment: open('Deployment'), StatefulSet: open('StatefulSet'), ReplicaSet: open('ReplicaSet') };
  }

  get(namespace: string, ref: TargetRef): Workload | undefined {
    const kind = workloadKind(ref);
    return kind && this.caches[kind].get(namespace, ref.name);
  }

  /** Whether a pod whose controller has this UID belongs to the workload, directly or through one or two others. */
  owns(workloadUid: string, podOwnerUid: string): boolean {
    if (podOwnerUid === workloadUid) return true;
    const next = this.owners.get(podOwnerUid);
    return next !== undefined && (next === workloadUid || this.owners.get(next) === workloadUid);
  }

  /** The same for a pod that has gone. Its ReplicaSet may have gone with it, and is then taken for the workload's. */
  mayHaveOwned(workloadUid: string, { ownerUid, ownerKind }: { ownerUid: string; ownerKind: string }): boolean {
    return this.owns(workloadUid, ownerUid) || (ownerKind === 'ReplicaSet' && !this.owners.has(ownerUid));
  }

  /** Whether a Deployment's pods are spread over several ReplicaSets, or would be if they could be created. */
  isRollingOut(workloadUid: string): boolean {
    return this.activeReplicaSets.get(workloadUid).size > 1;
  }

  private indexOwner(kind: WorkloadKind, current: Workload | undefined, previous: Workload | undefined): void {
    if (previous) this.owners.delete(previous.uid);
    if (previous?.owner) this.activeReplicaSets.delete(previous.owner.uid, previous.uid);
    if (current?.owner === undefined) return;
    this.owners.set(current.uid, current.owner.uid);
    if (kind === 'ReplicaSet' && current.replicas > 0) this.activeReplicaSets.add(current.owner.uid, current.uid);
  }
}

function trim(kind: WorkloadKind, raw: RawWorkload, previous: Workload | undefined): Workload | undefined {
  const { namespace, name, uid, resourceVersion, deletionTimestamp } = raw.metadata;
  if (deletionTimestamp !== undefined) return undefined;
  const owner = controllerOf(raw);
  // A name and a selector never change.
  const same = previous?.uid === uid ? previous : undefined;
  return {
    targetKey: same?.targetKey ?? targetKey(namespace, { apiVersion: 'apps/v1', kind, name }),
    selector: same?.selector ?? formatSelector(requirementsOf(raw.spec.selector ?? {})),
    uid,
    resourceVersion,
    replicas: raw.spec.replicas ?? 1,
    statusReplicas: raw.status?.replicas ?? 0,
    owner: owner && { kind: owner.kind, uid: owner.uid },
    firstOrdinal: raw.spec.ordinals?.start ?? 0,
    startsInOrder: raw.spec.podManagementPolicy === 'OrderedReady',
  };
}
