import { expect, test } from '@jest/globals';
import { formatPoint, parsePoints } from '../../sandbox/metrics/exposition.ts';
import { readerOf, Sampler } from '../../sandbox/metrics/load.ts';

function jittered(name: string) {
  const sampler = new Sampler({ jitter: 0.1 }, name);
  return Array.from({ length: 200 }, () => sampler.sample(100)?.value ?? NaN);
}

test('jitter fills its range and stays within it', () => {
  const values = jittered('web');
  expect(Math.min(...values)).toBeGreaterThanOrEqual(90);
  expect(Math.min(...values)).toBeLessThan(91);
  expect(Math.max(...values)).toBeGreaterThan(109);
  expect(Math.max(...values)).toBeLessThanOrEqual(110);
});

test('jitter repeats for one workload, and differs between two', () => {
  expect(jittered('web')).toEqual(jittered('web'));
  expect(jittered('web')).not.toEqual(jittered('api'));
});

test("a reading's own age overrides the script's", () => {
  const sampler = new Sampler({ ageSeconds: 5, windowSeconds: 60 }, 'web');
  expect(sampler.sample({ value: 1, ageSeconds: 900 })).toEqual({ value: 1, ageSeconds: 900, windowSeconds: 60 });
});

test('awkward labels and values survive the text format', () => {
  const points = [
    { name: 'plain', labels: {}, value: -Infinity },
    { name: 'odd', labels: { text: 'a "b" \\n {c} 1\nd', empty: '' }, value: NaN },
  ];
  expect(parsePoints(`# HELP plain 1\n${points.map((point) => formatPoint(point)).join('')}`)).toEqual(points);
});

test('shared work adds up while pods start and drain', () => {
  const pod = (ready, terminating) => ({ ready, terminating, containers: ['proxy', 'app'] });
  const pods = [pod(true, false), pod(true, false), pod(false, false), pod(true, true)];
  const read = readerOf({ total: 3, use: (share, name) => (name === 'app' ? share : 0.05) }, pods);
  expect(pods.map((each) => read(each, 'app'))).toEqual([1.5, 1.5, 0, 0]);
  expect(read(pods[0], 'proxy')).toBe(0.05);
});
