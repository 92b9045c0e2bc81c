import type { FailureReason } from './reading.ts';

const MAX_QUOTED_LENGTH = 300;
/** URLs, IPv4 and IPv6 addresses with their ports, and instants. */
const PRIVATE_OR_CHANGING =
  /\bhttps?:\/\/[^\s"']+|\b\d{1,3}(?:\.\d{1,3}){3}(?::\d+)?|\[[\da-f:]{3,45}\]:\d+|\b\d{4}-\d\d-\d\dT[\d:.]+Z?/gi;

/** Ends a reading early. The reader turns it into the failure that it carries. */
export class SourceError extends Error {
  override readonly name = 'SourceError';

  constructor(
    readonly reason: FailureReason,
    message: string,
  ) {
    super(message);
  }
}

/** A server's own words, fit for a status: one short line, without addresses, that reads the same in each cycle. */
export function quote(text: string): string {
  const line = text
    .slice(0, 10 * MAX_QUOTED_LENGTH)
    .replace(PRIVATE_OR_CHANGING, '...')
    .replace(/[\s\p{Cc}\p{Cf}]+/gu, ' ')
    .trim();
  // Through a buffer, which mends a cut surrogate pair and lets go of the long original.
  return Buffer.from(line.length > MAX_QUOTED_LENGTH ? `${line.slice(0, MAX_QUOTED_LENGTH)}...` : line).toString();
}
