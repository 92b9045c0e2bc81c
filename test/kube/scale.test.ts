import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import fc from 'fast-check';
import { Abandoned, ApiError, TransportError } from '../../src/kube/errors.ts';
import { readScale, writeScale } from '../../src/kube/scale.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

const resource = { group: 'apps', version: 'v1', plural: 'deployments' };
const fail = (error) => {
  throw error;
};

/** What can happen to one request. */
const MISHAPS = {
  none: (serve) => serve(),
  statusUpdated: (serve, target) => (target.version++, serve()),
  scaledByOther: (serve, target) => (target.version++, (target.replicas = 9), serve()),
  scaledBack: (serve, target) => (target.version++, (target.replicas = 5), serve()),
  recreated: (serve, target) => (target.version++, (target.uid = 'new'), serve()),
  deleted: () => fail(new ApiError(404, 'NotFound', 'not found')),
  forbidden: () => fail(new ApiError(403, 'Forbidden', 'forbidden')),
  serverError: () => fail(new ApiError(500, '', 'broken')),
  unreachable: () => fail(new TransportError('network', 'refused', false)),
  replyLost: (serve) => (serve(), fail(new TransportError('network', 'reset'))),
  delayed: (serve, target) => ((target.late = serve), fail(new TransportError('timeout', 'timed out'))),
  delayedLands: (serve, target) => (target.late?.(), serve()),
};

/** Scales from 5 to 3, with one mishap for each request. */
async function scaleThrough(mishaps, validFor = Infinity) {
  const target = { uid: 'uid', version: 1, replicas: 5, writes: 0, requests: 0 };
  const serve = ({ method, body }) => {
    if (method === 'PUT') {
      if (body.metadata.resourceVersion !== String(target.version)) fail(new ApiError(409, 'Conflict', 'conflict'));
      expect([target.uid, target.replicas]).toEqual(['uid', 5]);
      Object.assign(target, { version: target.version + 1, replicas: body.spec.replicas, writes: target.writes + 1 });
    }
    return {
      metadata: { uid: target.uid, resourceVersion: String(target.version) },
      spec: { replicas: target.replicas },
    };
  };
  const request = async (request) => {
    if (request.guard?.() === false) fail(new Abandoned());
    return MISHAPS[mishaps[target.requests++] ?? 'none'](() => serve(request), target);
  };
  const write = { resource, namespace: 'a', name: 'web', uid: 'uid', resourceVersion: '1', from: 5, to: 3 };
  const outcome = writeScale({ request }, { ...write, stillValid: () => target.requests < validFor });
  await jest.runAllTimersAsync();
  return { ...(await outcome), ...target };
}

test.each([
  [['statusUpdated'], { kind: 'applied', writes: 1, resourceVersion: '3' }],
  [['serverError'], { kind: 'applied', writes: 1 }],
  [['unreachable', 'statusUpdated'], { kind: 'applied', writes: 1 }],
  [['replyLost'], { kind: 'applied', writes: 1, requests: 2 }],
  [['replyLost', 'serverError'], { kind: 'applied', writes: 1 }],
  [['delayed', 'none', 'delayedLands'], { kind: 'applied', writes: 1 }],
  [['replyLost', 'scaledBack'], { kind: 'failed', writes: 1, replicas: 5 }],
  [['scaledByOther'], { kind: 'dropped', why: 'TargetChanged', writes: 0 }],
  [['recreated'], { kind: 'dropped', why: 'TargetChanged', writes: 0 }],
  [['deleted'], { kind: 'dropped', why: 'TargetChanged' }],
  [['forbidden'], { kind: 'failed', requests: 1 }],
  [Array(100).fill('serverError'), { kind: 'failed', requests: 6 }],
])('mishaps %#: %j', async (mishaps, expected) => expect(await scaleThrough(mishaps)).toMatchObject(expected));

test('a decision that is no longer valid is not retried, but is recognised if it landed', async () => {
  expect(await scaleThrough(['statusUpdated'], 1)).toMatchObject({ kind: 'dropped', why: 'NoLongerValid', writes: 0 });
  expect(await scaleThrough(['replyLost'], 1)).toMatchObject({ kind: 'applied', writes: 1 });
});

test('no run of mishaps applies a decision twice, or reports one that was not applied', async () => {
  const property = fc.asyncProperty(fc.array(fc.constantFrom(...Object.keys(MISHAPS))), async (mishaps) => {
    const { kind, writes, error } = await scaleThrough(mishaps);
    expect(kind === 'applied' ? [1] : [0, 1]).toContain(writes);
    expect([undefined, ApiError, TransportError]).toContain(error?.constructor);
  });
  await fc.assert(property, { seed: 5, numRuns: 300 });
});

test('a reply that is not a Scale is not read as zero replicas', async () => {
  await expect(readScale({ request: async () => ({}) }, resource, 'a', 'web')).rejects.toMatchObject({
    kind: 'malformed',
  });
});
