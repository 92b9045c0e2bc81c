import { expect, test } from '@jest/globals';
import { hasFollowed } from '../../sandbox/demo/script.ts';

const observed = (replicas: number, { readyReplicas = replicas, currentReplicas = replicas, ready = 'True' } = {}) => ({
  replicas,
  readyReplicas,
  status: { delta: 0.07, currentReplicas, conditions: [{ type: 'Ready', status: ready }] },
});

test('the demo accepts a fleet that serves the demand inside the band', () => {
  expect(hasFollowed(35, observed(50))).toBe(true);
});

test.each([
  ['did not grow', observed(5)],
  ['grew too far', observed(70)],
  ['is still starting', observed(50, { readyReplicas: 5 })],
  ['has a status from before the step', observed(50, { currentReplicas: 5 })],
  ['has a scaler that is not Ready', observed(50, { ready: 'False' })],
  ['has no status', { ...observed(50), status: undefined }],
])('the demo does not accept a fleet that %s', (_, observation) => {
  expect(hasFollowed(35, observation)).toBe(false);
});
