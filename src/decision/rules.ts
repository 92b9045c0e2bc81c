/** The rules of a decision, in order. docs/cycle.md says the same in prose. */
import type { Move } from './cycle.ts';
import * as guard from './guards.ts';
import * as propose from './proposals.ts';

/** 1. The first of these that applies is final, whatever the metrics say. */
export const ORDERS: readonly propose.Proposer[] = [
  propose.leaveSomeoneElsesZero,
  propose.clampToBounds,
  propose.stayOffBySchedule,
];

/** 2. Otherwise the first of these says what the cycle wishes. If none applies, the load is in the band. */
export const PROPOSALS: readonly propose.Proposer[] = [
  propose.holdWithoutMetrics,
  propose.wakeOnDemand,
  propose.sleepWhenIdle,
  propose.growAboveBand,
  propose.shrinkBelowBand,
];

/** 3. The first that objects holds the count, and gives the reason. A guard can do nothing else. */
export const GUARDS: Readonly<Record<Move['kind'], readonly guard.Guard[]>> = {
  Wake: [guard.wakeWindow],
  Sleep: [guard.samplesPredateShrink],
  Grow: [guard.growthVetoed, guard.riseInDoubt, guard.scaleUpWindow],
  Shrink: [
    guard.shrinkVetoed,
    guard.fallInDoubt,
    guard.metricFailed,
    guard.unsafeRemovalOrder,
    guard.servingPodsBusy,
    guard.samplesPredateShrink,
    guard.scaleDownWindow,
  ],
};

// 4. The pods draw. 5. A fallback may raise the result. 6. Rate policies limit it, and then min and max.
