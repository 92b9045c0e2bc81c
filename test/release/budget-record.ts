/**
 * A budget's record as 1c18c1f wrote it: `v1.SUBJECT.NUMBERS.CHECKSUM`. This copy of the format stays as it is when
 * the operator's changes.
 */
import { createHash } from 'node:crypto';

export const LEARNT_HOURS = 30;

const digest = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 8);
const signed = (...parts: string[]) => [...parts, digest(parts.join('.'))].join('.');

/**
 * The record as the release would have written it of a target with this UID, which the API server alone can choose.
 * `learntOn` is the JSON of the metrics that follow the budget, as the release parsed them.
 */
export function ofTarget(record: string, uid: string, learntOn: string) {
  const [version, , numbers] = record.split('.');
  return signed(version, digest(`["${uid}",${learntOn}]`), numbers);
}

/** The record after `LEARNT_HOURS` of this much work, with forecasts that were off by 1 at every time of day. */
export function aged(record: string, work: number) {
  const [version, subject, numbers] = record.split('.');
  const bytes = Buffer.from(numbers, 'base64');
  const [factor, unservedHours, moveSquare, moveProduct] = [2, 0.3, 1, 0.5];
  const first = [factor, work * LEARNT_HOURS, unservedHours, LEARNT_HOURS * 3_600_000, work, moveSquare, moveProduct];
  for (let at = 0; at < bytes.length / 4; at++) bytes.writeFloatLE(first[at] ?? 1, 4 * at);
  return signed(version, subject, bytes.toString('base64'));
}
