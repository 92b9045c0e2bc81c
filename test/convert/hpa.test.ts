import { describe, expect, test } from '@jest/globals';
import { fromHpa } from '../../src/convert/hpa/convert.ts';
import {
  average,
  convertingWith,
  external,
  hpaOf,
  INGRESS,
  object,
  ofContainer,
  pods,
  resource,
  RPS,
  utilization,
  value,
} from './fixtures.ts';

const convert = convertingWith(fromHpa);

const externalNamed = (name, matchLabels) => ({
  type: 'External',
  external: { metric: { name, selector: { matchLabels } }, target: average(100) },
});
const objectNamed = (name, reference) => ({
  type: 'Object',
  object: { describedObject: { name: 'web', ...reference }, metric: { name }, target: average(100) },
});

describe('metrics', () => {
  const fleetWide = (capacity, valueIs) => ({ metric: RPS, capacity, valueIs });

  test.each([
    ['no metric', undefined, 0.8, { type: 'Resource', resource: { name: 'cpu' } }],
    ['a utilization', resource('cpu', utilization(57)), 0.57, { type: 'Resource', resource: { name: 'cpu' } }],
    [
      'a utilization above 100%',
      resource('cpu', utilization(999)),
      9.99,
      { type: 'Resource', resource: { name: 'cpu' } },
    ],
    [
      'an average usage',
      resource('memory', average('1.5Gi')),
      1,
      { type: 'Resource', resource: { name: 'memory', capacity: '1.5Gi' } },
    ],
    [
      'a container',
      ofContainer('app', utilization(60)),
      0.6,
      { type: 'Resource', resource: { name: 'cpu', container: 'app' } },
    ],
    ['a bare fraction', pods(average(0.5)), 1, { type: 'Pods', pods: { metric: RPS, capacity: '0.5' } }],
    [
      'a number beyond 32 bits',
      pods(average(2 ** 32)),
      1,
      { type: 'Pods', pods: { metric: RPS, capacity: '4294967296' } },
    ],
    [
      "an object's Value",
      object(value('2k')),
      1,
      { type: 'Object', object: { describedObject: INGRESS, ...fleetWide('2k', 'PerPod') } },
    ],
    [
      "an object's AverageValue",
      object(average(30)),
      1,
      { type: 'Object', object: { describedObject: INGRESS, ...fleetWide(30, 'Total') } },
    ],
    ['an external Value', external(value(100)), 1, { type: 'External', external: fleetWide(100, 'PerPod') }],
    ['an external AverageValue', external(average(30)), 1, { type: 'External', external: fleetWide(30, 'Total') }],
    [
      'a type that belies its field',
      external({ type: 'Value', averageValue: 30 }),
      1,
      { type: 'External', external: fleetWide(30, 'Total') },
    ],
  ])('%s keeps its target', (_, metric, desiredLoad, converted) => {
    const { spec } = convert(hpaOf({ metrics: metric && [metric] }));
    expect([spec.desiredLoad, spec.metrics]).toEqual([desiredLoad, [converted]]);
  });

  test("the first utilization is the scaler's desired load, and other metrics carry their own", () => {
    const { spec } = convert(
      hpaOf({ metrics: [pods(average(5)), resource('cpu', utilization(60)), resource('memory', utilization(90))] }),
    );
    expect([spec.desiredLoad, ...spec.metrics.map((metric) => metric.desiredLoad)]).toEqual([0.6, 1, undefined, 0.9]);
  });

  test("a utilization of 1000% needs the target's requests", () => {
    const hpa = hpaOf({ metrics: [resource('cpu', utilization(1000)), ofContainer('app', utilization(2000))] });
    expect(convert(hpa).error).toMatch(/Add the target's manifest.*averageValue of 10 times/);

    const requesting = (name, cpu, restartPolicy) => ({ name, restartPolicy, resources: { requests: { cpu } } });
    const pod = {
      containers: [requesting('app', '50m')],
      initContainers: [requesting('setup', 1), requesting('proxy', '10m', 'Always')],
    };
    const { spec, notes } = convert(hpa, {
      kind: 'Deployment',
      metadata: { name: 'web' },
      spec: { template: { spec: pod } },
    });
    expect([spec.desiredLoad, ...spec.metrics.map((metric) => metric.resource.capacity)]).toEqual([1, '600m', '1000m']);
    expect(notes).toContain('will not follow a change of the request');
  });

  test('a resource that has no metrics is left out with a note, but not replaced by a default', () => {
    const gpu = resource('example.com/gpu', utilization(50));
    const { spec, notes } = convert(hpaOf({ metrics: [gpu, pods(average(5))] }));
    expect([spec.metrics.length, notes]).toEqual([1, expect.stringContaining('"example.com/gpu" is left out')]);
    expect(convert(hpaOf({ metrics: [gpu] })).error).toContain('no metric that can be read');
  });
});

describe('behavior', () => {
  const policies = [{ type: 'Pods', value: 2, periodSeconds: 60 }];
  const growth = [
    { type: 'Pods', value: 4, periodSeconds: 15 },
    { type: 'Percent', value: 100, periodSeconds: 15 },
  ];

  test.each([
    [{}, { scaleUp: { policies: growth } }],
    [{ scaleDown: { policies } }, { scaleUp: { policies: growth }, scaleDown: { policies } }],
    [{ scaleUp: { selectPolicy: 'Min' } }, { scaleUp: { selectPolicy: 'Min', policies: growth } }],
    [{ scaleUp: { selectPolicy: 'Disabled' } }, { scaleUp: { selectPolicy: 'Disabled' } }],
    [
      { scaleUp: { stabilizationWindowSeconds: 30, policies } },
      { scaleUp: { stabilizationWindowSeconds: 30, policies } },
    ],
  ])("%j gets the HPA's default policies", (behavior, converted) => {
    expect(convert(hpaOf({ behavior })).spec.behavior).toEqual(converted);
  });

  test('without any there is no rate limit, and a note says so', () => {
    const { spec, notes } = convert(hpaOf());
    expect([spec.behavior, notes]).toEqual([undefined, expect.stringContaining('behavior.scaleUp.policies')]);
  });

  test.each([
    ['50m', 0.05, ['50m', '0.05']],
    [0.02, undefined, ['0.02', undefined]],
    [undefined, '0.3', [undefined, '0.3']],
    [2, 0, [2, 0]],
  ])('tolerances of %s and %s stay apart, and leave the band alone', (up, down, written) => {
    const { spec } = convert(hpaOf({ behavior: { scaleUp: { tolerance: up }, scaleDown: { tolerance: down } } }));
    expect([spec.behavior.scaleUp.tolerance, spec.behavior.scaleDown.tolerance]).toEqual(written);
    expect(spec.band).toBeUndefined();
  });
});

describe('older versions', () => {
  test('v1 has a CPU percentage, or 80', () => {
    expect(convert(hpaOf({ targetCPUUtilizationPercentage: 65 }, { version: 'v1' })).spec.desiredLoad).toBe(0.65);
    expect(convert(hpaOf({}, { version: 'v1' })).spec.desiredLoad).toBe(0.8);
  });

  test('v2beta1, v2beta2 and the annotation of v1 convert as v2 does', () => {
    const metrics = [external(average('30')), resource('memory', utilization(70))];
    const old = [
      { type: 'External', external: { metricName: 'rps', metricSelector: RPS.selector, targetAverageValue: '30' } },
      { type: 'Resource', resource: { name: 'memory', targetAverageUtilization: 70 } },
    ];
    const annotations = { 'autoscaling.alpha.kubernetes.io/metrics': JSON.stringify(old) };
    const expected = convert(hpaOf({ metrics }));
    expect(convert(hpaOf({ metrics }, { version: 'v2beta2' }))).toEqual(expected);
    expect(convert(hpaOf({ metrics: old }, { version: 'v2beta1' }))).toEqual(expected);
    expect(convert(hpaOf({}, { version: 'v1', annotations }))).toEqual(expected);
  });
});

test.each([
  [{ kind: 'StatefulSet' }, 'apps/v1 StatefulSet'],
  [{ apiVersion: 'extensions/v1beta1', kind: 'deployment' }, 'apps/v1 Deployment'],
  [{ kind: 'ReplicationController' }, 'v1 ReplicationController'],
  [{ apiVersion: 'apps.example.com/v1beta1', kind: 'StatefulSet' }, 'apps.example.com/v1beta1 StatefulSet'],
])('the target %j is %s', (reference, expected) => {
  const { apiVersion, kind } = convert(hpaOf({ scaleTargetRef: { ...reference, name: 'web' } })).spec.scaleTargetRef;
  expect(`${apiVersion} ${kind}`).toBe(expected);
});

test("the user's labels stay, and the server's fields and the owners' marks go", () => {
  const { metadata, notes } = convert(
    hpaOf(
      {},
      {
        namespace: 'shop',
        uid: '1',
        labels: { team: 'a', 'argocd.argoproj.io/instance': 'shop' },
        annotations: { 'kubectl.kubernetes.io/last-applied-configuration': '{}' },
        ownerReferences: [{ apiVersion: 'keda.sh/v1alpha1', kind: 'ScaledObject', name: 'web', uid: '2' }],
      },
    ),
  );
  expect(metadata).toEqual({ name: 'web', namespace: 'shop', labels: { team: 'a' } });
  expect(notes).toMatch(/argocd.argoproj.io\/instance.*owner, of kind ScaledObject/s);
});

test.each([
  'app.kubernetes.io/instance',
  'kapp.k14s.io/app',
  'objectset.rio.cattle.io/hash',
  'config.k8s.io/owning-inventory',
])('%s, by which a tool would prune the scaler, goes', (key) => {
  const { metadata, notes } = convert(hpaOf({}, { labels: { [key]: 'shop', 'app.kubernetes.io/name': 'web' } }));
  expect(metadata.labels).toEqual({ 'app.kubernetes.io/name': 'web' });
  expect(notes).toContain(key);
});

test.each([
  ['argoproj.io/v1alpha1', 'Rollout', true],
  ['apps.kruise.io/v1beta1', 'StatefulSet', true],
  ['v1', 'ReplicationController', true],
  ['apps/v1', 'StatefulSet', false],
])('a target of %s %s needs a permission that the operator lacks: %s', (apiVersion, kind, lacks) => {
  const { notes } = convert(hpaOf({ scaleTargetRef: { apiVersion, kind, name: 'web' } }));
  expect(notes.includes('get and update on its /scale')).toBe(lacks);
});

test('an HPA that may be asleep at the switch gets a note', () => {
  const metrics = [external(average(30))];
  expect(convert(hpaOf({ minReplicas: 0, metrics })).notes).toMatch(/at 0 when you switch, scale it to 1/);
  expect(convert(hpaOf({ metrics })).notes).not.toMatch(/at 0/);
});

describe('what the HPA is lenient about', () => {
  test('"/v1" is v1', () => {
    const { spec } = convert(hpaOf({ metrics: [objectNamed('rps', { apiVersion: '/v1', kind: 'Service' })] }));
    expect(spec.metrics[0].object.describedObject).toEqual({ apiVersion: 'v1', kind: 'Service', name: 'web' });
  });

  test("an External metric's name is put in lower case, and no other's", () => {
    const { spec } = convert(hpaOf({ metrics: [externalNamed('shop.Backlog'), objectNamed('Rps', INGRESS)] }));
    expect([spec.metrics[0].external.metric.name, spec.metrics[1].object.metric.name]).toEqual(['shop.backlog', 'Rps']);
  });
});

const WARNINGS = ['always-active=true', 'kube-metrics-adapter', 'KEDA', 'maxSampleAgeSeconds'];

test.each([
  [resource('cpu', utilization(50)), {}, []],
  [objectNamed('rps', INGRESS), {}, []],
  [externalNamed('backlog', { type: 'orders' }), {}, ['maxSampleAgeSeconds']],
  [externalNamed('DatadogMetric@shop:orders'), {}, ['always-active=true', 'maxSampleAgeSeconds']],
  [externalNamed('orders', { type: 'sqs-queue-length' }), {}, ['kube-metrics-adapter', 'maxSampleAgeSeconds']],
  [externalNamed('zmon-check'), {}, ['kube-metrics-adapter', 'maxSampleAgeSeconds']],
  [objectNamed('requests-per-second,web', INGRESS), {}, ['kube-metrics-adapter']],
  [objectNamed('sale', { apiVersion: 'zalando.org/v1', kind: 'ScalingSchedule' }), {}, ['kube-metrics-adapter']],
  [pods(average(5)), { 'metric-config.pods.rps.json-path/port': '9090' }, ['kube-metrics-adapter']],
  [externalNamed('s0-kafka', { 'scaledobject.keda.sh/name': 'web' }), {}, ['KEDA', 'maxSampleAgeSeconds']],
])('what would stop or differ without the HPA is noted (%#)', (metric, annotations, expected) => {
  const { notes } = convert(hpaOf({ metrics: [metric] }, { annotations }));
  expect(WARNINGS.filter((word) => notes.includes(word))).toEqual(expected);
});

test('the nulls that a template leaves count as absent', () => {
  expect(
    convert(hpaOf({ minReplicas: null, metrics: null, targetCPUUtilizationPercentage: null }, { labels: null })),
  ).toEqual(convert(hpaOf()));
});

test.each([
  [hpaOf({ maxReplicas: undefined }), 'spec.maxReplicas: this field is required'],
  [hpaOf({ maxReplicas: '10' }), 'spec.maxReplicas: write 10, without quotes'],
  [hpaOf({ targetCPUUtilizationPercentage: 50 }), 'spec.targetCPUUtilizationPercentage: there is no such field'],
  [hpaOf({ minReplicas: 300 }), 'at most maxReplicas'],
  [hpaOf({ minReplicas: 0 }), 'with no pods there is nothing to measure'],
  [hpaOf({ metrics: [pods(average('1 GB'))] }), 'averageValue: write a quantity'],
  [hpaOf({ metrics: [pods(value(5))] }), 'pods.target.averageValue: the target needs averageValue above 0'],
  [hpaOf({ metrics: [external(value(0))] }), 'external.target.value: the target needs value above 0'],
  [hpaOf({ metrics: [external({ ...value(1), averageValue: 1 })] }), 'write either value or averageValue'],
  [{ ...hpaOf(), kind: 'HorizontalPodAutoScaler' }, 'kind: write HorizontalPodAutoscaler'],
  [hpaOf({}, { label: { app: 'web' } }), 'metadata.label: there is no such field. Write labels'],
  [hpaOf({ behavior: {} }, { version: 'v1' }), 'with "apiVersion: autoscaling/v2"'],
  [hpaOf({ scaleTargetRef: { kind: 'Rollout', name: 'web' } }), 'write the group and version of Rollout'],
  [hpaOf({ scaleTargetRef: { kind: ' Deployment ', name: 'web' } }), 'write the name of a kind'],
  [hpaOf({}, { version: 'v3' }), 'apiVersion: write autoscaling/v2'],
  [hpaOf({}, { version: 'v1', annotations: { 'autoscaling.alpha.kubernetes.io/metrics': '[' } }), 'not valid JSON'],
])('a wrong HPA is refused with its cause (%#)', (hpa, cause) => {
  expect(convert(hpa)).toEqual({ notes: '', error: expect.stringContaining(cause) });
});
