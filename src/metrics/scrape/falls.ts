/**
 * A counter falls only when its program starts anew. One that keeps falling is a gauge, or belongs to whichever of
 * several processes answers, and its rises are no rate. The whole fleet's reads are pooled, so that this is known
 * before a rise has been acted on.
 */

/** Each round leaves this much of the weight of those before it, so about ten count. */
const KEPT = 0.9;
/** A gauge falls in about 4 reads of 10. One reload of every pod makes that 1 of 10. */
const FAILING_SHARE = 0.2;
const RECOVERED_SHARE = 0.1;
/** More than one, however it has faded. */
const LEAST_FALLS = 1.5;

export interface Comparisons {
  /** Of a counter with its last value, in a container that has not restarted between them. */
  readonly count: number;
  readonly falls: number;
}

export interface FallRecord extends Comparisons {
  readonly keepsFalling: boolean;
}

export function afterComparisons(past: FallRecord | undefined, round: Comparisons): FallRecord {
  const count = KEPT * (past?.count ?? 0) + round.count;
  const falls = KEPT * (past?.falls ?? 0) + round.falls;
  const keepsFalling = past?.keepsFalling
    ? falls >= RECOVERED_SHARE * count && falls >= RECOVERED_SHARE
    : falls >= FAILING_SHARE * count && falls >= LEAST_FALLS;
  return { count, falls, keepsFalling };
}
