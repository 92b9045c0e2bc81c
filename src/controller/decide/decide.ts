/** Takes the step for a scaler, and keeps what the later stages need of it. */
import { randomInt } from 'node:crypto';
import { isPerPod } from '../../api/metric-spec.ts';
import type { Decision } from '../../decision/decision.ts';
import { mixSeed, seededRandom } from '../../decision/random.ts';
import type { Sighting } from '../observe/observe.ts';
import type { MetricReading } from '../observe/read-metrics.ts';
import type { Memory } from '../state/memory.ts';
import { measurementOf, type Measurement } from './measurement.ts';
import { step, type MetricFacts, type Step } from './step.ts';

/** What a cycle saw, and made of it. Its desired load is the one that it aimed at, which a budget may have found. */
export interface Snapshot
  extends Omit<Sighting, 'readings'>, Pick<Step, 'observation' | 'needs' | 'overwrittenReplicas'> {
  readonly measurements: readonly Measurement[];
}

export interface Choice {
  readonly snapshot: Snapshot;
  readonly decision: Decision;
  /** Kept in the status, so that anyone can repeat the draws. */
  readonly seed: number;
  readonly memory: Memory;
}

export function decideOn({ readings, ...sighting }: Sighting, nowMs: number): Choice {
  const { spec, settings, target, memory: past, unsafeRemovalOrder } = sighting;
  const { replicas } = target.scale;
  const draws = past.replicas === replicas ? past.drawsAtCount : 0;
  const seed = spec.seed === undefined ? randomInt(2 ** 32) : mixSeed(spec.seed, replicas, draws);
  const handsOff = spec.paused || spec.dryRun || sighting.hasRival;
  const facts = { settings, members: target, metrics: readings.map(factsOf), unsafeRemovalOrder, handsOff };
  const { decision, findings, ...taken } = step(past, { ...facts, random: seededRandom(seed) }, nowMs);

  const states = readings.flatMap(({ key, reading }) => (reading?.state ? { key, state: reading.state } : []));
  const memory = { ...taken.memory, sourceStates: states.length > 0 ? states : undefined };
  const measurements = readings.map((each, index) => measurementOf(each, findings[index], target, settings, nowMs));
  const desiredLoad = decision.budget ? Number(decision.budget.desiredLoad.toPrecision(3)) : settings.desiredLoad;
  const snapshot = { ...sighting, ...taken, settings: { ...settings, desiredLoad }, memory, measurements };
  return { snapshot, decision, seed, memory };
}

function factsOf({ metric, key, reading }: MetricReading): MetricFacts {
  const samples = reading === undefined ? 'unread' : reading.kind === 'failed' ? 'failed' : reading;
  return { key, desiredLoad: metric.desiredLoad, idleLoad: metric.idleLoad, isPerPod: isPerPod(metric), samples };
}
