/** Steers a ReplicaSet's choice of pods with deletion costs. Best effort: nothing here can stop the scaling. */
import { setTimeout as delay } from 'node:timers/promises';
import { Abandoned, hasStatus } from '../../kube/errors.ts';
import { resourcePath } from '../../kube/resource.ts';
import { DELETION_COST, VICTIM_COST, type Pod } from '../cache/pod.ts';
import { PODS, type PodGroup } from '../cache/pods.ts';
import type { Context } from '../context.ts';
import type { Problem } from '../problem.ts';
import { describeFailure } from '../api-failure.ts';

/** The most pods that one cycle writes to. Beyond these, the ReplicaSet makes its own choice. */
export const MAX_MARKS = 100;
const WRITERS = 8;
const WATCH_POLL_MS = 10;

export interface Marking {
  readonly namespace: string;
  readonly group: PodGroup;
  /** Pods that have our mark and are not among the victims lose it. */
  readonly pods: readonly Pod[];
  readonly victims: readonly Pod[];
  readonly budgetMs: number;
  readonly guard: () => boolean;
}

/** Returns once the watch shows the marks, since the ReplicaSet controller reads them from a watch too. */
export async function setMarks({ client }: Context, marking: Marking): Promise<Problem | undefined> {
  const { namespace, group, guard } = marking;
  const deadlineMs = performance.now() + marking.budgetMs;
  const victims = new Set(marking.victims);
  const toClear = marking.pods.filter((pod) => pod.deletionCost === 'ours' && !victims.has(pod));
  const toMark = marking.victims.filter((pod) => pod.deletionCost === 'none');
  const pending = [...toClear, ...toMark].slice(0, MAX_MARKS).reverse();
  const written: Pod[] = [];
  let problem: Problem | undefined;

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
