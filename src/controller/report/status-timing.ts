/** When a status is worth a write. */
import type { ScalerSpec } from '../../api/spec.ts';
import type { ScalerStatus } from '../../api/status.ts';
import { phaseOf } from '../beat.ts';

const MAX_LAG_SECONDS = 60;
const MAX_LAG_CYCLES = 4;
/** A move of the load by more than this share is no jitter. */
const NOTABLE_LOAD_CHANGE = 0.15;

/** Whether a reader would care about the difference, so that it is written at once. */
export function isUrgent(stored: ScalerStatus | undefined, next: ScalerStatus, spec: ScalerSpec | undefined): boolean {
  if (stored === undefined || headline(stored) !== headline(next)) return true;
  const load = stored.load ?? 0;
  return Math.abs((next.load ?? 0) - load) > NOTABLE_LOAD_CHANGE * Math.max(load, spec?.desiredLoad ?? 0);
}

/** Whether it is this scaler's turn to write lesser changes. Turns are spread, so that the writes do not bunch. */
export function isRefreshDue(key: string, cycle: number, spec: ScalerSpec | undefined): boolean {
  const cyclesInLag = Math.floor(MAX_LAG_SECONDS / (spec?.periodSeconds ?? Infinity));
  const every = Math.max(1, Math.min(MAX_LAG_CYCLES, cyclesInLag));
  return cycle % every === Math.floor(phaseOf(key) * every);
}

/** Leaves out why a healthy scaler holds, which jitter at the band's edge changes from cycle to cycle. */
function headline(status: ScalerStatus): string {
  const { observedGeneration, targetUID, currentReplicas, decisions, conditions = [], metrics = [] } = status;
  const latest = decisions?.[0];
  return [
    observedGeneration,
    targetUID,
    currentReplicas,
    latest?.time,
    latest?.to,
    metrics.map(({ reason }) => reason),
    conditions.map(({ type, status, reason }) => (type === 'ScalingLimited' || status === 'True' ? type : reason)),
  ].join();
}
