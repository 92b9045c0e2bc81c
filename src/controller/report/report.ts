/** Renders a cycle's outcome as a status, events and log lines. Nothing here affects a decision. */
import { API_VERSION, KIND } from '../../api/scaler.ts';
import { stamp } from '../../api/status.ts';
import type { Outcome } from '../apply/apply.ts';
import { specOf, type Scaler } from '../cache/scalers.ts';
import type { Context } from '../context.ts';
import type { ScalerState } from '../state/scaler-state.ts';
import { eventsOf } from './events.ts';
import { isRefreshDue, isUrgent } from './status-timing.ts';
import { statusAfter } from './status.ts';

export function report(
  { cache, crd, statuses, events, log }: Context,
  scaler: Scaler,
  state: ScalerState,
  outcome: Outcome,
): void {
  const { key, namespace, name, uid } = scaler;
  const spec = specOf(scaler);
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
  if (isRefreshDue(key, state.cycles, spec) || isUrgent(cache.scalers.get(key)?.status, state.status, spec))
    statuses.queue.add(key);
  for (const event of eventsOf(outcome, before, after)) {
    events.record({ apiVersion: API_VERSION, kind: KIND, namespace, name, uid }, event);
    log[event.type === 'Warning' ? 'warn' : 'info']({ scaler: key, reason: event.reason }, event.message);
  }
}
