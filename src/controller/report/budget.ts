/** What a status says of a budget. */
import { why, type Why } from '../../api/reasons.ts';
import type { BudgetStatus } from '../../api/status.ts';
import { VISIBLE_SHARE } from '../../decision/target/budget.ts';
import type { Decided } from '../apply/apply.ts';
import { recordOf } from '../state/budget-record.ts';
import { percent, roundLoad } from './numbers.ts';

/** The share hovers around the budget, so only this many times as much is a miss. */
const MISS = 2;

export function budgetStatus({ decision: { budget }, memory }: Decided): BudgetStatus | undefined {
  if (budget === undefined) return undefined;
  const { phase, desiredLoad, sparePods, unservedShare, observedHours, startupSeconds } = budget;
  return {
    phase,
    desiredLoad: roundLoad(desiredLoad),
    sparePods: Math.round(Math.min(sparePods, 2 ** 31 - 1)),
    unservedShare: unservedShare === undefined ? undefined : Number(unservedShare.toPrecision(3)),
    observedHours: Number(observedHours.toFixed(2)),
    startupSeconds: Math.round(startupSeconds),
    record: recordOf(memory),
  };
}

export function budgetProblem({ snapshot: { spec, observation }, decision }: Decided): Why | undefined {
  if (spec.budget === undefined || decision.budget === undefined) return undefined;
  const { maxUnserved, maxLoad } = spec.budget;
  const { phase, unservedShare = 0 } = decision.budget;
  if (spec.metrics.every(({ desiredLoad }) => desiredLoad !== undefined)) return why('BudgetUnused');
  if (phase === 'Blind') {
    const limits = observation.metrics.map(({ metric, mostLoad }) => (metric.hasOwnDesiredLoad ? undefined : mostLoad));
    const mostLoad = Math.min(...limits.map((limit) => limit ?? Infinity));
    const detail = `Pods can show a load of ${percent(mostLoad)}, so maxLoad may be ${roundLoad(VISIBLE_SHARE * mostLoad)}, and is ${maxLoad}.`;
    return why('BudgetBlind', { detail: mostLoad < Infinity ? detail : undefined });
  }
  if (phase !== 'Active' || unservedShare <= MISS * maxUnserved) return undefined;
  const detail = `${percent(unservedShare)} of the work came above maxLoad, and the budget is ${percent(maxUnserved)}.`;
  return why('OverBudget', { detail });
}
