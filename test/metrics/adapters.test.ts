import { describe, expect, test } from '@jest/globals';
import { status } from '../kube/mock-server.ts';
import { failed, mockMetrics, podOf } from './fixtures.ts';

const CUSTOM = '/apis/custom.metrics.k8s.io/v1beta2/namespaces/shop';
const INGRESS = { apiVersion: 'networking.k8s.io/v1', kind: 'Ingress', name: 'main' };
const [EARLY, LATE] = ['2030-01-01T00:00:00Z', '2030-01-01T00:05:00Z'];

const fields = (more) => ({ metric: { name: 'rps' }, capacity: '50', ...more });
const pods = (more) => ({ type: 'Pods', pods: fields(more) });
const object = (more) => ({ type: 'Object', object: fields({ describedObject: INGRESS, ...more }) });
const external = (more) => ({ type: 'External', external: fields(more) });
const serving = (...items) => mockMetrics(() => ({ items }));

describe('Pods', () => {
  test('gives each pod its own value, with the window of either version', async () => {
    const { read, requests } = await serving(
      { describedObject: { name: 'b' }, value: '25', timestamp: LATE, window: 30 },
      { describedObject: { name: 'a' }, value: '100000m', timestamp: LATE, windowSeconds: 60 },
    );
    const metric = { name: 'rps', selector: { matchLabels: { verb: 'GET' } } };
    const { samples } = await read(pods({ metric }), { pods: ['a', 'b', 'c'].map((name) => podOf(name)) });
    expect(samples).toMatchObject([{ load: 2, windowMs: 60_000 }, { load: 0.5, windowMs: 30_000 }, undefined]);
    expect(requests[0]).toMatchObject({
      path: `${CUSTOM}/pods/*/rps`,
      query: { labelSelector: 'app=web', metricLabelSelector: 'verb=GET' },
    });
  });
});

describe('Object', () => {
  test.each([
    ['an Ingress', INGRESS, 'ingresses.networking.k8s.io/main/rps'],
    [
      'an Ingress of a retired version',
      { ...INGRESS, apiVersion: 'networking.k8s.io/v1beta1' },
      'ingresses.networking.k8s.io/main/rps',
    ],
    ['a kind in lower case', { kind: 'service', name: 'web' }, 'services/web/rps'],
    ['the core group written /v1', { apiVersion: '/v1', kind: 'Service', name: 'web' }, 'services/web/rps'],
    ['a namespace in both spellings', { apiVersion: '/v1', kind: 'namespace', name: 'another-tenant' }, 'metrics/rps'],
    ["a Namespace, always the scaler's own", { kind: 'Namespace', name: 'another-tenant' }, 'metrics/rps'],
  ])('reads %s', async (_, describedObject, path) => {
    const { read, requests } = await serving({ value: '200', timestamp: LATE });
    expect(await read(object({ describedObject }))).toMatchObject({ kind: 'total', sample: { load: 4 } });
    expect(requests[0].path).toBe(`${CUSTOM}/${path}`);
  });

  test('fails on an unknown kind, and on several values', async () => {
    const { read } = await serving({ value: '1' }, { value: '2' });
    expect(await read(object({ describedObject: { ...INGRESS, kind: 'Ingres' } }))).toEqual(
      failed('MetricNotFound', expect.stringContaining('no kind Ingres in networking.k8s.io/v1')),
    );
    expect(await read(object())).toEqual(failed('SeveralSeries', expect.stringContaining('2 values')));
  });
});

