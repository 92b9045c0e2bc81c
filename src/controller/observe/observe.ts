import { isPerPod } from '../../api/metric-spec.ts';
import type { Why } from '../../api/reasons.ts';
import { openWindowsAt, type OpenWindows } from '../../api/schedule/open-windows.ts';
import { settingsAt } from '../../api/settings.ts';
import type { ScalerSpec } from '../../api/spec.ts';
import type { Observation } from '../../decision/decision.ts';
import { hasJustWoken } from '../../decision/history.ts';
import { callsForChange } from '../../decision/sampling.ts';
import type { Settings } from '../../decision/settings.ts';
import type { Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import { withLearner } from '../state/budget-record.ts';
import { afterCount, afterPods, type Memory } from '../state/memory.ts';
import { lastKnownCount, recall } from '../state/record.ts';
import type { ScalerState } from '../state/scaler-state.ts';
import { fleetOf } from './fleet.ts';
import { measure } from './measure.ts';
import type { Measurement } from './measurement.ts';
import { hasUnsafeRemovalOrder } from './removal-order.ts';
import { findTarget, type Target } from './target.ts';

/** All that one cycle saw. */
export interface Snapshot {
  readonly spec: ScalerSpec;
  readonly settings: Settings;
  /** The windows behind the settings' bounds. */
  readonly windows: OpenWindows;
  readonly target: Target;
  /** What was remembered, brought up to date. */
  readonly memory: Memory;
  readonly measurements: readonly Measurement[];
  readonly observation: Observation;
  readonly hasRival: boolean;
  /** The count before another writer changed it, if one did since the last cycle. */
  readonly overwrittenReplicas?: number;
  /** Whether this cycle dropped a budget's record that it could not read. */
  readonly recordDamaged?: boolean;
}

export async function observe(context: Context, scaler: Scaler, state: Readonly<ScalerState>): Promise<Snapshot | Why> {
  const { cache } = context;
  if (scaler.parsed.kind === 'invalid') return { reason: 'InvalidSpec', message: scaler.parsed.message };
  const { spec } = scaler.parsed;
  const startMs = Date.now();
  const settings = settingsAt(spec, startMs);
  const windows = openWindowsAt(spec.schedules, startMs);
  const expectedReplicas = state.memory?.replicas ?? (scaler.status && lastKnownCount(scaler.status));
  const target = await findTarget(context, scaler, spec.scaleTargetRef, expectedReplicas);
  if ('reason' in target) return target;

  const { pods, group, firstOrdinal } = target;
  const { replicas, uid } = target.scale;
  const remembered =
    state.memory?.uid === uid ? state.memory : recall(state.status, uid, Date.now(), settings.maxReplicas === 0);
  const { overwrittenReplicas, memory: counted } = afterCount(remembered, replicas, Date.now());
  const { memory, recordDamaged } = withLearner(afterPods(counted, target, Date.now()), spec, state.status);
  const fleet = fleetOf(target, memory, Date.now());
  const where = {
    namespace: scaler.namespace,
    selector: group.selector,
    nextReadMs: state.dueMs,
    trails: memory.trails,
    ownsZero: memory.ownsZero,
  };
  let measurements = await measure(context, where, spec.metrics, settings, fleet);
  const rollingOut = cache.workloads.isRollingOut(uid);
  const justWoke = hasJustWoken(memory.history, startMs);
  const hasRival = (): boolean => cache.rivals.of(scaler) !== undefined;
  const observationNow = (): Observation => ({
    nowMs: Date.now(),
    replicas,
    demands: measurements.flatMap((each) => (each.kind === 'measured' ? [each.demand] : [])),
    failedMetrics: measurements.filter(({ kind }) => kind === 'failed').length,
    awaitedMetrics: justWoke
      ? measurements.filter(({ kind, metric }) => kind === 'failed' && isPerPod(metric)).length
      : 0,
    unsafeRemovalOrder: hasUnsafeRemovalOrder(pods, { replicas, firstOrdinal, rollingOut }),
    ownsZero: memory.ownsZero,
    pods: fleet.pods,
    handsOff: spec.paused || spec.dryRun || hasRival() || memory.unconfirmed.length > 0,
  });
  if (measurements.some(({ readRest }) => readRest) && callsForChange(settings, observationNow(), memory.history)) {
    measurements = await Promise.all(measurements.map(async (each) => each.readRest?.() ?? each));
  }
  const trails = measurements.flatMap(({ trail }) => trail ?? []);
  return {
    spec,
    settings,
    windows,
    target,
    memory: { ...memory, trails: trails.length > 0 ? trails : undefined },
    measurements,
    observation: observationNow(),
    hasRival: hasRival(),
    overwrittenReplicas,
    recordDamaged,
  };
}
