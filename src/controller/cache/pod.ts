/** The little that the operator keeps of a pod. */
import { START_UP_MS, type ActivePod } from '../../decision/samples.ts';
import { parseQuantity } from '../../kube/quantity.ts';
import type { PodResources, Requests } from '../../metrics/reading.ts';
import type { PodNetwork } from '../../metrics/scrape/address.ts';
import { controllerOf, type Listed } from './watches.ts';

export const DELETION_COST = 'controller.kubernetes.io/pod-deletion-cost';
/** Lower than anyone sets by hand, and not the int32 minimum that other tools use, so it is known to be ours. */
export const VICTIM_COST = '-2147480000';

/** The kubelet first reports Ready=False as it starts a pod. A later transition means that it was Ready before. */
const FIRST_REPORT_MS = 30_000;
/** The kubelet may report a pod unready this long after the restart that made it so. */
const REPORT_LAG_MS = 5000;

interface RawResources {
  readonly requests?: { readonly cpu?: string; readonly memory?: string };
  readonly limits?: RawResources['requests'];
}

interface RawContainer {
  readonly name: string;
  readonly restartPolicy?: string;
  readonly resources?: RawResources;
  readonly ports?: PodNetwork['ports'];
}

interface RawContainerStatus {
  readonly name: string;
  readonly restartCount?: number;
  readonly resources?: RawResources;
  readonly state?: { running?: { startedAt?: string }; terminated?: { finishedAt?: string } };
  readonly lastState?: { terminated?: { startedAt?: string; finishedAt?: string } };
}

export interface RawPod extends Listed {
  readonly spec: {
    containers: RawContainer[];
    initContainers?: RawContainer[];
    resources?: RawResources;
    hostNetwork?: boolean;
    readinessGates?: { conditionType: string }[];
  };
  readonly status?: {
    phase?: string;
    podIP?: string;
    startTime?: string;
    conditions?: { type: string; status: string; lastTransitionTime?: string | null }[];
    containerStatuses?: RawContainerStatus[];
    initContainerStatuses?: RawContainerStatus[];
    resources?: RawResources;
  };
}

/** What pods made from one template have in common, so that they can share one copy. */
export interface PodTemplate {
  readonly ownerUid: string;
  readonly ownerKind: string;
  readonly resources: PodResources;
}

export interface PodLife extends Omit<ActivePod, 'state'> {
  readonly state: ActivePod['state'] | 'starting';
  readonly createdMs: number;
  /** When a draining pod's grace period ends. */
  readonly deadlineMs?: number;
}

/** Someone else's cost either puts the pod `first` in line to go, or does not: then it is just `theirs`. */
type DeletionCost = 'none' | 'ours' | 'first' | 'theirs';

export interface Pod extends PodTemplate, PodLife {
  readonly name: string;
  readonly resourceVersion: string;
  readonly deletionCost: DeletionCost;
  /** Kept only for a scaler that scrapes. */
  readonly network?: PodNetwork;
}

/**
 * Nothing for a pod that has finished, or that was deleted before it was ever Ready. Pods keep no history, so what the
 * operator saw of this pod before outranks a guess from its timestamps.
 */
export function lifeOf(raw: RawPod, previous: PodLife | undefined): PodLife | undefined {
  const { metadata, status = {} } = raw;
  if (status.phase === 'Succeeded' || status.phase === 'Failed') return undefined;
  const ready = conditionOf(raw, 'Ready');
  const createdMs = Date.parse(metadata.creationTimestamp);
  const firstStartMs = status.startTime ? Date.parse(status.startTime) : createdMs;
  const changedMs = ready?.lastTransitionTime ? Date.parse(ready.lastTransitionTime) : firstStartMs;
  const serving = status.phase === 'Running' && ready?.status === 'True';
  const wasReady =
    previous?.createdMs === createdMs
      ? previous.state !== 'starting'
      : status.phase !== 'Pending' && changedMs - firstStartMs > FIRST_REPORT_MS;
  const deadlineMs = metadata.deletionTimestamp === undefined ? undefined : Date.parse(metadata.deletionTimestamp);
  if (!serving && !wasReady) {
    if (deadlineMs !== undefined) return undefined;
    const cause = conditionOf(raw, 'PodScheduled')?.status === 'False' ? 'Unschedulable' : undefined;
    return { state: 'starting', cause, createdMs, startedMs: firstStartMs, sinceMs: changedMs };
  }

  const restartMs = Math.max(...containerStatuses(raw).map(restartOf));
  const life = { createdMs, startedMs: Math.max(firstStartMs, restartMs), sinceMs: changedMs };
  // When a node stops reporting, Kubernetes marks its pods unready and leaves all that readiness rests on as it was.
  const grounds = ['ContainersReady', ...(raw.spec.readinessGates ?? []).map(({ conditionType }) => conditionType)];
  const isLost =
    !serving && (ready?.status === 'Unknown' || grounds.every((type) => conditionOf(raw, type)?.status === 'True'));
  if (deadlineMs !== undefined)
    return { ...life, state: 'draining', deadlineMs, cause: isLost ? 'NodeLost' : undefined };
  // A pod without a readiness probe may restart and never show as unready.
  const isRepeated = containerStatuses(raw).some((each) => restartOf(each) === restartMs && ranBriefly(each));
  const cause = restartMs > firstStartMs ? (isRepeated ? 'RestartedAgain' : 'Restarted') : undefined;
  if (serving) return { ...life, state: 'serving', cause, sinceMs: Math.max(changedMs, restartMs) };
  if (isLost) return { ...life, state: 'down', cause: 'NodeLost' };
  return { ...life, state: restartMs >= changedMs - REPORT_LAG_MS ? 'down' : 'failing' };
}

