import { expect, test } from '@jest/globals';
import { failed, mockMetrics, podOf, selectorOf } from './fixtures.ts';

const TIME = '2030-01-01T00:00:00Z';
const APP = { name: 'app', cpu: 1, memory: 2 ** 30 };
const PROXY = { name: 'proxy', cpu: 0.25 };
const BARE_PROXY = { name: 'proxy' };

const item = (name, usage) => ({
  metadata: { name },
  timestamp: TIME,
  window: '14.982s',
  containers: Object.entries(usage).map(([container, cpu]) => ({ name: container, usage: { cpu, memory: '512Mi' } })),
});
const resource = (fields = {}) => ({ type: 'Resource', resource: { name: 'cpu', ...fields } });
const serving = (...items) => mockMetrics(() => ({ items }));
const loads = ({ samples }) => samples.map((sample) => sample?.load);

test("samples come in the pods' order, with their time and window", async () => {
  const { read } = await serving(
    item('b', { app: '250000000n' }),
    item('stranger', { app: '9' }),
    item('a', { app: '500m' }),
  );
  const reading = await read(resource(), { pods: [podOf('a'), podOf('unscraped'), podOf('b')] });
  const sample = { timeMs: Date.parse(TIME), windowMs: 14_982 };
  expect(reading).toEqual({
    kind: 'perPod',
    isCpu: true,
    isMemory: false,
    capacity: 1,
    samples: [{ load: 0.5, ...sample }, undefined, { load: 0.25, ...sample }],
  });
});

test.each([
  ['the sum of the requests', {}, [APP, PROXY], undefined, 0.8],
  ["one container's request", { container: 'app' }, [APP, BARE_PROXY], undefined, 0.75],
  ['a stated capacity', { capacity: '2' }, [APP, BARE_PROXY], undefined, 0.5],
  ['the pod-level request', {}, [APP, BARE_PROXY], { cpu: 4 }, 0.25],
  ["a container's request, not the pod's, for one container", { container: 'app' }, [APP], { cpu: 4 }, 0.75],
  [
    'the requests that there are, under a pod-level request of the other resource',
    {},
    [APP, BARE_PROXY],
    { memory: 1 },
    1,
  ],
  ['a sum that has a request of 0 in it', {}, [APP, { name: 'proxy', cpu: 0 }], undefined, 1],
  ['the memory request', { name: 'memory', container: 'app' }, [APP], undefined, 0.5],
])('usage is divided by %s', async (_, fields, containers, podLevel, load) => {
  const { read } = await serving(item('a', { app: '750m', proxy: '250m', debugger: '5' }));
  expect(loads(await read(resource(fields), { pods: [podOf('a', containers, podLevel)] }))).toEqual([load]);
});

test('a pod whose sample lacks a container is marked, and a garbled or negative amount is no load', async () => {
  const { read } = await serving(
    item('a', { proxy: '1m' }),
    item('b', { app: 'lots', proxy: '1' }),
    item('c', { app: '-1', proxy: '2' }),
  );
  const pods = ['a', 'b', 'c'].map((name) => podOf(name, [APP, PROXY]));
  const samples = [{ load: expect.closeTo(0.001, 2), partial: true }, { load: NaN }, { load: NaN }];
  expect(await read(resource(), { pods })).toMatchObject({ samples });
});

test('pods with unequal requests average the total usage over the total requests', async () => {
  const pods = [1, 1, 3, 3].map((cpu, index) => podOf(`web-${index}`, [{ name: 'app', cpu }]));
  const { read } = await serving(...pods.map(({ name }) => item(name, { app: '900m' })));
  expect(loads(await read(resource(), { pods }))).toEqual([0.45, 0.45, 0.45, 0.45]);
});

test('malformed items spoil only themselves', async () => {
  const { read } = await serving(
    {},
    { metadata: null, containers: [] },
    { ...item('a', {}), containers: [null, 7] },
    item('b', { app: '1' }),
  );
  expect(loads(await read(resource(), { pods: [podOf('a'), podOf('b')] }))).toEqual([undefined, 1]);
});

test('a missing request names the container and the ways out, and costs no request', async () => {
  const { read, requests } = await serving();
  const reading = await read(resource(), { pods: [podOf('a'), podOf('b', [APP, BARE_PROXY])] });
  expect(reading).toEqual(
    failed('MissingRequest', expect.stringMatching(/"proxy" has no cpu request.*Set a request.*container:.*capacity:/)),
  );
  expect(await read(resource(), { pods: [podOf('a', [{ name: 'app', cpu: 0 }])] })).toMatchObject({
    reason: 'MissingRequest',
  });
  expect(requests).toEqual([]);
});

test('pods without the named container have no sample, and if none has it the message lists those that there are', async () => {
  const { read } = await serving(item('old', { app: '1' }), item('new', { proxy: '250m' }));
  const pods = [podOf('old', [APP]), podOf('new', [PROXY])];
  expect(loads(await read(resource({ container: 'proxy' }), { pods }))).toEqual([undefined, 1]);
  expect(await read(resource({ container: 'ap' }), { pods: [podOf('a', [APP, PROXY])] })).toEqual(
    failed('MetricNotFound', expect.stringMatching(/no container named "ap".*app, proxy/)),
  );
});

test('the CPU and memory of two scalers take one request', async () => {
  const { read, requests } = await serving(item('a', { app: '1' }), item('b', { app: '2' }));
  const readings = await Promise.all([
    read(resource(), { selector: selectorOf('app=a'), pods: [podOf('a')] }),
    read(resource(), { selector: selectorOf('app=b'), pods: [podOf('b')] }),
    read(resource({ name: 'memory' }), { selector: selectorOf('app=b'), pods: [podOf('b', [APP])] }),
  ]);
  expect(readings.map(loads)).toEqual([[1], [2], [0.5]]);
  expect(requests.map(({ query }) => query)).toEqual([{ labelSelector: 'app in (a,b)' }]);
});

const limited = (container, cpu) => ({ ...container, limits: { cpu } });
test.each([
  ["the main container's limit, with the others' requests", [PROXY, limited(APP, '1500m')], undefined, 1.4],
  ['nothing where only a sidecar has a limit', [limited(PROXY, '250m'), APP], undefined, undefined],
  ["the pod's own limit", [APP], { cpu: 2, limits: { cpu: '3' } }, 1.5],
])('the most load that a pod can show is %s', async (_, containers, pod, mostLoad) => {
  const { read } = await serving();
  const reading = await read(resource(), { pods: [{ name: 'a', resources: { containers, pod } }] });
  expect(reading.mostLoad).toBe(mostLoad);
});
