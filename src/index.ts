/** The library: the paper's tuner, and the decision that the operator makes in each cycle. Neither does any I/O. */

export { TunerInputError } from './tuner/checks.ts';
export { correctness, type CorrectnessQuestion } from './tuner/cycle-correctness.ts';
export { minDelta, type MinDeltaAnswer, type MinDeltaQuestion } from './tuner/min-delta.ts';
export { minReplicas, type MinReplicasQuestion } from './tuner/min-n.ts';

export type { Band } from './depas/band.ts';
export { decide } from './depas/decide.ts';
export type { Decision, HoldReason, Observation, Proposal } from './depas/decision.ts';
export { demandOf } from './depas/demand.ts';
export type { ActivePod, Demand, DemandRules, Fleet, MetricSamples, Sample, Unusable } from './depas/demand.ts';
export type { Draw } from './depas/draws.ts';
export { EMPTY_HISTORY, recordChange, type Change, type History } from './depas/history.ts';
export { seededRandom, type Random } from './depas/random.ts';
export type { RatePolicy, ScalingRules, Settings } from './depas/settings.ts';
export { createSettings, type SettingsInput } from './library/create-settings.ts';
export { observeWork, type WorkReading } from './library/observe-work.ts';
