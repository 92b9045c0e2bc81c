import { afterEach, beforeEach, expect, jest, test } from '@jest/globals';
import { ApiError } from '../../src/kube/errors.ts';
import { EventRecorder } from '../../src/kube/events.ts';

beforeEach(() => void jest.useFakeTimers());
afterEach(() => void jest.useRealTimers());

const object = (name) => ({ apiVersion: 'v1', kind: 'Pod', namespace: 'a', name, uid: name });
const event = (message, type = 'Normal') => ({ type, reason: 'Tested', message });
const settle = (ms = 0) => jest.advanceTimersByTimeAsync(ms);

function recording(answer = () => ({})) {
  const sent = [];
  const errors = [];
  const request = async (request) => (sent.push(request), answer(request));
  const recorder = new EventRecorder(
    { request },
    { component: 'c', instance: 'i', onError: (error) => errors.push(error) },
  );
  return { recorder, sent, errors };
}

test('repeats over the limit are counted in the next write', async () => {
  const { recorder, sent } = recording();
  for (let i = 0; i < 100; i++) {
    recorder.record(object('a'), event('same'));
    await settle();
  }
  expect(sent.map(({ method }) => method)).toEqual(['POST', ...Array(19).fill('PATCH')]);
  await settle(61_000);
  recorder.record(object('a'), event('same'));
  expect(sent.at(-1)).toMatchObject({ priority: 'low', body: { count: 101 } });
});

test('a chatty object silences neither its warnings nor other objects', async () => {
  const { recorder, sent } = recording();
  for (let i = 0; i < 100; i++) recorder.record(object('a'), event(`step ${i}`));
  recorder.record(object('a'), event('trouble', 'Warning'));
  recorder.record(object('b'), event('other'));
  await settle();
  expect(sent.slice(19).map(({ body }) => body.message)).toEqual(['step 19', 'trouble', 'other']);
});

test('an Event that has expired is created again', async () => {
  const { recorder, sent, errors } = recording(
    ({ method }) => method === 'PATCH' && Promise.reject(new ApiError(404, '', '')),
  );
  recorder.record(object('a'), event('same'));
  await settle();
  recorder.record(object('a'), event('same'));
  await settle();
  expect(sent.map(({ method, body }) => `${method} ${body.count}`)).toEqual(['POST 1', 'PATCH 2', 'POST 2']);
  expect(errors).toEqual([]);
});

test('failures are reported, and memory and backlog stay bounded', async () => {
  const { recorder, sent, errors } = recording(() => Promise.reject(new ApiError(500, '', 'broken')));
  for (let i = 0; i < 10_000; i++) recorder.record(object(`pod-${i}`), event('hello'));
  await settle();
  expect([sent.length, errors.length, recorder.histories.size]).toEqual([2050, 2050, 4096]);
});

test('nothing more is written for an object that is forgotten', async () => {
  const { recorder, sent } = recording();
  for (const name of ['a', 'b', 'gone']) recorder.record(object(name), event(name));
  recorder.forget('gone');
  await settle();
  expect(sent.map(({ body }) => body.message)).toEqual(['a', 'b']);
});
