import type { ScalerSpec } from '../../api/spec.ts';
import type { Decision } from '../../decision/decision.ts';
import type { Pod } from '../cache/pod.ts';

/**
 * A mark overrides Kubernetes' own choice, which keeps pods spread over nodes. So it needs a pod that is clearly idler
 * than those that stay: by this share of their load, and of the desired load.
 */
const IDLER_BY = { share: 0.25, ofDesired: 0.1 };

/**
 * The pods that should go in a shrink, best first. A ReplicaSet removes pods that are not serving before it looks at
 * deletion costs, so only serving pods are chosen. Someone else's cost stands: their first choices go ahead of ours.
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
  const staying = pods.filter(({ state, deletionCost }) => state === 'serving' && deletionCost !== 'first');
  const needed = Math.max(0, staying.length - to);
  const candidates = new Set(staying.filter(({ deletionCost }) => deletionCost !== 'theirs'));
  if (policy === 'Drawn')
    return drawn(pods, proposal)
      .filter((pod) => candidates.has(pod))
      .slice(0, needed);

  // A pod is as busy as its busiest metric. One that lacks a sample is not known to be idle.
  const ranked = staying
    .map((pod) => ({ pod, load: Math.max(...loads.map((byName) => byName.get(pod.name) ?? NaN)) }))
    .filter(({ load }) => load >= 0)
    .sort((a, b) => a.load - b.load);
  const idlest = new Set(ranked.filter(({ pod }) => candidates.has(pod)).slice(0, needed));
  const others = ranked.filter((each) => !idlest.has(each));
  const mean = others.reduce((sum, { load }) => sum + load, 0) / others.length;
  const threshold = mean - Math.max(IDLER_BY.share * mean, IDLER_BY.ofDesired);
  return [...idlest].filter(({ load }) => load < threshold).map(({ pod }) => pod);
}

/** The draws number the pods in the order of their names. */
function drawn<Member extends { name: string }>(pods: readonly Member[], proposal: Decision['proposal']): Member[] {
  if (proposal.kind !== 'Draw') return [];
  const byName = pods.toSorted((a, b) => (a.name < b.name ? -1 : 1));
  return proposal.draw.acting.flatMap((index) => byName[index] ?? []);
}
