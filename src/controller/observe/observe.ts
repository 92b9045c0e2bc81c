import type { Why } from '../../api/reasons.ts';
import { openWindowsAt, type OpenWindows } from '../../api/schedule/open-windows.ts';
import { settingsAt } from '../../api/settings.ts';
import type { ScalerSpec } from '../../api/spec.ts';
import type { Settings } from '../../decision/settings.ts';
import type { Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import { withLearner } from '../state/budget-record.ts';
import type { Memory } from '../state/memory.ts';
import { lastKnownCount, recall } from '../state/record.ts';
import type { ScalerState } from '../state/scaler-state.ts';
import { readMetrics, type MetricReading } from './read-metrics.ts';
import { hasUnsafeRemovalOrder } from './removal-order.ts';
import { findTarget, type Target } from './target.ts';

/** All that one cycle saw, before any of it is judged. */
export interface Sighting {
  readonly spec: ScalerSpec;
  readonly settings: Settings;
  /** The windows behind the settings' bounds. */
  readonly windows: OpenWindows;
  readonly target: Target;
  /** What the last cycle left, or the status tells. */
  readonly memory: Memory;
  readonly readings: readonly MetricReading[];
  readonly unsafeRemovalOrder: boolean;
  readonly hasRival: boolean;
  /** Whether this cycle dropped a budget's record that it could not read. */
  readonly recordDamaged?: boolean;
}

export async function observe(context: Context, scaler: Scaler, state: Readonly<ScalerState>): Promise<Sighting | Why> {
  const { cache } = context;
  if (scaler.parsed.kind === 'invalid') return { reason: 'InvalidSpec', message: scaler.parsed.message };
  const { spec } = scaler.parsed;
  const startMs = Date.now();
  const settings = settingsAt(spec, startMs);
  const windows = openWindowsAt(spec.schedules, startMs);
  const expectedReplicas = state.memory?.replicas ?? (scaler.status && lastKnownCount(scaler.status));
  const target = await findTarget(context, scaler, spec.scaleTargetRef, expectedReplicas);
  if ('reason' in target) return target;

  const { replicas, uid } = target.scale;
  const remembered =
    state.memory?.uid === uid ? state.memory : recall(state.status, uid, Date.now(), settings.maxReplicas === 0);
  const { memory, recordDamaged } = withLearner(remembered, spec, state.status);
  const request = { namespace: scaler.namespace, nextReadMs: state.dueMs, settings, target, memory };
  const readings = await readMetrics(context.metrics, spec.metrics, request);
  const fleet = { replicas, firstOrdinal: target.firstOrdinal, rollingOut: cache.workloads.isRollingOut(uid) };
  const unsafeRemovalOrder = hasUnsafeRemovalOrder(target.pods, fleet);
  const hasRival = cache.rivals.of(scaler) !== undefined;
  return { spec, settings, windows, target, memory, readings, unsafeRemovalOrder, hasRival, recordDamaged };
}

/** Reads the other pods of each metric that has read only a sample. */
export async function readRest(sighting: Sighting): Promise<Sighting> {
  const whole = sighting.readings.map(async (each) => ({
    ...each,
    reading: (await each.reading?.readRest?.()) ?? each.reading,
  }));
  return { ...sighting, readings: await Promise.all(whole) };
}
