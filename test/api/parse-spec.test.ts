import { expect, test } from '@jest/globals';
import { parseSpec } from '../../src/api/parse-spec.ts';
import { BAD_SPECS, GOOD_SPEC } from './bad-specs.ts';

test('a name and maxReplicas are enough', () => {
  expect(parseSpec(GOOD_SPEC, 'refuse').spec).toEqual({
    scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name: 'web' },
    minReplicas: 1,
    maxReplicas: 10,
    desiredLoad: 0.7,
    correctnessProbability: 0.99,
    band: {},
    draws: 'Auto',
    periodSeconds: 15,
    warmUpSeconds: 0,
    maxSampleAgeSeconds: 180,
    victims: 'Idlest',
    paused: false,
    dryRun: false,
    behavior: {
      scaleUp: { stabilizationWindowSeconds: 0, selectPolicy: 'Max' },
      scaleDown: { stabilizationWindowSeconds: 300, selectPolicy: 'Max' },
    },
    metrics: [{ type: 'Resource', resource: { name: 'cpu' } }],
  });
});

test.each(BAD_SPECS)('%s is refused with what to write', (_, spec, message) => {
  expect(parseSpec(spec, 'refuse')).toEqual({ kind: 'invalid', message: expect.stringMatching(message) });
});

test('a stored object with a field from a newer CRD still opens', () => {
  expect(parseSpec({ ...GOOD_SPEC, newer: true }, 'ignore').kind).toBe('valid');
});
