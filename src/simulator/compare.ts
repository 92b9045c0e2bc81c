/** Runs the policies side by side. */
import { atDesiredLoad, forEachPolicy, policyOf, type Contenders, type PerPolicy } from './contenders.ts';
import { run, type Scenario } from './run.ts';
import { SCORE_NAMES, type Scores } from './scores.ts';
import { candidateLoads, highestWithinBudget, type Outcome } from './search.ts';

/** A lower load means a huge fleet and a slow run, and is nobody's setting. */
const LEAST_MATCHING_LOAD = 0.1;

export interface Comparison {
  /** The mean over the runs. */
  readonly policies: PerPolicy<Scores>;
  readonly spread: PerPolicy<Record<keyof Scores, { readonly min: number; readonly max: number }>>;
}

/** Run i takes the scenario's seed plus i, so that any one of them can be repeated alone. */
export function compare(scenario: Scenario, contenders: Contenders, runs: number, onRun: () => void): Comparison {
  const results = forEachPolicy(contenders, (name) =>
    Array.from({ length: runs }, (_, index) => {
      const scores = run({ ...scenario, seed: scenario.seed + index }, policyOf(name, contenders));
      onRun();
      return scores;
    }),
  );
  const summarize = <T>(summary: (values: number[]) => T): PerPolicy<Record<keyof Scores, T>> =>
    forEachPolicy(contenders, (name) => {
      const all = results[name] ?? [];
      const entries = SCORE_NAMES.map((score) => [score, summary(all.map((scores) => scores[score]))]);
      return Object.fromEntries(entries) as Record<keyof Scores, T>;
    });
  return {
    policies: summarize((values) => values.reduce((sum, value) => sum + value) / runs),
    spread: summarize((values) => ({ min: Math.min(...values), max: Math.max(...values) })),
  };
}

/** The HPA at the highest desired load that leaves at most this share unserved. */
export function matchingHpa(scenario: Scenario, contenders: Contenders, unservedShare: number): Outcome | undefined {
  const loads = candidateLoads(contenders.scaler, scenario.model).filter((load) => load >= LEAST_MATCHING_LOAD);
  return highestWithinBudget(loads, unservedShare, (desiredLoad) =>
    run(scenario, policyOf('hpa', atDesiredLoad(contenders, desiredLoad))),
  );
}

/** Each policy at each of the desired loads. A budget is left out, since it would overrule them. */
export function sweep(
  scenario: Scenario,
  contenders: Contenders,
  loads: readonly number[],
  onRun: () => void,
): PerPolicy<Outcome[]> {
  const fixed = { ...contenders, scaler: { ...contenders.scaler, budget: undefined } };
  return forEachPolicy(contenders, (name) =>
    loads.map((desiredLoad) => {
      const scores = run(scenario, policyOf(name, atDesiredLoad(fixed, desiredLoad)));
      onRun();
      return { desiredLoad, scores };
    }),
  );
}
