import { expect, test } from '@jest/globals';
import { errorOfTotal, withSamplingError } from '../../src/decision/evidence/sampled.ts';
import { evidenceOf } from '../../src/decision/evidence/evidence-of.ts';
import { about, evidenceFor } from './worked.ts';
import { settingsOf, START_MS } from './world.ts';

const Z = Math.sqrt(2 * Math.log(100));

test.each([
  ['follows from the spread', [1, 3, 8], 12, Z * 12 * Math.sqrt(13 * (1 / 3 - 1 / 12))],
  ['of one pod takes its value for the spread', [3], 4, Z * 4 * 3 * Math.sqrt(1 - 1 / 4)],
  ['of all the pods is none', [1, 3, 8], 3, 0],
  ['of more pods than are left is none', [1, 3, 8], 2, 0],
  ['of an empty fleet is none', [], 0, 0],
])('the error of a sample %s', (_, sample, fleetSize, error) => {
  expect(errorOfTotal(sample, fleetSize, 0.99)).toBeCloseTo(error, 6);
});

/** 2,000 pods, of which every tenth was read. `loadOf` gives undefined for one that did not answer. */
function sampled(loadOf, fleet) {
  const pods = Array.from({ length: 2000 }, () => ({ state: 'serving', startedMs: 0, sinceMs: 0 }));
  const asked = pods.map((_, index) => index % 10 === 0);
  const sampleOf = (load) => (load === undefined ? undefined : { load, timeMs: START_MS, windowMs: 10_000 });
  const samples = asked.map((isRead, index) => sampleOf(isRead ? loadOf(index / 10) : undefined));
  const all = { replicas: 2000, unseenPods: 0, ...fleet, pods: [...pods, ...(fleet?.pods ?? [])] };
  return evidenceOf({ kind: 'perPod', isCpu: false, samples, asked }, all, settingsOf(), START_MS);
}

test('a sample stands for the fleet, in its work and in the pods that did not answer', () => {
  expect(sampled((index) => (index < 4 ? undefined : 0.5))).toMatchObject({
    work: { low: 980, measured: 980, high: 980 },
    extraPods: [{ doubt: 'NoSample', pods: 40 }],
    serving: { pods: 1960, work: 980 },
    podsWithoutSample: 40,
  });
});

test('what is known of the whole fleet is not multiplied', () => {
  const removalsMs = Array(20).fill(START_MS - 1);
  const pods = [{ state: 'down', writtenOff: true }];
  expect(sampled(() => 0.5, { removalsMs, lastRemovalMs: START_MS - 1, unseenPods: 3, pods }).extraPods).toMatchObject([
    { doubt: 'PodsDown', pods: 1 + 3 },
    { doubt: 'RemovedPods', pods: 20 },
    { forGrowing: true, pods: 1 },
  ]);
});

test("a sample's error widens both estimates and is noise, and a reading of all the pods has none", () => {
  const evidence = { ...evidenceFor(100), idle: true };
  const samples = [1, 3, 8, ...Array(9).fill(undefined)].map((load) => load && { load });
  const error = Z * 12 * Math.sqrt(13 * (1 / 3 - 1 / 12));
  expect(withSamplingError(evidence, { samples, asked: samples.map(Boolean) }, 0.99)).toMatchObject(
    about({ work: { low: 0, measured: 50, high: 50 + error, lowDoubt: 'FewReadings' }, noise: 50, idle: false }),
  );
  expect(withSamplingError(evidence, { samples }, 0.99)).toBe(evidence);
});
