/** What a simulation found, in a few sentences. */
import type { Budget } from '../decision/settings.ts';
import type { Comparison } from '../simulator/compare.ts';
import type { Scores } from '../simulator/scores.ts';
import type { Outcome } from '../simulator/search.ts';
import { formatShare } from './simulation-numbers.ts';

/** A budget is an aim, which the share hovers around. */
const CLOSE_TO_BUDGET = 1.5;
const LEAST_DIFFERENCE = 0.01;

/** `matched` is the HPA at the highest desired load that leaves no more unserved than depas does, if there is one. */
export function verdictOf({ policies: { depas, hpa } }: Comparison, budget?: Budget, matched?: Outcome): string[] {
  return [
    `depas left ${unservedAgainst(depas, budget)}. The HPA left ${formatShare(hpa.unservedShare)}.`,
    `depas used ${costAgainst(depas, hpa)}, compared with the HPA.`,
    matched === undefined
      ? 'Even with a very low desired load, the HPA leaves more unserved than depas.'
      : `To serve as much as depas, the HPA needs a desired load of ${formatShare(matched.desiredLoad)} or less. ` +
        `Compared with that HPA, depas used ${costAgainst(depas, matched.scores)}.`,
  ];
}

/** "0.21% of the demand unserved, close to the budget of 0.2%". */
export function unservedAgainst({ unservedShare }: Scores, budget?: Budget): string {
  const share = `${formatShare(unservedShare)} of the demand unserved`;
  if (budget === undefined) return share;
  const times = unservedShare / budget.maxUnserved;
  const how = times <= 1 ? 'within' : times <= CLOSE_TO_BUDGET ? 'a little over' : `${times.toFixed(1)} times`;
  return `${share}, ${how} the budget of ${formatShare(budget.maxUnserved)}`;
}

/** "12% fewer pod-hours and 30% more pod starts". */
export function costAgainst(ours: Scores, theirs: Scores): string {
  const against = (score: 'podHours' | 'podStarts'): string => {
    const change = ours[score] === theirs[score] ? 0 : ours[score] / theirs[score] - 1;
    if (Math.abs(change) < LEAST_DIFFERENCE) return 'about as many';
    return change === Infinity ? 'more' : `${Math.round(100 * Math.abs(change))}% ${change < 0 ? 'fewer' : 'more'}`;
  };
  return `${against('podHours')} pod-hours and ${against('podStarts')} pod starts`;
}
