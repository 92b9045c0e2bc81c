import { expect, test } from '@jest/globals';
import { confirmPods } from '../../src/controller/apply/confirm-pods.ts';
import { NO_DOWN_WINDOW, settingsOf } from '../decision/world.ts';

const ready = {
  metadata: { name: 'web-1', creationTimestamp: new Date(0).toISOString() },
  spec: {},
  status: { phase: 'Running', conditions: [{ type: 'Ready', status: 'True' }] },
};
const client = { request: async () => ({ metadata: { resourceVersion: '1' }, items: [ready] }) };

test.each([
  ['saw it serve', [{ name: 'web-1', state: 'serving' }], true],
  ['saw it start', [{ name: 'web-1', state: 'starting' }], false],
  ['did not see it', [], false],
])(
  'whether a Ready pod confirms a shrink that %s, though the cache has caught up since',
  async (_, selected, agrees) => {
    const group = { selector: { text: 'app=web' }, pods: new Map([['web-1', { state: 'serving' }]]) };
    const snapshot = { spec: settingsOf(NO_DOWN_WINDOW), target: { group, selected } };
    expect(await confirmPods({ client }, 'shop', snapshot)).toBe(agrees);
  },
);
