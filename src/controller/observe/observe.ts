import type { ScalerSpec } from '../../api/spec.ts';
import type { Observation } from '../../decision/decision.ts';
import type { Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import { measure, type Measurement } from './measure.ts';
import { noteCount, noteRemovals, recall, type Memory, type TargetMemory } from '../state/memory.ts';
import type { Problem } from '../problem.ts';
import { hasUnsafeRemovalOrder } from './removal-order.ts';
import { findTarget, type Target } from './target.ts';

export const START_UP_PATIENCE_MINUTES = 5;

/** All that one cycle saw. */
export interface Scene {
  readonly spec: ScalerSpec;
  readonly target: Target;
  readonly memory: TargetMemory;
  readonly measurements: readonly Measurement[];
  readonly observation: Observation;
  readonly rival?: Problem;
  /** The count before another writer changed it, if one did since the last cycle. */
  readonly overwrittenReplicas?: number;
  /** Ordered pods that have long failed to start, or to exist. */
  readonly stuckPods: number;
}

export async function observe(context: Context, scaler: Scaler, scalerMemory: Memory): Promise<Scene | Problem> {
  if (scaler.parsed.kind === 'invalid') return { reason: 'InvalidSpec', message: scaler.parsed.message, stalled: true };
  const { spec } = scaler.parsed;
  const target = await findTarget(context, scaler, spec.scaleTargetRef, scalerMemory.target?.replicas);
  if ('reason' in target) return target;

  const { replicas, uid } = target.scale;
  const memory = recall(scalerMemory, uid);
  const overwrittenReplicas = noteCount(memory, replicas, Date.now());
  noteRemovals(memory, target.group.lastRemovalMs, target.pods.length - replicas);
  const measurements = await measure(context.metrics, scaler.namespace, spec, target);
  const nowMs = Date.now();
  const rollingOut = context.cluster.workloads.isRollingOut(uid);
  const observation = {
    nowMs,
    replicas,
    demands: measurements.flatMap((each) => (each.kind === 'measured' ? [each.demand] : [])),
    failedMetrics: measurements.filter(({ kind }) => kind === 'failed').length,
    unsafeRemovalOrder: hasUnsafeRemovalOrder(target.pods, { replicas, firstOrdinal: target.firstOrdinal, rollingOut }),
    ownsZero: memory.ownsZero,
  };
  const rival = context.cluster.rivals.of(scaler);
  const stuckPods = countStuckPods(target, memory, nowMs);
  return { spec, target, memory, measurements, observation, rival, overwrittenReplicas, stuckPods };
}

function countStuckPods({ pods, scale }: Target, memory: TargetMemory, nowMs: number): number {
  const longAgoMs = nowMs - START_UP_PATIENCE_MINUTES * 60_000;
  const missing = Math.max(0, scale.replicas - pods.length);
  memory.shortSinceMs = missing > 0 ? (memory.shortSinceMs ?? nowMs) : undefined;
  const late = pods.filter((pod) => pod.state === 'starting' && Math.min(pod.createdMs, pod.startedMs) < longAgoMs);
  return late.length + ((memory.shortSinceMs ?? nowMs) < longAgoMs ? missing : 0);
}
