/**
 * A term of leadership starts from the cached status, and the cache may not have the predecessor's last one yet.
 * So until the term has stored a status of its own, it takes over any other that turns up, and overwrites none.
 */
import { isDeepStrictEqual } from 'node:util';
import type { ScalerStatus } from '../../api/status.ts';
import type { Memory } from './memory.ts';

const MAX_REMEMBERED_WRITES = 4;

export function inherit(status: ScalerStatus): Memory {
  return { status, inheritance: { inherited: status, sent: [] }, target: undefined };
}

export function isPredecessors({ inheritance }: Memory, stored: ScalerStatus | undefined): stored is ScalerStatus {
  if (inheritance === undefined || stored === undefined) return false;
  return ![inheritance.inherited, ...inheritance.sent].some((status) => isStoredAs(status, stored));
}

/** So that a write whose reply is late or lost is not taken for a predecessor's. */
export function noteSent({ inheritance }: Memory, status: ScalerStatus): void {
  if (inheritance) inheritance.sent = [...inheritance.sent, status].slice(-MAX_REMEMBERED_WRITES);
}

export function isStoredAs(status: ScalerStatus, stored: ScalerStatus | undefined): boolean {
  return isDeepStrictEqual(JSON.parse(JSON.stringify(status)), stored);
}
