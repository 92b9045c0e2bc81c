/** For tests that work a formula through by hand. */
import { expect } from '@jest/globals';
import { evidenceFrom } from '../../src/library/demand.ts';

/** A demand for `pods` with no doubt, but for what `fields` add. */
export const demandFor = (pods, fields = {}) => ({
  kind: 'measured',
  pods,
  podsForGrowing: pods,
  podsForShrinking: pods,
  podsWithoutSample: 0,
  servingPodsBusy: false,
  ...fields,
});

/** The same as evidence, at a desired load of 0.5. `with` replaces fields of the evidence itself. */
export const evidenceFor = (pods, fields = {}) => ({
  ...evidenceFrom(demandFor(pods, fields), fields.key ?? '', { desiredLoad: 0.5, replicas: 20, isBudgeted: true }),
  ...fields.with,
});

/** Matches `expected` with each finite number in it taken to six places. */
export function about(expected) {
  if (Number.isFinite(expected)) return expect.closeTo(expected, 6);
  if (Array.isArray(expected)) return expected.map(about);
  if (typeof expected !== 'object') return expected;
  return Object.fromEntries(Object.entries(expected).map(([key, value]) => [key, about(value)]));
}
