/** The little that the operator keeps of a pod. */
import { parseQuantity } from '../../kube/quantity.ts';
import type { PodResources, Requests } from '../../metrics/reading.ts';
import { controllerOf, type Listed } from './watches.ts';

export const DELETION_COST = 'controller.kubernetes.io/pod-deletion-cost';
/** Lower than anyone sets by hand, and not the int32 minimum that other tools use, so it is known to be ours. */
export const VICTIM_COST = '-2147480000';

/** The kubelet first reports Ready=False as it starts a pod. A later transition means that it was Ready before. */
const FIRST_REPORT_MS = 30_000;

interface RawResources {
  readonly requests?: { readonly cpu?: string; readonly memory?: string };
}

interface RawContainer {
  readonly name: string;
  readonly restartPolicy?: string;
  readonly resources?: RawResources;
}

export interface RawPod extends Listed {
  readonly spec: { containers: RawContainer[]; initContainers?: RawContainer[]; resources?: RawResources };
  readonly status?: {
    phase?: string;
    startTime?: string;
    conditions?: { type: string; status: string; lastTransitionTime?: string | null }[];
  };
}

/** What pods made from one template have in common, so that they can share one copy. */
export interface PodTemplate {
  readonly ownerUid: string;
  readonly ownerKind: string;
  readonly resources: PodResources;
}

export interface PodLife {
  readonly state: 'starting' | 'serving' | 'failing';
  readonly createdMs: number;
  readonly startedMs: number;
  /** When the Ready condition last changed. */
  readonly sinceMs: number;
}

export interface Pod extends PodTemplate, PodLife {
  readonly name: string;
  readonly resourceVersion: string;
  readonly deletionCost: 'none' | 'ours' | 'theirs';
}

/** Terminating and finished pods do not count. */
export function isLive({ metadata, status }: RawPod): boolean {
  return metadata.deletionTimestamp === undefined && status?.phase !== 'Succeeded' && status?.phase !== 'Failed';
}

/** Pods keep no history, so what the operator saw of this pod before outranks a guess from its timestamps. */
export function lifeOf({ metadata, status = {} }: RawPod, previous: PodLife | undefined): PodLife {
  const ready = status.conditions?.find(({ type }) => type === 'Ready');
  const createdMs = Date.parse(metadata.creationTimestamp);
  const startedMs = status.startTime ? Date.parse(status.startTime) : createdMs;
  const sinceMs = ready?.lastTransitionTime ? Date.parse(ready.lastTransitionTime) : startedMs;
  const wasReady =
    previous?.createdMs === createdMs
      ? previous.state !== 'starting'
      : status.phase !== 'Pending' && sinceMs - startedMs > FIRST_REPORT_MS;
  const serving = status.phase === 'Running' && ready?.status === 'True';
  return { state: serving ? 'serving' : wasReady ? 'failing' : 'starting', createdMs, startedMs, sinceMs };
}

export function deletionCostOf({ metadata }: RawPod): Pod['deletionCost'] {
  const cost = metadata.annotations?.[DELETION_COST];
  if (cost === undefined) return 'none';
  return cost === VICTIM_COST ? 'ours' : 'theirs';
}

export function templateOf(raw: RawPod): PodTemplate {
  const { containers, initContainers = [], resources } = raw.spec;
  const sidecars = initContainers.filter(({ restartPolicy }) => restartPolicy === 'Always');
  const owner = controllerOf(raw);
  return {
    ownerUid: owner?.uid ?? '',
    ownerKind: owner?.kind ?? '',
    resources: {
      containers: [...containers, ...sidecars].map(({ name, resources }) => ({ name, ...requestsOf(resources) })),
      pod: resources?.requests && requestsOf(resources),
    },
  };
}

function requestsOf({ requests: { cpu, memory } = {} }: RawResources = {}): Requests {
  return {
    cpu: cpu === undefined ? undefined : parseQuantity(cpu),
    memory: memory === undefined ? undefined : parseQuantity(memory),
  };
}
