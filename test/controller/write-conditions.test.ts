import { expect, test } from '@jest/globals';
import { refusalOf } from '../../src/controller/apply/write-conditions.ts';

const ALL_WELL = {
  paused: false,
  dryRun: false,
  leads: true,
  sameSpec: true,
  cachesFresh: true,
  podsConfirmed: true,
  ageMs: 14_999,
  periodSeconds: 15,
  to: 5,
};
const rival = { reason: 'ConflictingHPA', message: '' };
const timedOut = { reason: 'FailedUpdateStatus', message: '' };
const forbidden = { reason: 'Forbidden', message: '' };
const blocked = (problem) => ({ kind: 'Blocked', problem });

test.each([
  ['all is well', {}],
  ['a zero has been recorded', { to: 0 }],
  ['the record of another count has timed out', { recordFailure: timedOut }],
])('a write goes ahead where %s', (_, facts) => {
  expect(refusalOf({ ...ALL_WELL, ...facts })).toBeUndefined();
});

test.each([
  ['the scaler is paused', { paused: true }, { kind: 'Paused' }],
  ['it is a dry run', { dryRun: true }, { kind: 'DryRun' }],
  ['it is a dry run beside an HPA', { dryRun: true, rival }, { kind: 'DryRun' }],
  ['there is a rival', { rival }, blocked(rival)],
  ['the lease is lost', { leads: false }, { kind: 'Dropped' }],
  ['the spec has changed', { sameSpec: false }, { kind: 'Dropped' }],
  ['a cache is stale', { cachesFresh: false }, { kind: 'Dropped' }],
  ['the pods are not as cached', { podsConfirmed: false }, { kind: 'Dropped' }],
  ['the decision is a period old', { ageMs: 15_000 }, { kind: 'Dropped' }],
  ['a zero could not be recorded', { to: 0, recordFailure: timedOut }, blocked(timedOut)],
  ['no record may be written', { recordFailure: forbidden }, blocked(forbidden)],
])('nothing is written where %s', (_, facts, refusal) => {
  expect(refusalOf({ ...ALL_WELL, ...facts })).toEqual(refusal);
});
