import { expect, test } from '@jest/globals';
import { hasFollowed } from '../../sandbox/demo/steps.ts';

const observed = (replicas: number, load: number, serving = replicas) => ({
  replicas,
  desiredLoad: 0.7,
  status: { observedGeneration: 1, load, delta: 0.07, pods: { serving, starting: replicas - serving, failing: 0 } },
});

test('the demo accepts a fleet that serves the demand inside the band', () => {
  expect(hasFollowed(35, observed(50, 0.7))).toBe(true);
});

test.each([
  ['did not grow', observed(5, 7)],
  ['grew too far', observed(70, 0.5)],
  ['is still starting', observed(50, 0.7, 5)],
  ['has a status from before the step', observed(48, 0.7)],
  ['has no status', { replicas: 50, desiredLoad: 0.7, status: undefined }],
])('the demo does not accept a fleet that %s', (_, observation) => {
  expect(hasFollowed(35, observation)).toBe(false);
});
