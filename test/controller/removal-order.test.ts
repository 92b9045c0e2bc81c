import { expect, test } from '@jest/globals';
import { hasUnsafeRemovalOrder } from '../../src/controller/observe/removal-order.ts';

/** One letter a pod, by ordinal: S serves, p does not, and a dot is missing. */
const owned = (ownerKind, states, { ownerUid = 'a', first = 0 } = {}) =>
  [...states].flatMap((letter, index) =>
    letter === '.'
      ? []
      : { name: `web-${first + index}`, state: letter === 'S' ? 'serving' : 'starting', ownerKind, ownerUid },
  );
const rollout = (old, next) => [...owned('ReplicaSet', old), ...owned('ReplicaSet', next, { ownerUid: 'b' })];

test.each([
  ['one ReplicaSet with Pending pods', owned('ReplicaSet', 'pSpS'), 0, false],
  ['a ReplicationController with such pods', owned('ReplicationController', 'pSpS'), 0, false],
  ['a fleet with no pod that serves', owned('Fleet', 'pp'), 0, false],
  ['a rollout whose pods all serve', rollout('SSS', 'SS'), 0, false],
  ['a rollout with a pod that does not serve', rollout('SSS', 'pp'), 0, true],
  ['a rollout that lacks pods', rollout('SS', 'S'), 0, true],
  ['a StatefulSet whose last pods do not serve', owned('StatefulSet', 'SSp.'), 0, false],
  ['the same, numbered from 5', owned('StatefulSet', 'SSp.', { first: 5 }), 5, false],
  ['a StatefulSet whose first pod does not serve', owned('StatefulSet', 'pSSS'), 0, true],
  ['a StatefulSet with a hole', owned('StatefulSet', 'S.SS'), 0, true],
  ['an unknown owner with a pod that does not serve', owned('Fleet', 'SSSp'), 0, true],
  ['an unknown owner whose pods all serve', owned('Fleet', 'SSSS'), 0, false],
])('%s', (_, pods, firstOrdinal, unsafe) => {
  expect(hasUnsafeRemovalOrder(pods, { replicas: 4, firstOrdinal, rollingOut: false })).toBe(unsafe);
});