function conditionOf(
  { status }: RawPod,
  type: string,
): { status: string; lastTransitionTime?: string | null } | undefined {
  return status?.conditions?.find((condition) => condition.type === type);
}

function containerStatuses({ status }: RawPod): RawContainerStatus[] {
  // An init container that has finished has no part in the pod's life.
  const sidecars = status?.initContainerStatuses?.filter(({ state }) => state?.terminated === undefined) ?? [];
  return [...(status?.containerStatuses ?? []), ...sidecars];
}

/** When a container last began anew, or ended so that it will. */
function restartOf({ restartCount, state, lastState }: RawContainerStatus): number {
  const ended = (state?.terminated ?? lastState?.terminated)?.finishedAt;
  const time = (restartCount ? state?.running?.startedAt : undefined) ?? ended;
  return time ? Date.parse(time) : -Infinity;
}

/** Whether the run before this one began with a restart too, and is not known to have lasted. */
function ranBriefly({ restartCount = 0, lastState }: RawContainerStatus): boolean {
  const { startedAt = '', finishedAt = '' } = lastState?.terminated ?? {};
  return restartCount > 1 && !(Date.parse(finishedAt) - Date.parse(startedAt) > START_UP_MS);
}

export function deletionCostOf({ metadata }: RawPod): DeletionCost {
  const cost = metadata.annotations?.[DELETION_COST];
  if (cost === undefined) return 'none';
  return cost === VICTIM_COST ? 'ours' : Number(cost) < 0 ? 'first' : 'theirs';
}

export function templateOf(raw: RawPod): PodTemplate {
  const { resources } = raw.spec;
  const owner = controllerOf(raw);
  const statuses = containerStatuses(raw);
  return {
    ownerUid: owner?.uid ?? '',
    ownerKind: owner?.kind ?? '',
    resources: {
      containers: containersOf(raw).map(({ name, resources }) => ({
        name,
        ...requestsOf(resources, statuses.find((status) => status.name === name)?.resources),
      })),
      pod: (resources?.requests ?? resources?.limits) && requestsOf(resources, raw.status?.resources),
    },
  };
}

export function networkOf(raw: RawPod): PodNetwork {
  const ports = containersOf(raw).flatMap((container) => container.ports ?? []);
  return { ip: raw.status?.podIP, hostNetwork: raw.spec.hostNetwork ?? false, ports };
}

/** Those that run for the pod's whole life. */
function containersOf({ spec: { containers, initContainers = [] } }: RawPod): RawContainer[] {
  return [...containers, ...initContainers.filter(({ restartPolicy }) => restartPolicy === 'Always')];
}

/** A resize changes the spec at once, and may never be granted. The status has what the pod runs with. */
function requestsOf(spec: RawResources | undefined, status: RawResources | undefined): Requests {
  const { cpu, memory } = { ...spec?.requests, ...status?.requests };
  const limits = status?.limits ?? spec?.limits;
  return {
    limits: limits && { cpu: limits.cpu, memory: limits.memory },
    cpu: cpu === undefined ? undefined : parseQuantity(cpu),
    memory: memory === undefined ? undefined : parseQuantity(memory),
  };
}
