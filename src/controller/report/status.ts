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
import { MOST_PODS } from '../../decision/evidence/evidence.ts';
import type { Decided, Outcome } from '../apply/apply.ts';
import type { Measurement } from '../decide/measurement.ts';
import type { Snapshot } from '../decide/decide.ts';
import type { Usage } from '../decide/usage.ts';
import { lastKnownCount, pastOf } from '../state/record.ts';
import { budgetStatus } from './budget.ts';
import { conditionsOf, conditionsWithout } from './conditions.ts';
import { percent, roundDelta, roundLoad, roundProbability } from './numbers.ts';
import { problemOfMetric } from './problems.ts';
import { scheduleStatus } from './schedule.ts';

export function statusAfter(before: ScalerStatus, generation: number, outcome: Outcome, nowMs: number): ScalerStatus {
  if (outcome.kind === 'undecided') {
    // The load goes, since it is no longer known. What a successor needs stays.
    const { targetUID, currentReplicas, lastScaleTime, decisions, budget } = before;
    const conditions = stamp(conditionsWithout(outcome.problem, before), before, generation, nowMs);
    const desiredReplicas = lastKnownCount(before);
    return {
      observedGeneration: generation,
      lastCheckTime: timestamp(nowMs),
      targetUID,
      currentReplicas,
      desiredReplicas,
      budget,
      lastScaleTime,
      decisions,
      conditions,
    };
  }

  const { snapshot, decision, result } = outcome;
  const { band, from, to, load } = decision;
  const past = pastOf(before, snapshot.memory.uid);
  const acts = to !== from && (result.kind === 'Scaled' || result.kind === 'DryRun');
  const change = acts ? recordOf(outcome, nowMs) : undefined;
  const decisions = change ? decisionsAfter(past.decisions, change, band.epsilon) : past.decisions;
  const pods = { serving: 0, starting: 0, failing: 0 };
  for (const { state } of snapshot.target.pods) pods[state === 'serving' || state === 'starting' ? state : 'failing']++;
  return {
    observedGeneration: generation,
    lastCheckTime: timestamp(nowMs),
    targetUID: snapshot.memory.uid,
    currentReplicas: from,
    proposedReplicas: decision.proposal.replicas,
    desiredReplicas: acts ? to : from,
    pods,
    load: load === undefined ? undefined : roundLoad(load),
    loadSummary: `${load === undefined ? '-' : percent(load)}/${percent(snapshot.settings.desiredLoad)}`,
    delta: roundDelta(band.delta),
    tolerance: band.tolerance,
    deltaSource: band.source,
    chernoffDelta: band.chernoffDelta === undefined ? undefined : roundDelta(band.chernoffDelta),
    metrics: snapshot.measurements.map((measurement) => metricStatus(measurement, snapshot)),
    budget: budgetStatus(outcome),
    schedule: scheduleStatus(snapshot.spec, snapshot.windows),
    lastScaleTime: result.kind === 'Scaled' ? timestamp(nowMs) : past.lastScaleTime,
    decisions,
    conditions: stamp(conditionsOf(outcome, change, decisions?.[0]), before, generation, nowMs),
  };
}

function decisionsAfter(
  past: DecisionRecord[] | undefined,
  change: DecisionRecord,
  epsilon: number,
): DecisionRecord[] | undefined {
  const { from, to, dryRun } = change;
  // A dry run meets the same count in every cycle. Its repeats would push out all that is worth reading.
  const latest = past?.[0];
  const repeats = latest?.dryRun && latest.from === from && Math.abs(latest.to - to) <= epsilon * to;
  if (dryRun && repeats && latest.to > from === to > from) return past;
  return [change, ...(past ?? [])].slice(0, MAX_DECISIONS);
}

function recordOf({ snapshot, decision, seed, result }: Decided, nowMs: number): DecisionRecord {
  const { from, to, proposal, limitedBy, band, load } = decision;
  const { desiredLoad } = snapshot.settings;
  const { open } = snapshot.windows;
  const isBound = limitedBy === 'TooFewReplicas' || limitedBy === 'TooManyReplicas';
  const record = {
    time: timestamp(nowMs),
    from,
    to,
    cause: proposal.kind,
    load: load === undefined ? undefined : roundLoad(load),
    desiredLoad,
    delta: roundDelta(band.delta),
    tolerance: band.tolerance,
    proposed: limitedBy && proposal.replicas,
    limitedBy,
    windows: isBound && open.length > 0 ? open.map(({ name }) => name) : undefined,
    dryRun: result.kind === 'DryRun' || undefined,
  };
  if (proposal.kind !== 'Draw') return record;
  const { kind, probability, correctnessProbability, input } = proposal.draw;
  const { demandPods, epsilon, outgrownReplicas, roundsUp } = input;
  const pi = Number(probability.toFixed(4));
  const addedByEachPod = pi > 1 ? Math.floor(pi) : 0;
  return {
    ...record,
    load: roundLoad(proposal.load ?? (demandPods / from) * desiredLoad),
    addedByEachPod: addedByEachPod || undefined,
    probability: Number((pi - addedByEachPod).toFixed(4)),
    draws: kind,
    correctnessProbability: roundProbability(correctnessProbability),
    replay: { seed, demandPods, epsilon, outgrownReplicas, roundsUp },
  };
}

function metricStatus(measurement: Measurement, snapshot: Snapshot): MetricStatus {
  const { metric } = measurement;
  const { replicas } = snapshot.observation;
  const problem =
    problemOfMetric(measurement, snapshot) ??
    (measurement.kind === 'idle' || replicas === 0 ? why('NoReplicas') : undefined);
  const base = {
    type: metric.type,
    name: metricName(metric),
    desiredLoad: metric.desiredLoad ?? snapshot.settings.desiredLoad,
    reason: problem?.reason,
    message: problem?.message,
  };
  if (measurement.kind !== 'measured') return base;
  const usage = roundUsage(measurement.usage);
  if (replicas === 0) return { ...base, ...usage };
  const { work, podsWithoutSample } = measurement.evidence;
  const load = roundLoad(Math.min(work.measured, MOST_PODS) / replicas);
  const { podsSampled, note: message = base.message } = measurement;
  return { ...base, ...usage, load, podsSampled, podsWithoutSample: podsWithoutSample || undefined, message };
}

function roundUsage({ value, valueIs, capacity, uneven }: Usage = {}): Usage {
  return {
    value: value && Number(value.toPrecision(6)),
    valueIs,
    capacity,
    uneven: uneven && { ...uneven, busyLoad: roundLoad(uneven.busyLoad), otherLoad: roundLoad(uneven.otherLoad) },
  };
}
