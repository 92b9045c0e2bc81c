import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { Discovery } from '../../src/kube/discovery.ts';
import { ApiError } from '../../src/kube/errors.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

function serving(documents) {
  const request = jest.fn(async ({ path }) => {
    const document = documents[path] ?? new ApiError(404, 'NotFound', 'not found');
    if (document instanceof Error) throw document;
    return document;
  });
  return { discovery: new Discovery({ request }), request };
}

const widgets = {
  resources: [
    { name: 'widgets/status', kind: 'Widget', namespaced: true },
    { name: 'widgets', kind: 'Widget', namespaced: true },
  ],
};

test('asks once for many callers, and again when told to forget', async () => {
  const { discovery, request } = serving({ '/apis/example.com/v1': widgets });
  const [found] = await Promise.all([1, 2, 3].map(() => discovery.resolve('example.com/v1', 'Widget')));
  expect(found).toEqual({ group: 'example.com', version: 'v1', plural: 'widgets', namespaced: true, scalable: false });
  jest.advanceTimersByTime(60_000);
  await discovery.resolve('example.com/v1', 'Widget');
  expect(request).toHaveBeenCalledTimes(1);
  discovery.forget('example.com');
  await discovery.resolve('example.com/v1', 'Widget');
  expect(request).toHaveBeenCalledTimes(2);
});

test.each([
  ['a missing group', undefined, 'absent'],
  ['a missing kind', { resources: [] }, 'absent'],
  ['a failure', new ApiError(503, '', 'down'), 'down'],
])('believes %s for a few seconds only', async (_, before, answer) => {
  const documents = { '/apis/example.com/v1': before };
  const { discovery } = serving(documents);
  const ask = () =>
    discovery.resolve('example.com/v1', 'Widget').then(
      (found) => found?.plural ?? 'absent',
      (error) => error.message,
    );
  expect(await ask()).toBe(answer);
  documents['/apis/example.com/v1'] = widgets;
  expect(await ask()).toBe(answer);
  jest.advanceTimersByTime(5000);
  expect(await ask()).toBe('widgets');
});

test("takes the server's preferred version if it is understood, or else ours", async () => {
  const versions = ['v2', 'v1', 'v1beta1'].map((version) => ({ version }));
  const { discovery } = serving({ '/apis/m': { versions, preferredVersion: versions[0] } });
  const answers = [['v1', 'v2'], ['v3', 'v1beta1', 'v1'], ['v3']].map((ours) => discovery.preferredVersion('m', ours));
  expect(await Promise.all(answers)).toEqual(['v2', 'v1beta1', undefined]);
});

test.each(['', '../v1', 'apps/v1/secrets', 'apps/v1?x'])('does not ask about the apiVersion %p', async (apiVersion) => {
  const { discovery, request } = serving({});
  expect(await discovery.resolve(apiVersion, 'Widget')).toBeUndefined();
  expect(request).not.toHaveBeenCalled();
});
