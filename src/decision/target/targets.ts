/** Finds each metric's target: its desired load, or a budget's, and any headroom on top. */
import { isComplete, type BudgetOutcome, type Observation } from '../decision.ts';
import type { MetricRules } from '../evidence/evidence.ts';
import type { History } from '../history.ts';
import { highest, needOf } from '../needs.ts';
import type { Settings } from '../settings.ts';
import { bandFor, withTolerance } from './band.ts';
import { applyBudget, hasBudget } from './budget.ts';
import { headroomPods, NO_RISES, observeRise, type Rises } from './headroom.ts';
import { fixedTarget, withSparePods, type Target } from './target.ts';

export interface Targets {
  /** With no metric, the target of one that has no desired load of its own. */
  of(metric?: MetricRules): Target;
  readonly budget?: BudgetOutcome;
  readonly learnt: Pick<History, 'learner' | 'rises'>;
}

export function targetsFor(settings: Settings, seen: Observation, past: History): Targets {
  const usual = withTolerance(bandFor(settings, seen.replicas), settings.behavior);
  const budget = hasBudget(settings) ? applyBudget(settings, seen, past, usual) : undefined;
  const shownLoad = budget?.outcome.desiredLoad ?? settings.desiredLoad;
  const band = budget?.target ? { ...usual, delta: usual.epsilon * shownLoad, chernoffDelta: undefined } : usual;
  const fixed = (metric?: MetricRules): Target => fixedTarget((metric ?? settings).desiredLoad, band, shownLoad);

  const rises = settings.headroom === 'Auto' ? risesAfter(past.rises ?? NO_RISES, settings, seen, fixed) : undefined;
  // A budget has a margin of its own, so headroom fades as it takes over.
  const spare = rises ? (1 - (budget?.weight ?? 0)) * headroomPods(rises, settings) : 0;
  return {
    of: (metric) => withSparePods((metric?.hasOwnDesiredLoad ? undefined : budget?.target) ?? fixed(metric), spare),
    budget: budget?.outcome,
    learnt: { learner: budget?.learner, rises },
  };
}

/** Data that comes back would look like a rise, so nothing is learnt while some is missing. */
function risesAfter(past: Rises, settings: Settings, seen: Observation, fixed: Targets['of']): Rises {
  if (!isComplete(seen)) return past;
  const needs = seen.metrics.map((evidence) => needOf(evidence, fixed(evidence.metric)));
  return observeRise(past, settings, {
    nowMs: seen.nowMs,
    podsForGrowing: highest(needs, 'low'),
    podsForShrinking: highest(needs, 'high'),
  });
}
