/** Searches the start of a trace for the cheapest settings within a budget, and checks them on the rest. */
import { VISIBLE_SHARE } from '../decision/target/budget.ts';
import { DAY_MS } from '../decision/target/forecast.ts';
import type { Budget, Settings } from '../decision/settings.ts';
import { depasPolicy } from './depas-policy.ts';
import { run, type Scenario } from './run.ts';
import type { Scores } from './scores.ts';
import { candidateLoads, highestWithinBudget, type Outcome } from './search.ts';

export const SEARCHED_SHARE = 0.7;
const WINDOWS_SECONDS = [120, 300, 600, 1800];
/** A smaller saving than this is within the noise, and no reason to change a setting. */
const LEAST_SAVING = 0.01;

/** What is searched besides the desired load. */
export interface Variant {
  readonly scaleDownWindowSeconds: number;
  readonly headroom: NonNullable<Settings['headroom']>;
}

export interface Recommendation extends Variant, Outcome {
  /** For each variant that can meet the budget, the highest load that does, with its scores on the searched part. */
  readonly candidates: readonly (Variant & Outcome)[];
  /** The best candidate on the part that was not searched. If it failed, the recommended load is lower than its. */
  readonly check: Outcome & { readonly passed: boolean };
}

/** The result's own scores are for the whole trace. `onProgress` is given the share of the work that is done. */
export function recommend(
  scenario: Scenario,
  settings: Settings,
  maxUnserved: number,
  onProgress: (share: number) => void,
): Recommendation {
  const { spanMs } = scenario.demand;
  const searched = { fromMs: 0, toMs: Math.ceil(spanMs * SEARCHED_SHARE) };
  const heldOut = { fromMs: searched.toMs, toMs: spanMs };
  const scoresOn = (part: Scenario['part'], variant: Variant, desiredLoad: number): Scores =>
    run({ ...scenario, part }, depasPolicy(tuned(settings, variant, desiredLoad)));
  const loads = candidateLoads(settings, scenario.model);

  const candidates = variantsOf(settings).flatMap((variant, index, all) => {
    onProgress(index / (all.length + 1));
    const found = highestWithinBudget(loads, maxUnserved, (load) => scoresOn(searched, variant, load));
    return found === undefined ? [] : [{ ...variant, ...found }];
  });
  const [best] = candidates.toSorted((a, b) => cost(a, settings) - cost(b, settings));
  if (best === undefined) throw outOfReach(settings);

  const checked = scoresOn(heldOut, best, best.desiredLoad);
  const check = { passed: checked.unservedShare <= maxUnserved, desiredLoad: best.desiredLoad, scores: checked };
  // Settings that are known to break the budget are no advice, so the load goes down until they keep it.
  for (const desiredLoad of loads.filter((load) => load <= best.desiredLoad).reverse()) {
    if (scoresOn(heldOut, best, desiredLoad).unservedShare > maxUnserved) continue;
    const scores = scoresOn(undefined, best, desiredLoad);
    if (scores.unservedShare <= maxUnserved) return { ...best, desiredLoad, scores, candidates, check };
  }
  throw outOfReach(settings);
}

/** A budget in place of the recommended settings. Both are scored from the second day, when it has learnt. */
export interface BudgetOffer {
  readonly budget: Budget;
  readonly scores: Scores;
  readonly recommendedScores: Scores;
}

/** There is no offer for a trace of under two days. */
export function offerBudget(
  scenario: Scenario,
  settings: Settings,
  advice: Recommendation,
  maxUnserved: number,
): BudgetOffer | undefined {
  if (scenario.demand.spanMs < 2 * DAY_MS) return undefined;
  const { maxLoad, saturation } = scenario.model;
  const visible = saturation === undefined ? 1 : Number((VISIBLE_SHARE * saturation).toPrecision(12));
  const budget = { ...settings.budget, maxUnserved, maxLoad: maxLoad ?? visible };
  const recommended = tuned(settings, advice, advice.desiredLoad);
  const scoresOf = (each: Settings): Scores => run({ ...scenario, scoreAfterMs: DAY_MS }, depasPolicy(each));
  return { budget, scores: scoresOf({ ...recommended, budget }), recommendedScores: scoresOf(recommended) };
}

function variantsOf({ behavior }: Settings): Variant[] {
  const windows = [...new Set([...WINDOWS_SECONDS, behavior.scaleDown.stabilizationWindowSeconds])];
  return (['None', 'Auto'] as const).flatMap((headroom) =>
    windows.toSorted((a, b) => a - b).map((scaleDownWindowSeconds) => ({ scaleDownWindowSeconds, headroom })),
  );
}

function cost(candidate: Variant & Outcome, { behavior, headroom = 'None' }: Settings): number {
  const changes =
    Number(candidate.headroom !== headroom) +
    Number(candidate.scaleDownWindowSeconds !== behavior.scaleDown.stabilizationWindowSeconds);
  return candidate.scores.podHours * (1 + changes * LEAST_SAVING);
}

function tuned(settings: Settings, { headroom, scaleDownWindowSeconds }: Variant, desiredLoad: number): Settings {
  const scaleDown = { ...settings.behavior.scaleDown, stabilizationWindowSeconds: scaleDownWindowSeconds };
  return { ...settings, desiredLoad, headroom, budget: undefined, behavior: { ...settings.behavior, scaleDown } };
}

function outOfReach({ minReplicas, maxReplicas }: Settings): Error {
  return new Error(
    `no desired load keeps unserved demand within the budget with ${minReplicas} to ${maxReplicas} replicas. ` +
      'If the peak needs more, raise maxReplicas. If demand jumps faster than pods start, raise minReplicas. ' +
      'Or allow more with --max-unserved.',
  );
}
