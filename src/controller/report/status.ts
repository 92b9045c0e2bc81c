/** Renders a cycle's outcome as the scaler's status. */
import { metricName } from '../../api/metric-spec.ts';
import { MAX_DECISIONS, type DecisionRecord, type MetricStatus, type ScalerStatus } from '../../api/status.ts';
import { MOST_PODS } from '../../decision/outlook.ts';
import type { Decided, Outcome } from '../cycle.ts';
import type { Measurement } from '../observe/measure.ts';
import { lastKnownCount } from '../state/memory.ts';
import { findingsOf, findingsWithout, stamp } from './conditions.ts';
import { roundDelta, roundLoad, roundProbability, timestamp } from './numbers.ts';
import { loadActedOn } from './wording.ts';

export function statusAfter(before: ScalerStatus, generation: number, outcome: Outcome, nowMs: number): ScalerStatus {
  if (outcome.kind === 'undecided') {
    // The load goes, since it is no longer known. What a successor needs stays.
    const { targetUID, currentReplicas, lastScaleTime, decisions } = before;
    const conditions = stamp(findingsWithout(outcome.problem, before), before, generation, nowMs);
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

  const { scene, decision, result } = outcome;
  const { band, from, to, load } = decision;
  const past = pastOf(before, scene.memory.uid);
  const decisions = decisionsAfter(past.decisions, outcome, nowMs);
  const pods = { serving: 0, starting: 0, failing: 0 };
  for (const { state } of scene.target.pods) pods[state]++;
  return {
    observedGeneration: generation,
    targetUID: scene.memory.uid,
    currentReplicas: from,
    proposedReplicas: decision.proposal.replicas,
    desiredReplicas: result.kind === 'Scaled' || result.kind === 'DryRun' ? to : from,
    pods,
    load: load === undefined ? undefined : roundLoad(load),
    delta: roundDelta(band.delta),
    deltaSource: band.source,
    chernoffDelta: band.chernoffDelta === undefined ? undefined : roundDelta(band.chernoffDelta),
    metrics: scene.measurements.map((measurement) => metricStatus(measurement, from)),
    lastScaleTime: result.kind === 'Scaled' ? timestamp(nowMs) : past.lastScaleTime,
    decisions,
    conditions: stamp(findingsOf(outcome, decisions?.[0]), before, generation, nowMs),
  };
}

/** The record of changes, which belongs to one target. */
export function pastOf(status: ScalerStatus, targetUID: string): Pick<ScalerStatus, 'decisions' | 'lastScaleTime'> {
  return (status.targetUID ?? targetUID) === targetUID ? status : {};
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

function recordOf({ scene, decision, seed, result }: Decided, nowMs: number): DecisionRecord {
  const { from, to, proposal, limitedBy, band } = decision;
  const record = {
    time: timestamp(nowMs),
    from,
    to,
    cause: proposal.kind,
    load: loadActedOn(scene.spec, decision),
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
  if (measurement.kind === 'idle' || replicas === 0) {
    return { ...base, reason: 'NoReplicas', message: 'A fleet of 0 has no load.' };
  }
  const { pods, podsWithoutSample } = measurement.demand;
  const load = roundLoad(Math.min(pods, MOST_PODS) * (desiredLoad / replicas));
  return { ...base, load, podsWithoutSample: podsWithoutSample || undefined };
}
