import type { ScalerSpec } from '../../api/spec.ts';
import type { Decision } from '../../decision/decision.ts';
import type { Pod } from '../cache/pod.ts';

/**
 * The pods that should go in a shrink, best first. A ReplicaSet removes pods that are not serving before it
 * looks at deletion costs, so only serving pods are chosen. So is no pod that has someone else's cost.
 *
 * `loads` holds, for each per-pod metric, the pods' loads over that metric's desired load.
 */
export function chooseVictims<Member extends Pick<Pod, 'name' | 'state' | 'deletionCost'>>(
  policy: ScalerSpec['victims'],
  { to, proposal }: Pick<Decision, 'to' | 'proposal'>,
  pods: readonly Member[],
  loads: readonly ReadonlyMap<string, number>[],
): Member[] {
  if (policy === 'Any' || to === 0) return [];
  const needed = Math.max(0, pods.filter(({ state }) => state === 'serving').length - to);
  const ranked = policy === 'Idlest' && loads.length > 0 ? idlestFirst(pods, loads) : drawn(pods, proposal);
  return ranked.filter((pod) => pod.state === 'serving' && pod.deletionCost !== 'theirs').slice(0, needed);
}

/** A pod is as busy as its busiest metric. One that lacks a sample is not known to be idle. */
function idlestFirst<Member extends { name: string }>(
  pods: readonly Member[],
  loads: readonly ReadonlyMap<string, number>[],
): Member[] {
  return pods
    .map((pod) => ({ pod, load: Math.max(...loads.map((byName) => byName.get(pod.name) ?? Number.MAX_VALUE)) }))
    .sort((a, b) => a.load - b.load)
    .map(({ pod }) => pod);
}

/** The draws number the pods in the order of their names. */
function drawn<Member extends { name: string }>(pods: readonly Member[], proposal: Decision['proposal']): Member[] {
  if (proposal.kind !== 'Draw') return [];
  const byName = pods.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return proposal.draw.acting.flatMap((index) => byName[index] ?? []);
}
