/** Steers a ReplicaSet's choice of pods with deletion costs. Best effort: nothing here can stop the scaling. */
import { setTimeout as delay } from 'node:timers/promises';
import { Abandoned, hasStatus } from '../../kube/errors.ts';
import { resourcePath } from '../../kube/resource.ts';
import { DELETION_COST, VICTIM_COST, type Pod } from '../cache/pod.ts';
import { PODS } from '../cache/pods.ts';
import type { Context } from '../context.ts';
import type { Why } from '../../api/reasons.ts';
import { describeFailure } from '../api-failure.ts';
import type { Choice } from '../decide/decide.ts';
import { chooseVictims } from './victims.ts';

/** The most pods that one cycle writes to. Beyond these, the ReplicaSet makes its own choice. */
export const MAX_MARKS = 100;
const WRITERS = 8;
const WATCH_POLL_MS = 10;
/** How long a ReplicaSet may take to act on a shrink. Until then, the marks of pods that still live must stay. */
const REMOVAL_MS = 30_000;

/**
 * Marks the victims of a shrink, and clears our mark from the pods that survived an earlier one. It returns once the
 * watch shows the marks, since the ReplicaSet controller reads them from a watch too.
 */
export async function steerRemoval(
  { client }: Context,
  namespace: string,
  { snapshot, decision, memory }: Choice,
  guard: () => boolean,
): Promise<Why | undefined> {
  const { spec, target, measurements, observation } = snapshot;
  const { kind, pods, group } = target;
  if (spec.victims === 'Any' || (kind !== 'Deployment' && kind !== 'ReplicaSet')) return undefined;
  const shrinks = decision.to < decision.from;
  const removing = pods.length > decision.from && observation.nowMs - (memory.history.lastShrinkMs ?? 0) < REMOVAL_MS;
  if (!shrinks && (removing || !pods.some(({ deletionCost }) => deletionCost === 'ours'))) return undefined;

  const loads = measurements.flatMap((each) => (each.kind === 'measured' ? (each.podLoads?.() ?? []) : []));
  const victims = new Set(shrinks ? chooseVictims(spec.victims, decision, pods, loads) : []);
  // At most half of the decision's life, so that the scale write has the rest.
  const deadlineMs =
    performance.now() + Math.min(2000, (observation.nowMs + spec.periodSeconds * 1000 - Date.now()) / 2);
  const toClear = pods.filter((pod) => pod.deletionCost === 'ours' && !victims.has(pod));
  const toMark = [...victims].filter((pod) => pod.deletionCost === 'none');
  const pending = [...toClear, ...toMark].slice(0, MAX_MARKS).reverse();
  const written: Pod[] = [];
  let problem: Why | undefined;

  const write = async (): Promise<void> => {
    for (let pod = pending.pop(); pod && !problem && performance.now() < deadlineMs; pod = pending.pop()) {
      // The version keeps us from overwriting a cost that someone has just set.
      const annotations = { [DELETION_COST]: victims.has(pod) ? VICTIM_COST : null };
      try {
        await client.request({
          method: 'PATCH',
          path: resourcePath(PODS, namespace, pod.name),
          contentType: 'application/merge-patch+json',
          body: { metadata: { resourceVersion: pod.resourceVersion, annotations } },
          timeoutMs: deadlineMs - performance.now(),
          guard,
        });
        written.push(pod);
      } catch (error) {
        const expected = hasStatus(error, 404) || hasStatus(error, 409) || error instanceof Abandoned;
        if (expected || performance.now() >= deadlineMs - WATCH_POLL_MS) continue;
        problem = describeFailure(error, { verbs: 'patch', resource: PODS }, 'FailedMarkVictims');
      }
    }
  };
  await Promise.all(Array.from({ length: WRITERS }, write));

  const unseen = (pod: Pod): boolean => group.pods.get(pod.name)?.deletionCost === pod.deletionCost;
  while (written.some(unseen) && performance.now() < deadlineMs) await delay(WATCH_POLL_MS);
  return problem;
}
