/** The library: the paper's tuner, and the decision that the operator makes in each cycle. Neither does any I/O. */

export { TunerInputError } from './tuner/checks.ts';
export { correctness, type CorrectnessQuestion } from './tuner/cycle-correctness.ts';
export { minDelta, type MinDeltaAnswer, type MinDeltaQuestion } from './tuner/min-delta.ts';
export { minReplicas, type MinReplicasQuestion } from './tuner/min-n.ts';

export type { Band } from './decision/target/band.ts';
export type { BudgetOutcome, Decision, Proposal } from './decision/decision.ts';
export type { Draw } from './decision/draws.ts';
export type { Unusable } from './decision/evidence/evidence.ts';
export { EMPTY_HISTORY, recordChange, type Change } from './decision/history.ts';
export type { HoldReason } from './decision/hold.ts';
export { seededRandom, type Random } from './decision/random.ts';
export type { ActivePod, MetricSamples, Sample } from './decision/samples.ts';
export type { Budget, RatePolicy, ScalingRules, Settings } from './decision/settings.ts';
export { createSettings, type SettingsInput } from './library/create-settings.ts';
export { decide, type History, type Observation } from './library/decide.ts';
export { demandOf, type Demand, type DemandRules, type Fleet } from './library/demand.ts';
export { observeWork, type WorkReading } from './library/observe-work.ts';
