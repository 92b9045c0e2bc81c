/**
 * When one autoscaler is clearly worse than another on a workload. These rules were fixed before the first run. They
 * treat both sides alike, and are not to be changed for the sake of a result.
 */

/** Of one hour. Less is better in the first four. */
export interface Scores {
  /** The share of the work that arrived above what the serving pods could serve well. */
  readonly unservedPercent: number;
  /** The time to reach the need, summed over the run: how long too few pods served for the demand without its noise. */
  readonly secondsShort: number;
  readonly meanPods: number;
  readonly changes: number;
  readonly meanNeed: number;
  readonly peakPods: number;
}

/** A difference is clear if it passes both margins: the ratio ignores a small part of much, and the gap much of little. */
export const MARGINS = {
  // Meeting a fourfold step one cycle late costs about a third of a point, and the phase of the beat alone can do that.
  unservedPercent: { ratio: 1.25, gap: 0.5 },
  // The slowest pipeline gives a sample a minute, so a near miss of one sample costs that much.
  secondsShort: { ratio: 1.25, gap: 60 },
  // A tenth is the HPA's own tolerance. Half a pod is one pod more for half of the time.
  meanPods: { ratio: 1.1, gap: 0.5 },
  // Four changes are two needless trips up and down in an hour.
  changes: { ratio: 1.5, gap: 4 },
} as const;

/** Any autoscaler serves better with half as many pods again. That is buying, and not scaling. */
const BOUGHT_RATIO = 1.5;

export type Measure = keyof typeof MARGINS;
export const MEASURES = Object.keys(MARGINS) as Measure[];

export interface Verdict {
  readonly kind: 'worse' | 'better' | 'trade' | 'alike';
  readonly losses: readonly Measure[];
  readonly gains: readonly Measure[];
}

/**
 * A starved service is worse than spare pods, and starving it always saves some. So service decides: unserved work,
 * or else the time short. The exception is service that was bought from a rival who on average had the pods that were
 * needed, which is a trade. With like service, pods and changes decide, and a gain in one for a loss in the other is a
 * trade. A trade counts for neither side, and is listed.
 */
export function judge(ours: Scores, theirs: Scores): Verdict {
  const losses = MEASURES.filter((measure) => exceeds(ours, theirs, measure));
  const gains = MEASURES.filter((measure) => exceeds(theirs, ours, measure));
  const verdict = (kind: Verdict['kind']): Verdict => ({ kind, losses, gains });
  for (const measure of ['unservedPercent', 'secondsShort'] as const) {
    if (losses.includes(measure)) return verdict(hasBought(theirs, ours) ? 'trade' : 'worse');
    if (gains.includes(measure)) return verdict(hasBought(ours, theirs) ? 'trade' : 'better');
  }
  if (losses.length > 0) return verdict(gains.length > 0 ? 'trade' : 'worse');
  return verdict(gains.length > 0 ? 'better' : 'alike');
}

function exceeds(a: Scores, b: Scores, measure: Measure): boolean {
  const { ratio, gap } = MARGINS[measure];
  return a[measure] > ratio * b[measure] && a[measure] > b[measure] + gap;
}

function hasBought(winner: Scores, loser: Scores): boolean {
  return winner.meanPods > BOUGHT_RATIO * loser.meanPods && loser.meanPods >= loser.meanNeed;
}
