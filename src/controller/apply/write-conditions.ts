import type { Why } from '../../api/reasons.ts';

/** All that bears on whether a decision may be written, as it stands at one moment. */
export interface WriteFacts {
  readonly paused: boolean;
  readonly dryRun: boolean;
  readonly rival?: Why;
  readonly leads: boolean;
  /** Whether the scaler has the UID, generation and open windows that the decision was made for. */
  readonly sameSpec: boolean;
  readonly cachesFresh: boolean;
  /** False where a shrink needed the API server to confirm the cached pods, and it did not. */
  readonly podsConfirmed: boolean;
  readonly ageMs: number;
  readonly periodSeconds: number;
  readonly to: number;
  /** Why the intent could not be stored in the status, if it could not. */
  readonly recordFailure?: Why;
}

export type Refusal =
  { readonly kind: 'Paused' | 'DryRun' | 'Dropped' } | { readonly kind: 'Blocked'; readonly problem: Why };

/** Why the decision may not be written. It stands while everything that it rests on does, for one period at most. */
export function refusalOf(facts: WriteFacts): Refusal | undefined {
  const { rival, recordFailure } = facts;
  if (facts.paused) return { kind: 'Paused' };
  if (facts.dryRun) return { kind: 'DryRun' };
  if (rival) return { kind: 'Blocked', problem: rival };
  // Without the record, a successor would take our zero for someone else's and never wake the fleet. For another
  // count, only a failure that will not pass matters: it would leave every change unknown to a successor.
  if (recordFailure && (facts.to === 0 || recordFailure.reason === 'Forbidden')) {
    return { kind: 'Blocked', problem: recordFailure };
  }
  const isCurrent =
    facts.sameSpec && facts.cachesFresh && facts.podsConfirmed && facts.ageMs < facts.periodSeconds * 1000;
  return facts.leads && isCurrent ? undefined : { kind: 'Dropped' };
}
