import type { V1Pod } from '@kubernetes/client-node';
import type { Labels } from '../selector.ts';

/** A Deployment, StatefulSet or other owner of pods. A pod with no owner goes by its `app` label, or its name. */
export interface Workload {
  readonly namespace: string;
  readonly name: string;
}

/** What a script is told about a pod. */
export interface Pod {
  readonly uid: string;
  readonly name: string;
  readonly workload: Workload;
  /** 0 for the workload's first pod, 1 for the next, and so on. Never used twice. */
  readonly index: number;
  readonly labels: Labels;
  readonly annotations: Labels;
  /** The containers' names, then the native sidecars'. */
  readonly containers: readonly string[];
  readonly sidecars: readonly string[];
  readonly node?: string;
  /** Its containers run, on a node that reports. */
  readonly running: boolean;
  /** Ready and not terminating. */
  readonly ready: boolean;
  readonly terminating: boolean;
}

export function keyOf({ namespace, name }: Workload): string {
  return `${namespace}/${name}`;
}

export function workloadOf({ metadata }: V1Pod): Workload {
  const namespace = metadata?.namespace ?? '';
  const labels = metadata?.labels ?? {};
  const name = metadata?.ownerReferences?.[0]?.name ?? labels.app ?? metadata?.name ?? '';
  const suffix = `-${labels['pod-template-hash'] ?? ''}`;
  return { namespace, name: name.endsWith(suffix) ? name.slice(0, -suffix.length) : name };
}

export function summarize(pod: V1Pod, index: number): Pod {
  const { metadata, spec, status } = pod;
  const sidecars = spec?.initContainers?.filter(({ restartPolicy }) => restartPolicy === 'Always') ?? [];
  const holds = (type: string): boolean =>
    (status?.conditions ?? []).some((each) => each.type === type && each.status === 'True');
  const waiting = status?.containerStatuses?.some(({ state }) => state?.waiting) ?? false;
  const terminating = metadata?.deletionTimestamp !== undefined;
  return {
    uid: metadata?.uid ?? '',
    name: metadata?.name ?? '',
    workload: workloadOf(pod),
    index,
    labels: metadata?.labels ?? {},
    annotations: metadata?.annotations ?? {},
    containers: [...(spec?.containers ?? []), ...sidecars].map(({ name }) => name),
    sidecars: sidecars.map(({ name }) => name),
    node: spec?.nodeName,
    running: status?.phase === 'Running' && !waiting && (holds('Ready') || !holds('ContainersReady')),
    ready: !terminating && holds('Ready'),
    terminating,
  };
}