describe('External', () => {
  test('sums the series, and hands on each with its own time', async () => {
    const { read } = await serving({ value: '75', timestamp: LATE }, { value: '25', timestamp: EARLY });
    const sample = { load: 2, timeMs: Date.parse(EARLY), windowMs: 0 };
    const parts = [
      { load: 1.5, timeMs: Date.parse(LATE), windowMs: 0 },
      { ...sample, load: 0.5 },
    ];
    expect(await read(external({ valueIs: 'PerPod' }))).toEqual({ kind: 'average', sample, parts });
  });

  test('lets no negative or missing value hide in the sum', async () => {
    for (const value of ['-1', undefined]) {
      const { read } = await serving({ value: '75' }, { value });
      expect((await read(external())).sample.load).toBeNaN();
    }
  });

  test.each([null, '1970-01-01T00:00:00Z'])('takes a sample stamped %s as fresh', async (timestamp) => {
    const { read } = await serving({ value: '0', timestamp });
    const startMs = Date.now();
    expect((await read(external())).sample.timeMs).toBeGreaterThanOrEqual(startMs);
  });

  test("keeps a user's text out of the URL's structure", async () => {
    const { read, requests } = await serving({ value: '1' });
    await read(external({ metric: { name: 'a|b?watch=1#c' } }));
    const selector = { matchLabels: { queue: 'a,tenant=other' } };
    expect(await read(external({ metric: { name: 'a', selector } }))).toMatchObject({ reason: 'InvalidQuery' });
    expect(requests.map(({ path, query }) => [path.split('/').at(-1), query])).toEqual([['a%7Cb%3Fwatch%3D1%23c', {}]]);
  });

  test('sends identical requests once, but never across namespaces', async () => {
    const { read, requests } = await serving({ value: '100' });
    const readings = await Promise.all([
      read(external()),
      read(external({ capacity: 10 })),
      read(external(), { namespace: 'bank' }),
    ]);
    expect(readings.map(({ sample }) => sample.load)).toEqual([2, 10, 2]);
    expect(requests).toHaveLength(2);
  });
});

describe('failures', () => {
  test.each([[pods()], [object()], [external()]])('an empty list is not a zero (%#)', async (metric) => {
    const { read } = await mockMetrics(() => ({ items: null }));
    expect(await read(metric)).toMatchObject({ reason: 'NoData' });
  });

  test.each([
    [400, 'InvalidQuery', 'refused with 400'],
    [403, 'MetricsForbidden', 'get and list on the API group external.metrics.k8s.io'],
    [404, 'MetricNotFound', 'no such metric'],
    [503, 'MetricsApiUnavailable', 'kubectl get apiservices'],
  ])('HTTP %d is %s', async (code, reason, cure) => {
    const { read } = await mockMetrics((request) => status(request, code));
    expect(await read(external())).toEqual(failed(reason, expect.stringContaining(cure)));
  });

  test.each([['<html>'], ['{}'], ['{"items":7}'], ['{"items":[null]}']])('the reply %s is invalid', async (body) => {
    const { read } = await mockMetrics(({ response }) => void response.end(body));
    expect(await read(external())).toMatchObject({ reason: 'InvalidReply' });
  });

  test('an API that is not installed says what to install', async () => {
    const { read } = await mockMetrics(() => ({}), {});
    expect(await read({ type: 'Resource', resource: { name: 'cpu' } })).toEqual(
      failed(
        'MetricsApiUnavailable',
        'The cluster does not serve metrics.k8s.io (v1 or v1beta1). Install metrics-server.',
      ),
    );
  });

  test("an adapter's error reads the same each time, on one short line with no address", async () => {
    const { read } = await mockMetrics((request, count) => ({
      ...status(request, 500),
      message: `Get "http://user:pw@db/?time=${count}":\n read tcp 10.0.0.1:4000${count} ${'x'.repeat(5000)}`,
    }));
    const [first, second] = await Promise.all(['shop', 'bank'].map((namespace) => read(external(), { namespace })));
    expect(first).toEqual(second);
    expect(first.message).toContain('Get "...": read tcp ... xxx');
    expect(first.message.length).toBeLessThan(500);
  });

  test('a metric that hangs times out, and holds up no other', async () => {
    const { read } = await mockMetrics(({ path }) =>
      path.endsWith('/stuck') ? undefined : { items: [{ value: '50' }] },
    );
    const stuck = external({ metric: { name: 'stuck' } });
    const patient = read(stuck);
    expect(await read(stuck, { timeoutMs: 50 })).toMatchObject({ reason: 'SourceTimeout' });
    expect(await Promise.race([patient, read(external())])).toMatchObject({ sample: { load: 1 } });
  });
});
