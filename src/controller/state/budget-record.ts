/**
 * What a budget has learnt, as the one string that a status keeps: `VERSION.SUBJECT.NUMBERS.CHECKSUM`. The subject is
 * a digest of the target and the metrics that it was learnt on, and the numbers are 32-bit floats in base64.
 */
import { createHash } from 'node:crypto';
import { metricKey } from '../../api/metric-key.ts';
import type { MetricSpec } from '../../api/metric-spec.ts';
import type { ScalerSpec } from '../../api/spec.ts';
import type { ScalerStatus } from '../../api/status.ts';
import { SLOTS } from '../../decision/target/forecast.ts';
import type { Learner } from '../../decision/history.ts';
import type { Memory } from './memory.ts';

const VERSION = 'v1';
const LEARNER = ['factor', 'workHours', 'unservedHours'] as const;
const PATTERN = ['observedMs', 'dayWork', 'moveSquare', 'moveProduct', 'hourSquare', 'daySquare'] as const;
const SCALARS = LEARNER.length + PATTERN.length;

/** Gives the memory the learner that belongs to this spec: its own, the status's, or none. */
export function withLearner(
  memory: Memory,
  { budget, metrics }: ScalerSpec,
  status: ScalerStatus,
): { memory: Memory; recordDamaged?: boolean } {
  const following = budget && metrics.filter(({ desiredLoad }) => desiredLoad === undefined);
  const learntOn = following && subjectOf(memory.uid, following.map(metricKey).sort());
  if (learntOn === memory.learntOn) return { memory };
  const record = learntOn && status.budget?.record;
  const stored = record === undefined ? undefined : decode(record);
  const subjects = following ? [learntOn, subjectOf(memory.uid, following.map(keyWithIdleLoad))] : [];
  const learner = stored && subjects.includes(stored.learntOn) ? stored.learner : undefined;
  return {
    memory: { ...memory, learntOn, history: { ...memory.history, learner } },
    recordDamaged: record !== undefined && stored === undefined,
  };
}

export function recordOf({ learntOn, history: { learner } }: Memory): string | undefined {
  if (learntOn === undefined || learner === undefined) return undefined;
  const { forecaster } = learner;
  const numbers = [
    ...LEARNER.map((name) => learner[name]),
    ...PATTERN.map((name) => forecaster[name]),
    ...forecaster.slotSquares,
  ];
  const bytes = Buffer.alloc(4 * numbers.length);
  numbers.forEach((value, index) => bytes.writeFloatLE(value, 4 * index));
  const body = [VERSION, learntOn, bytes.toString('base64')].join('.');
  return `${body}.${digest(body)}`;
}

function decode(record: string): { learntOn: string; learner: Learner } | undefined {
  const [version, learntOn = '', base64 = '', checksum] = record.split('.');
  const bytes = Buffer.from(base64, 'base64');
  const isWhole = checksum === digest([version, learntOn, base64].join('.')) && bytes.length === 4 * (SCALARS + SLOTS);
  if (version !== VERSION || !isWhole) return undefined;

  const numbers = Array.from({ length: SCALARS + SLOTS }, (_, index) => bytes.readFloatLE(4 * index));
  if (!numbers.slice(0, SCALARS).every(Number.isFinite)) return undefined;
  const take = <Name extends string>(names: readonly Name[]): Record<Name, number> =>
    Object.fromEntries(names.map((name) => [name, numbers.shift()])) as Record<Name, number>;
  const learner = { ...take(LEARNER), forecaster: { ...take(PATTERN), slotSquares: numbers, recent: [] } };
  return { learntOn, learner };
}

function subjectOf(uid: string, keys: readonly string[]): string {
  return digest(`[${JSON.stringify(uid)},[${keys.join()}]]`);
}

/** Release 1c18c1f counted `idleLoad` as a part of a metric, and kept their order, and its records must still be read. */
function keyWithIdleLoad(metric: MetricSpec): string {
  return JSON.stringify({ type: metric.type, idleLoad: metric.idleLoad, ...(JSON.parse(metricKey(metric)) as object) });
}

function digest(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 8);
}
