/** Renders a cycle's outcome as the scaler's status. */
import { metricName } from '../../api/metric-spec.ts';
import { why } from '../../api/reasons.ts';
import {
  MAX_DECISIONS,
  stamp,
  timestamp,
  type DecisionRecord,
  type MetricStatus,
  type ScalerStatus,
} from '../../api/status.ts';
import { MOST_PODS } from '../../decision/estimate.ts';
import type { Decided, Outcome } from '../apply/apply.ts';
import type { Measurement } from '../observe/measure.ts';
import { lastKnownCount, pastOf } from '../state/record.ts';
import { conditionsOf, conditionsWithout } from './conditions.ts';
import { roundDelta, roundLoad, roundProbability } from './numbers.ts';
import { loadActedOn } from './wording.ts';

export function statusAfter(before: ScalerStatus, generation: number, outcome: Outcome, nowMs: number): ScalerStatus {
  if (outcome.kind === 'undecided') {
    // The load goes, since it is no longer known. What a successor needs stays.
    const { targetUID, currentReplicas, lastScaleTime, decisions } = before;
    const conditions = stamp(conditionsWithout(outcome.problem, before), before, generation, nowMs);
    const desiredReplicas = lastKnownCount(before);
    return {
      observedGeneration: generation,
      targetUID,
      currentReplicas,
      desiredReplicas,
      lastScaleTime,
      decisions,
      conditions,
    };
  }

  const { snapshot, decision, result } = outcome;
  const { band, from, to, load } = decision;
  const past = pastOf(before, snapshot.memory.uid);
  const decisions = decisionsAfter(past.decisions, outcome, nowMs);
  const pods = { serving: 0, starting: 0, failing: 0 };
  for (const { state } of snapshot.target.pods) pods[state === 'serving' || state === 'starting' ? state : 'failing']++;
  return {
    observedGeneration: generation,
    targetUID: snapshot.memory.uid,
    currentReplicas: from,
    proposedReplicas: decision.proposal.replicas,
    desiredReplicas: result.kind === 'Scaled' || result.kind === 'DryRun' ? to : from,
    pods,
    load: load === undefined ? undefined : roundLoad(load),
    delta: roundDelta(band.delta),
    deltaSource: band.source,
    chernoffDelta: band.chernoffDelta === undefined ? undefined : roundDelta(band.chernoffDelta),
    metrics: snapshot.measurements.map((measurement) => metricStatus(measurement, from)),
    lastScaleTime: result.kind === 'Scaled' ? timestamp(nowMs) : past.lastScaleTime,
    decisions,
    conditions: stamp(conditionsOf(outcome, decisions?.[0]), before, generation, nowMs),
  };
}

function decisionsAfter(
  past: DecisionRecord[] | undefined,
  cycle: Decided,
  nowMs: number,
): DecisionRecord[] | undefined {
  const { from, to, band } = cycle.decision;
  const { kind } = cycle.result;
  if (to === from || (kind !== 'Scaled' && kind !== 'DryRun')) return past;
  // A dry run meets the same count in every cycle. Its repeats would push out all that is worth reading.
  const latest = past?.[0];
  const repeats = latest?.dryRun && latest.from === from && Math.abs(latest.to - to) <= band.epsilon * to;
  if (kind === 'DryRun' && repeats && latest.to > from === to > from) return past;
  return [recordOf(cycle, nowMs), ...(past ?? [])].slice(0, MAX_DECISIONS);
}

function recordOf({ snapshot, decision, seed, result }: Decided, nowMs: number): DecisionRecord {
  const { from, to, proposal, limitedBy, band } = decision;
  const record = {
    time: timestamp(nowMs),
    from,
    to,
    cause: proposal.kind,
    load: loadActedOn(snapshot.settings, decision),
    delta: roundDelta(band.delta),
    proposed: limitedBy && proposal.replicas,
    limitedBy,
    dryRun: result.kind === 'DryRun' || undefined,
  };
  if (proposal.kind !== 'Draw') return record;
  const { kind, probability, correctnessProbability, input } = proposal.draw;
  return {
    ...record,
    probability: Number(probability.toFixed(4)),
    draws: kind,
    correctnessProbability: roundProbability(correctnessProbability),
    replay: { seed, demandPods: input.demandPods, epsilon: input.epsilon, outgrownReplicas: input.outgrownReplicas },
  };
}

function metricStatus(measurement: Measurement, replicas: number): MetricStatus {
  const { metric, desiredLoad } = measurement;
  const base = { type: metric.type, name: metricName(metric), desiredLoad };
  if (measurement.kind === 'failed') {
    return { ...base, reason: measurement.problem.reason, message: measurement.problem.message };
  }
  if (measurement.kind === 'idle' || replicas === 0) return { ...base, ...why('NoReplicas') };
  const { pods, podsWithoutSample } = measurement.demand;
  const load = roundLoad(Math.min(pods, MOST_PODS) * (desiredLoad / replicas));
  return { ...base, load, podsWithoutSample: podsWithoutSample || undefined };
}
