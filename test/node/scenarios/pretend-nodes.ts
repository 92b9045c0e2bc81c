/** The cluster tests are only as good as the pretend nodes' likeness to a kubelet. */
import type { V1ContainerStatus, V1Pod, V1PodStatus } from '@kubernetes/client-node';
import { expect, test } from '@jest/globals';
import { follow } from '../../../sandbox/follow.ts';
import { stageOf, type PodBehavior, type Stage } from '../../../sandbox/nodes/behavior.ts';
import { summarize } from '../../../sandbox/nodes/pod.ts';
import { statusOf } from '../../../sandbox/nodes/status.ts';
import { loadContainer } from '../../../sandbox/real-node/demand.ts';
import type { Cluster } from '../cluster.ts';
import { Fleet, REQUESTS } from '../fleet.ts';

const readyOf = ({ conditions }: V1PodStatus) => conditions?.find(({ type }) => type === 'Ready');

/** What the operator reads of a status, without its times. */
function outline(status: V1PodStatus) {
  const outlineOf = ({ name, state, lastState, restartCount }: V1ContainerStatus) => ({
    name,
    state: Object.keys(state),
    lastRun: ['startedAt', 'finishedAt'].filter((time) => (state.terminated ?? lastState?.terminated)?.[time]),
    restarted: restartCount > 0,
  });
  return {
    phase: status.phase,
    ready: readyOf(status)?.status,
    containersReady: status.conditions?.find(({ type }) => type === 'ContainersReady')?.status,
    containers: status.containerStatuses?.map(outlineOf),
    sidecars: status.initContainerStatuses?.map(({ name }) => name) ?? [],
  };
}

/** A real pod, and a pretend one that is led through the same states. */
async function pair({ node }: Cluster, name: string, podSpec = {}) {
  const reports: V1Pod[] = [];
  await follow<V1Pod>(node.api, `/api/v1/namespaces/default/pods?labelSelector=app=${name}`, {
    changed: (pod) => reports.push(pod),
  });
  const fleet = await Fleet.create(node, { namespace: 'default', name }, { replicas: 1, podSpec });
  let stage: Stage | undefined;
  let last: { real: V1PodStatus; pretend: V1PodStatus } | undefined;

  /** Waits for the kubelet to report what a pretend node does in this state. */
  async function agreeOn(state: PodBehavior['state']) {
    const now = await fleet.until(`to be ${state}`, () => {
      const next = stageOf({ state }, stage, (stage?.sinceMs ?? 0) + 60_000);
      const pretend: V1PodStatus = statusOf(next, summarize(reports[0], 0));
      expect(reports.map(({ status }) => outline(status))).toContainEqual(outline(pretend));
      const at = reports.findIndex(
        ({ status }) => JSON.stringify(outline(status)) === JSON.stringify(outline(pretend)),
      );
      stage = next;
      return { real: reports.splice(0, at + 1, reports[at])[at].status, pretend };
    });
    const moved = (side: 'real' | 'pretend') =>
      readyOf(now[side]).lastTransitionTime !== readyOf(last[side]).lastTransitionTime;
    if (last && readyOf(last.real).status === readyOf(now.real).status) expect(moved('pretend')).toBe(moved('real'));
    last = now;
  }
  return { fleet, agreeOn };
}

export function pretendNodes(cluster: Cluster) {
  test.concurrent('pretend nodes: a pod that fails, restarts and crashes is reported as by the kubelet', async () => {
    const { fleet, agreeOn } = await pair(cluster, 'crashing');
    await agreeOn('Ready');
    fleet.demand.set(() => ({ ready: false }));
    await agreeOn('Failing');
    fleet.demand.set(() => ({ ready: false, secondsToLive: 10 }));
    await agreeOn('Restarting');
    await agreeOn('CrashLooping');
    fleet.demand.set(() => ({}));
  });

  test.concurrent('pretend nodes: so is a pod with a native sidecar, which has Succeeded before it goes', async () => {
    const initContainers = [{ ...loadContainer('sidecar', { requests: REQUESTS }), restartPolicy: 'Always' }];
    const { fleet, agreeOn } = await pair(cluster, 'ending', { initContainers });
    await agreeOn('Ready');
    await cluster.node.api.patch(fleet.path, { spec: { replicas: 0 } });
    await agreeOn('Succeeded');
  });
}
