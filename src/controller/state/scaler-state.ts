import { isDeepStrictEqual } from 'node:util';
import type { ScalerStatus } from '../../api/status.ts';
import type { Memory } from './memory.ts';

const MAX_REMEMBERED_WRITES = 4;

/** What one term of leadership keeps of a scaler. */
export interface ScalerState {
  readonly namespace: string;
  readonly name: string;
  cycles: number;
  /** When the next cycle is due, on the `performance.now()` clock. */
  dueMs: number;
  /** The newest status, which the API server may not have yet. */
  status: ScalerStatus;
  /** Whether the last write of the status was refused for want of a permission. */
  statusForbidden?: boolean;
  /**
   * A term starts from the cached status, and the cache may not have the predecessor's last one yet. So until the term
   * has stored a status of its own, it takes over any other that turns up, and overwrites none.
   */
  inheritance?: { readonly inherited: ScalerStatus; sent: readonly ScalerStatus[] };
  memory?: Memory;
  trend?: Trend;
}

/** What recent statuses were like, which tells a lasting change from noise. */
export interface Trend {
  /** How often the reason for holding has changed. Older changes count for less. */
  readonly flips: number;
  /** Until the last change of that reason, or of the pods, has lasted. Negative after that. */
  readonly cyclesToWait: number;
  /** For each recent cycle, each metric's load over its desired load. */
  readonly loads: readonly (readonly number[])[];
}

export function inherit(status: ScalerStatus): Pick<ScalerState, 'status' | 'inheritance' | 'memory'> {
  return { status, inheritance: { inherited: status, sent: [] }, memory: undefined };
}

export function isPredecessors({ inheritance }: ScalerState, stored: ScalerStatus | undefined): stored is ScalerStatus {
  if (inheritance === undefined || stored === undefined) return false;
  return ![inheritance.inherited, ...inheritance.sent].some((status) => isStoredAs(status, stored));
}

/** So that a write whose reply is late or lost is not taken for a predecessor's. */
export function noteSent({ inheritance }: ScalerState, status: ScalerStatus): void {
  if (inheritance) inheritance.sent = [...inheritance.sent, status].slice(-MAX_REMEMBERED_WRITES);
}

export function isStoredAs(status: ScalerStatus, stored: ScalerStatus | undefined): boolean {
  return isDeepStrictEqual(JSON.parse(JSON.stringify(status)), stored);
}
