/** The decision in the shapes that the library has released. */
import { decide as decideOnEvidence } from '../decision/decide.ts';
import type { Decision, Observation as Seen } from '../decision/decision.ts';
import type { History as Past } from '../decision/history.ts';
import type { Random } from '../decision/random.ts';
import type { Settings } from '../decision/settings.ts';
import { weightOf } from '../decision/target/learner.ts';
import { evidenceFrom, type Demand } from './demand.ts';

export interface Observation extends Omit<Seen, 'metrics'> {
  /** The demand of each metric that gave one. Keep their order from cycle to cycle. */
  readonly demands: readonly Demand[];
}

/** What one cycle leaves for the next. */
export interface History extends Omit<Past, 'metricsFailingSinceMs'> {
  /** Since when metrics have been failing, as the fallback's `when` counts them. */
  readonly blindSinceMs?: number;
  /** What earlier releases kept in place of `verdicts`. The next cycle takes it over. */
  readonly checks?: {
    readonly outlierSinceMs?: number;
    readonly overloads?: readonly { readonly ratio: number; readonly pods: number }[];
  };
}

/**
 * One cycle, as a pure function. Pass the history that it returns to the next cycle, through `recordChange`
 * if the decision was applied.
 */
export function decide(
  settings: Settings,
  { demands, ...seen }: Observation,
  { blindSinceMs, checks, ...past }: History,
  random: Random,
): { decision: Decision; history: History } {
  const { learner } = past;
  const isBudgeted =
    settings.budget !== undefined && learner !== undefined && !learner.blind && weightOf(learner.forecaster) > 0;
  // A metric that fails is left out, which must not hand its verdict on memory to the next one.
  const memories = demands.filter(({ mean }) => mean?.isMemory);
  const keyOf = (demand: Demand, index: number): string =>
    demand.mean?.isMemory ? `memory ${memories.indexOf(demand)}` : String(index);
  const scale = { desiredLoad: settings.desiredLoad, replicas: seen.replicas, isBudgeted };
  const metrics = demands.map((demand, index) => evidenceFrom(demand, keyOf(demand, index), scale));
  const trials = checks?.overloads?.map(({ ratio, pods }) => ({
    ratio,
    pods,
    sinceMs: seen.nowMs,
    confirmedMs: seen.nowMs,
  }));
  const known = { verdicts: trials && { trials }, ...past, metricsFailingSinceMs: blindSinceMs };
  const { decision, history } = decideOnEvidence(settings, { ...seen, metrics }, known, random);
  const { metricsFailingSinceMs, ...kept } = history;
  return { decision, history: { ...kept, blindSinceMs: metricsFailingSinceMs } };
}
