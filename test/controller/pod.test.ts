import { expect, test } from '@jest/globals';
import { lifeOf } from '../../src/controller/cache/pod.ts';

const at = (seconds) => new Date(seconds * 1000).toISOString();
const pod = (phase, ready, sinceSeconds, createdSeconds = 0) => ({
  metadata: { creationTimestamp: at(createdSeconds) },
  status: {
    phase,
    startTime: at(createdSeconds),
    conditions: [{ type: 'Ready', status: ready, lastTransitionTime: at(sinceSeconds) }],
  },
});

test.each([
  ['Running and Ready is serving', [pod('Running', 'True', 5)], 'serving'],
  ['unscheduled is starting', [{ metadata: { creationTimestamp: at(0) }, status: { phase: 'Pending' } }], 'starting'],
  ['unready since its start is starting', [pod('Running', 'False', 30)], 'starting'],
  ['unready since later is failing', [pod('Running', 'False', 31)], 'failing'],
  ['on a lost node is failing', [pod('Running', 'Unknown', 900)], 'failing'],
  ['seen Ready, however briefly, is failing', [pod('Running', 'True', 5), pod('Running', 'False', 10)], 'failing'],
  ['seen never Ready is starting', [pod('Pending', 'False', 0), pod('Running', 'False', 90)], 'starting'],
  ["made under an old pod's name is new", [pod('Running', 'True', 5), pod('Running', 'False', 100, 100)], 'starting'],
])('a pod that is %s', (_, sightings, state) => {
  expect(sightings.reduce((previous, raw) => lifeOf(raw, previous), undefined).state).toBe(state);
});
