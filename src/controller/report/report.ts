/** Renders a cycle's outcome as a status, events and log lines. Nothing here affects a decision. */
import { API_VERSION, KIND } from '../../api/scaler.ts';
import { conditionOf, stamp, type ScalerStatus } from '../../api/status.ts';
import type { Outcome } from '../apply/apply.ts';
import { periodOf, type Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import type { ScalerState } from '../state/scaler-state.ts';
import { eventsOf } from './events.ts';
import { isRefreshDue, statusTiming } from './status-timing.ts';
import { statusAfter } from './status.ts';

export function report(
  { cache, crd, statuses, events, log }: Context,
  scaler: Scaler,
  state: ScalerState,
  outcome: Outcome,
): void {
  const { key, namespace, name, uid } = scaler;
  const periodSeconds = periodOf(scaler);
  const before = state.status;
  const after = statusAfter(before, scaler.generation, outcome, Date.now());
  if (crd.warning) {
    const outdated = stamp(
      [{ type: 'CRDUpToDate', status: 'False', ...crd.warning }],
      before,
      scaler.generation,
      Date.now(),
    );
    after.conditions = [...(after.conditions ?? []), ...outdated];
  }
  state.status = crd.storable(after);
  const stored = cache.scalers.get(key)?.status;
  const { writeNow, trend } = statusTiming(state.trend, { stored, before, next: state.status }, periodSeconds);
  state.trend = trend;
  if (writeNow || isRefreshDue(key, state.cycles, periodSeconds)) statuses.queue.add(key);
  if (log.isLevelEnabled('debug'))
    log.debug({ scaler: key, ...factsOf(state.status) }, conditionOf(state.status, 'Ready')?.message);
  for (const event of eventsOf(outcome, before, after)) {
    events.record({ apiVersion: API_VERSION, kind: KIND, namespace, name, uid }, event);
    log[event.type === 'Warning' ? 'warn' : 'info']({ scaler: key, reason: event.reason }, event.message);
  }
}

function factsOf(status: ScalerStatus): object {
  const { currentReplicas, proposedReplicas, desiredReplicas, load, delta, pods, metrics } = status;
  const { status: ready, reason } = conditionOf(status, 'Ready') ?? {};
  return { ready, reason, currentReplicas, proposedReplicas, desiredReplicas, load, delta, pods, metrics };
}
