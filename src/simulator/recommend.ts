/** Searches the start of a trace for the cheapest settings within a budget, and checks them on the rest. */
import type { Settings } from '../depas/settings.ts';
import { depasPolicy } from './depas-policy.ts';
import { run, type Scenario } from './run.ts';
import type { Scores } from './scores.ts';
import { candidateLoads, highestWithinBudget, type Outcome } from './search.ts';

export const SEARCHED_SHARE = 0.7;
const WINDOWS_SECONDS = [60, 150, 300, 600, 1200, 3600];
/** A smaller saving than this is within the noise, and no reason to leave the scaler's own window. */
const LEAST_SAVING = 0.01;

export interface Candidate extends Outcome {
  readonly scaleDownWindowSeconds: number;
}

export interface Recommendation {
  readonly desiredLoad: number;
  readonly scaleDownWindowSeconds: number;
  /** For each window that can meet the budget, the highest load that does, with its scores on the searched part. */
  readonly candidates: readonly Candidate[];
  /** The best candidate on the part that was not searched. If it failed, the recommended load is lower than its. */
  readonly check: Outcome & { readonly passed: boolean };
  /** The recommended settings on the whole trace. */
  readonly scores: Scores;
}

/** `onProgress` is given the share of the work that is done. */
export function recommend(
  scenario: Scenario,
  settings: Settings,
  maxUnserved: number,
  onProgress: (share: number) => void,
): Recommendation {
  const { spanMs } = scenario.demand;
  const splitMs = Math.ceil(spanMs * SEARCHED_SHARE);
  const [searched, heldOut] = [
    { fromMs: 0, toMs: splitMs },
    { fromMs: splitMs, toMs: spanMs },
  ];
  const scoresOn = (part: Scenario['part'], desiredLoad: number, windowSeconds: number): Scores =>
    run({ ...scenario, part }, depasPolicy(tuned(settings, desiredLoad, windowSeconds)));
  const loads = candidateLoads(settings, scenario.model);
  const ownWindow = settings.behavior.scaleDown.stabilizationWindowSeconds;
  const windows = [...new Set([...WINDOWS_SECONDS, ownWindow])].sort((a, b) => a - b);

  const candidates = windows.flatMap((scaleDownWindowSeconds, index) => {
    onProgress(index / (windows.length + 1));
    const best = highestWithinBudget(loads, maxUnserved, (load) => scoresOn(searched, load, scaleDownWindowSeconds));
    return best === undefined ? [] : [{ scaleDownWindowSeconds, ...best }];
  });
  const cost = ({ scores, scaleDownWindowSeconds }: Candidate): number =>
    scores.podHours * (scaleDownWindowSeconds === ownWindow ? 1 - LEAST_SAVING : 1);
  const [best] = candidates.toSorted((a, b) => cost(a) - cost(b));
  if (best === undefined) throw outOfReach(settings);

  const { scaleDownWindowSeconds } = best;
  const checked = scoresOn(heldOut, best.desiredLoad, scaleDownWindowSeconds);
  const check = { passed: checked.unservedShare <= maxUnserved, desiredLoad: best.desiredLoad, scores: checked };
  // Settings that are known to break the budget are no advice, so the load goes down until none does.
  for (const desiredLoad of loads.filter((load) => load <= best.desiredLoad).reverse()) {
    const fits = (part: Scenario['part']): boolean =>
      scoresOn(part, desiredLoad, scaleDownWindowSeconds).unservedShare <= maxUnserved;
    if (!fits(heldOut)) continue;
    const scores = scoresOn(undefined, desiredLoad, scaleDownWindowSeconds);
    if (scores.unservedShare <= maxUnserved) return { desiredLoad, scaleDownWindowSeconds, candidates, check, scores };
  }
  throw outOfReach(settings);
}

function tuned(settings: Settings, desiredLoad: number, stabilizationWindowSeconds: number): Settings {
  const { scaleUp, scaleDown } = settings.behavior;
  return { ...settings, desiredLoad, behavior: { scaleUp, scaleDown: { ...scaleDown, stabilizationWindowSeconds } } };
}

function outOfReach({ minReplicas, maxReplicas }: Settings): Error {
  return new Error(
    `no desired load keeps unserved demand within the budget with ${minReplicas} to ${maxReplicas} replicas. ` +
      'If the peak needs more, raise maxReplicas. If demand jumps faster than pods start, raise minReplicas. ' +
      'Or allow more with --max-unserved.',
  );
}
