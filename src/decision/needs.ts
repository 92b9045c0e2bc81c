/** Evidence meets its target here, and only here: work becomes pods, and then the extra pods are added. */
import { MOST_PODS, placesOf, reaches, sum, type Evidence } from './evidence/evidence.ts';
import type { Doubt } from './hold.ts';
import type { Target } from './target/target.ts';

type Estimate = 'low' | 'measured' | 'high';

/** The pods that one metric asks for. Growth follows `low`, and a shrink `high`. */
export interface Need extends Readonly<Record<Estimate, number>> {
  readonly evidence: Evidence;
  readonly target: Target;
}

export function needOf(evidence: Evidence, target: Target): Need {
  const { work, extraPods } = evidence;
  const extra = (forGrowing: boolean): number =>
    sum(extraPods.map((each) => ((each.forGrowing ?? false) === forGrowing ? placesOf(each, target.loadPerPod) : 0)));
  const podsFor = (amount: number, extraPods = 0): number => Math.min(MOST_PODS, target.podsFor(amount) + extraPods);
  const low = podsFor(work.low, extra(true));
  return {
    evidence,
    target,
    low,
    measured: podsFor(work.measured),
    high: Math.max(low, podsFor(work.high, extra(false))),
  };
}

/** The need that asks for the most pods. */
export function governing(needs: readonly Need[], estimate: Estimate): Need | undefined {
  return needs.reduce<Need | undefined>(
    (most, need) => (most && most[estimate] >= need[estimate] ? most : need),
    undefined,
  );
}

export function highest(needs: readonly Need[], estimate: Estimate): number {
  return governing(needs, estimate)?.[estimate] ?? 0;
}

/** Whether the pods that serve are at the target or above it. */
export function isBusy({ evidence: { serving }, target }: Need): boolean {
  return serving.work > 0 && reaches(target.podsFor(serving.work), serving.pods);
}

/** What adds the most to the high estimate. */
export function shrinkDoubtOf({ evidence: { work, extraPods }, target: { loadPerPod } }: Need): Doubt | undefined {
  let most = { doubt: work.highDoubt, pods: (work.high - work.measured) / loadPerPod };
  for (const extra of extraPods) {
    const pods = placesOf(extra, loadPerPod);
    if (pods > most.pods) most = { doubt: extra.doubt, pods };
  }
  return most.doubt;
}
