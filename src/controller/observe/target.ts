/** Finds a scaler's target and its pods. */
import type { ScalerSpec } from '../../api/spec.ts';
import { hasStatus } from '../../kube/errors.ts';
import type { Resource } from '../../kube/resource.ts';
import { readScale, type Scale } from '../../kube/scale.ts';
import { SelectorError } from '../../kube/selector.ts';
import { messageOf } from '../../message-of.ts';
import type { Pod } from '../cache/pod.ts';
import { PODS, type PodGroup } from '../cache/pods.ts';
import type { Scaler } from '../cache/scalers.ts';
import { staleness } from '../cache/watches.ts';
import { builtInKind, workloadKind, WORKLOADS, type WorkloadKind } from '../cache/workloads.ts';
import type { Context } from '../context.ts';
import type { Why } from '../../api/reasons.ts';
import { describeFailure } from '../api-failure.ts';
import { strandedPods } from './fleet.ts';

type Ref = ScalerSpec['scaleTargetRef'];

interface Located {
  /** Absent for a custom kind. */
  readonly kind?: WorkloadKind;
  readonly resource: Resource;
  readonly scale: Scale;
  readonly firstOrdinal: number;
  readonly startsInOrder?: boolean;
}

export interface Target extends Located {
  readonly group: PodGroup;
  /** The group's pods as this cycle found them. The group itself moves on. */
  readonly selected: readonly Pod[];
  /** The pods that the target owns and keeps. */
  readonly pods: readonly Pod[];
  /** Those that it has deleted, and that may still be at work. */
  readonly draining: readonly Pod[];
  readonly removalsMs: readonly number[];
}

/** `expectedReplicas` is the count that the last cycle left. A cache that disagrees may be behind that write. */
export async function findTarget(
  context: Context,
  scaler: Scaler,
  ref: Ref,
  expectedReplicas: number | undefined,
): Promise<Target | Why> {
  const kind = workloadKind(ref);
  const stale = context.cache.problem(scaler.namespace, kind);
  if (stale) return stale;
  const located = await (kind
    ? locateWatched(context, scaler.namespace, { ...ref, kind }, expectedReplicas)
    : locateCustom(context, scaler.namespace, ref));
  return 'reason' in located ? located : withPods(context, scaler, located);
}

async function locateWatched(
  context: Context,
  namespace: string,
  ref: Ref & { kind: WorkloadKind },
  expectedReplicas: number | undefined,
): Promise<Located | Why> {
  const cached = context.cache.workloads.get(namespace, ref);
  if (cached === undefined) return notFound(ref);
  if (ref.kind === 'ReplicaSet' && cached.owner?.kind === 'Deployment') {
    const message = `ReplicaSet "${ref.name}" belongs to a Deployment, which would undo every change. Target the Deployment.`;
    return { reason: 'TargetNotScalable', message };
  }
  const resource = WORKLOADS[ref.kind];
  const trusted = (expectedReplicas ?? cached.replicas) === cached.replicas;
  const scale = trusted ? cached : await fetchScale(context, resource, namespace, ref);
  if ('reason' in scale) return scale;
  return {
    kind: ref.kind,
    resource,
    scale: { ...scale, selector: cached.selector },
    firstOrdinal: cached.firstOrdinal,
    startsInOrder: cached.startsInOrder,
  };
}

async function locateCustom(context: Context, namespace: string, ref: Ref): Promise<Located | Why> {
  const name = `${ref.kind} in ${ref.apiVersion}`;
  let resource;
  try {
    resource = await context.discovery.resolve(ref.apiVersion, ref.kind);
  } catch (error) {
    return { reason: 'FailedGetScale', message: `The operator could not look up ${name}: ${messageOf(error)}` };
  }
  if (resource === undefined) {
    return { reason: 'TargetNotFound', message: `The cluster has no kind ${name}. ${correctionOf(ref)}` };
  }
  if (!resource.scalable || !resource.namespaced) {
    const message = `${name} is not a namespaced kind with a /scale subresource. Target one that is.`;
    return { reason: 'TargetNotScalable', message };
  }
  const scale = await fetchScale(context, resource, namespace, ref);
  return 'reason' in scale ? scale : { resource, scale, firstOrdinal: 0 };
}

function correctionOf({ apiVersion, kind }: Ref): string {
  const meant = builtInKind(kind);
  if (meant === undefined) {
    const hint = apiVersion === 'apps/v1' ? ' (apiVersion is apps/v1 unless you set it)' : '';
    return `Write its kind and apiVersion exactly as "kubectl api-resources" lists them${hint}. If it is not listed, install its CRD.`;
  }
  const lines = [apiVersion !== 'apps/v1' && '"apiVersion: apps/v1"', kind !== meant && `"kind: ${meant}"`];
  return `Write ${lines.filter(Boolean).join(' and ')} in scaleTargetRef.`;
}

async function fetchScale(context: Context, resource: Resource, namespace: string, ref: Ref): Promise<Scale | Why> {
  try {
    return await readScale(context.client, resource, namespace, ref.name);
  } catch (error) {
    if (hasStatus(error, 404)) return notFound(ref);
    return describeFailure(error, { verbs: 'get and update', resource, subresource: 'scale' }, 'FailedGetScale');
  }
}

async function withPods({ cache }: Context, scaler: Scaler, located: Located): Promise<Target | Why> {
  const { selector, uid } = located.scale;
  if (selector.trim() === '') {
    const message =
      "The target's /scale has no selector, so its pods are unknown. Its CRD needs a labelSelectorPath, and its controller must fill that field.";
    return { reason: 'InvalidSelector', message };
  }
  try {
    const group = await cache.pods.track(scaler, selector);
    // The scaler may have gone while its target was being read.
    if (cache.scalers.get(scaler.key) === undefined) cache.pods.release(scaler.key);
    const selected = [...group.pods.values()];
    const isOwned = ({ ownerUid }: Pod): boolean => cache.workloads.owns(uid, ownerUid);
    // A custom kind may own its pods through kinds that are not watched. Such pods count, but are never scraped.
    // A Job's are left out where the target is seen to make its pods in another way.
    const runsNoJobs = !located.kind && selected.some(isOwned);
    const mayBeOurs = ({ ownerKind }: Pick<Pod, 'ownerKind'>): boolean => !(runsNoJobs && ownerKind === 'Job');
    const owned = located.kind
      ? selected.filter(isOwned)
      : selected.filter(mayBeOurs).map((pod) => (pod.network && !isOwned(pod) ? { ...pod, network: undefined } : pod));
    const pods = owned.filter(({ state }) => state !== 'draining');
    if (located.kind === 'StatefulSet')
      pods.push(...strandedPods(owned, located.firstOrdinal + located.scale.replicas, Date.now()));
    const draining = owned.filter(({ deadlineMs }) => deadlineMs !== undefined && deadlineMs > Date.now());
    const removals = group.removals.filter((removal) =>
      located.kind ? cache.workloads.mayHaveOwned(uid, removal) : mayBeOurs(removal),
    );
    return { ...located, group, selected, pods, draining, removalsMs: removals.map(({ timeMs }) => timeMs) };
  } catch (error) {
    if (!(error instanceof SelectorError)) return staleness(PODS, error);
    return { reason: 'InvalidSelector', message: `The target's /scale has an unreadable selector: ${error.message}` };
  }
}

function notFound({ kind, name }: Ref): Why {
  const message = `There is no ${kind} "${name}" in this namespace. Create it, or correct scaleTargetRef.`;
  return { reason: 'TargetNotFound', message };
}
