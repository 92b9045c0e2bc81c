import { describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { settingsAt } from '../../src/api/settings.ts';
import { scalerSpec } from '../../src/api/spec.ts';
import { fromKeda } from '../../src/convert/keda/convert.ts';
import { convertCron } from '../../src/convert/keda/cron.ts';
import { parseManifests } from '../../src/input/manifests.ts';
import { convertingWith, cron, prometheus, scaledObjectOf, usage } from './fixtures.ts';

const convert = (...parts) => convertingWith(fromKeda)(scaledObjectOf(...parts));
const CPU = usage('cpu', '60');
const OFFICE = cron('0 8 * * 1-5', '30 19 * * 1-5');
const WEEKDAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri'];

describe('metrics', () => {
  test.each([
    [CPU, 0.6, { name: 'cpu' }],
    [usage('memory', '1Gi', 'AverageValue'), 1, { name: 'memory', capacity: '1Gi' }],
    [
      { type: 'cpu', metadata: { type: 'Utilization', value: '150', containerName: 'app' } },
      1.5,
      { name: 'cpu', container: 'app' },
    ],
  ])('%j keeps its target', (trigger, desiredLoad, resource) => {
    expect(convert([trigger]).spec).toMatchObject({ desiredLoad, metrics: [{ type: 'Resource', resource }] });
  });

  test.each([
    [{}, {}, { query: '(jobs) >= 0 or on() vector(0)', capacity: 10, valueIs: 'Total' }],
    [{ threshold: '0.25' }, { metricType: 'Value' }, { capacity: '0.25', valueIs: 'PerPod' }],
    [{ ignoreNullValues: 'false', activationThreshold: '' }, {}, { query: 'jobs' }],
    [{ query: 'jobs # or vector(0)' }, {}, { query: '(jobs # or vector(0)\n) >= 0 or on() vector(0)' }],
  ])('a query with %j and %j gives %j', (metadata, fields, expected) => {
    expect(convert([prometheus(metadata, fields)]).spec).toMatchObject({
      desiredLoad: 1,
      metrics: [{ prometheus: expected }],
    });
  });
});

describe('zero', () => {
  const forced = { annotations: { 'autoscaling.keda.sh/force-activation': 'true' } };

  test.each([
    ['the defaults', [prometheus()], {}, {}, 0],
    ['a minimum', [prometheus()], { minReplicaCount: 2 }, {}, 2],
    ['CPU alone', [CPU], { minReplicaCount: 0 }, {}, 1],
    ['an idle count under a minimum of 1', [prometheus()], { minReplicaCount: 1, idleReplicaCount: 0 }, {}, 0],
    ['an idle count under a higher minimum', [prometheus()], { minReplicaCount: 3, idleReplicaCount: 0 }, {}, 3],
    ['a trigger that is always active', [prometheus({ activationThreshold: '-1' })], {}, {}, 1],
    ['a forced activation', [prometheus()], {}, forced, 1],
  ])('with %s', (_, triggers, spec, metadata, least) => {
    const { minReplicas, maxReplicas, adoptZero = false } = convert(triggers, spec, metadata).spec;
    expect([minReplicas, maxReplicas, adoptZero]).toEqual([least, 100, least === 0]);
  });

  test('a fleet that only a cron trigger wakes is woken from any zero', () => {
    expect(convert([OFFICE]).spec.adoptZero).toBe(true);
  });

  test('only a query above its activation threshold keeps the fleet awake', () => {
    const { metrics } = convert([prometheus({ activationThreshold: '2.5' }), prometheus(), usage('memory', '80')]).spec;
    expect(metrics.map(({ idleLoad }) => idleLoad)).toEqual([0.25, undefined, 1000]);
  });

  test.each([
    [0, 60, undefined, 60],
    [0, 60, 120, 120],
    [0, 900, 120, 900],
    [0, 7200, undefined, 3600],
    [1, 60, undefined, undefined],
    [1, 900, 120, 120],
  ])(
    'a minimum of %d, a cooldown of %d and a window of %s give a window of %s',
    (least, cooldown, written, seconds) => {
      const behavior = written && { scaleDown: { stabilizationWindowSeconds: written } };
      const advanced = { horizontalPodAutoscalerConfig: { behavior } };
      const { spec } = convert([prometheus()], { minReplicaCount: least, cooldownPeriod: cooldown, advanced });
      expect(spec.behavior?.scaleDown.stabilizationWindowSeconds).toBe(seconds);
    },
  );

  test('the polling interval can only shorten the period, and only of a fleet that sleeps', () => {
    const periodOf = (spec) => convert([prometheus()], spec).spec.periodSeconds;
    const specs = [{ pollingInterval: 5 }, { pollingInterval: 60 }, { pollingInterval: 5, minReplicaCount: 1 }];
    expect(specs.map(periodOf)).toEqual([5, undefined, undefined]);
  });
});

describe('useCachedMetrics', () => {
  const cached = prometheus({}, { useCachedMetrics: true });
  const limited = { advanced: { horizontalPodAutoscalerConfig: { behavior: { scaleUp: {} } } } };

  test.each([
    ['alone', [cached, OFFICE], {}, 300, 'became periodSeconds: 300'],
    ['beside CPU', [cached, CPU], {}, undefined, 'queried every 15 s'],
    ['under rate policies', [cached], limited, undefined, 'queried every 15 s'],
  ])('%s, it gives the period where that slows nothing else', (_, triggers, fields, periodSeconds, note) => {
    const { spec, notes } = convert(triggers, { pollingInterval: 300, ...fields });
    expect([spec.periodSeconds, notes]).toEqual([periodSeconds, expect.stringContaining(note)]);
  });
});

describe('cron', () => {
  test.each([0, 2])(
    'with a minimum of %d, doing what the note on a trigger of 0 says turns the target off',
    (least) => {
      const triggers = [cron('0 7 * * *', '0 19 * * *', '3', 'UTC'), cron('0 19 * * *', '0 7 * * *', '0', 'UTC')];
      const { spec, notes } = convert(triggers, { minReplicaCount: least });
      const [, off, removed] = /KEDA 2\.16.*schedule "(.*?)".*maxReplicas: 0(?:.*remove the schedule "(.*)")?/.exec(
        notes,
      );
      const schedules = spec.schedules
        .filter(({ name }) => name !== removed)
        .map((each) => (each.name === off ? { ...each, minReplicas: 0, maxReplicas: 0 } : each));
      const at = (time) => settingsAt(scalerSpec.parse({ ...spec, schedules }), Date.parse(`2027-01-04T${time}Z`));
      expect([at('12:00').minReplicas, at('23:00').maxReplicas]).toEqual([3, 0]);
    },
  );

  const hoursOf = ({ days = ['all'], start, end }) => `${days} ${start}-${end}`;

  test.each([
    ['0 8 * * 1-5', '30 19 * * MON-fri', [`${WEEKDAYS} 08:00-19:30`], false],
    ['00 22 * * *', '0 6 ? * *', ['all 22:00-06:00'], false],
    ['0 22 * * 5,6', '0 2 * * 6,0', ['Fri,Sat 22:00-02:00'], false],
    ['0 6/12 * * *', '0 9,21 * 1-12 *', ['all 06:00-09:00', 'all 18:00-21:00'], false],
    ['0 8 * * 1', '0 18 * * 3', ['Mon,Tue 08:00-08:00', 'Wed 08:00-18:00'], true],
    ['0 8 * * *', '0 18 * * 1-5', [`${WEEKDAYS} 08:00-18:00`], true],
  ])('"%s" to "%s" is %j', (start, end, expected, isNoted) => {
    const { spec, notes } = convert([cron(start, end), prometheus()]);
    expect([spec.schedules.map(hoursOf), notes.includes('than you meant')]).toEqual([expected, isNoted]);
  });

  test('the windows are open exactly when the next end comes no later than the next start', () => {
    const some = (most) => fc.uniqueArray(fc.nat(most), { minLength: 1, maxLength: 4 });
    const times = fc.record({ hours: some(23), days: some(6) });
    const nextFiring = ({ hours, days }, now) => {
      let hour = now + 1;
      while (!hours.includes(hour % 24) || !days.includes(Math.floor(hour / 24) % 7)) hour++;
      return hour;
    };
    const covers = ({ days, start, end }, now) => {
      const [from, to] = [parseInt(start), parseInt(end)];
      const sinceOpening = (now - from + 24) % 24;
      const day = ['Sun', ...WEEKDAYS, 'Sat'][Math.floor((now - sinceOpening + 168) / 24) % 7];
      return sinceOpening < ((to - from + 24) % 24 || 24) && (days?.includes(day) ?? true);
    };
    const week = Array.from({ length: 168 }, (_, hour) => hour);
    const property = fc.property(times, times, (start, end) => {
      const [from, to] = [start, end].map(({ hours, days }) => `0 ${hours} * * ${days}`);
      fc.pre(from !== to);
      const { windows } = convertCron(cron(from, to), [], []);
      expect(week.filter((now) => windows.some((window) => covers(window, now)))).toEqual(
        week.filter((now) => nextFiring(end, now) <= nextFiring(start, now)),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  test.each([
    ['beside a query', [OFFICE, prometheus()], {}, ['cron 5-']],
    ['beside CPU and a minimum', [OFFICE, CPU], { minReplicaCount: 2 }, ['cron 5-']],
    ['beside CPU', [OFFICE, CPU], {}, ['cron 5-100', 'otherwise 0-0']],
    ['alone', [OFFICE], {}, ['cron 5-5', 'otherwise 0-0']],
    ['alone, with a minimum', [OFFICE], { minReplicaCount: 2 }, ['cron 5-5', 'otherwise 2-2']],
    ['with an idle count', [OFFICE], { minReplicaCount: 7, idleReplicaCount: 0 }, ['cron 7-7', 'otherwise 0-0']],
    ['above the maximum', [OFFICE, prometheus()], { maxReplicaCount: 3 }, ['cron 3-']],
    ['that asks for none', [cron('0 1 * * *', '0 2 * * *', '0'), prometheus()], {}, ['cron 1-']],
    ['thrice', [OFFICE, OFFICE, { ...OFFICE, name: 'day' }, prometheus()], {}, ['cron-1 5-', 'cron-2 5-', 'day-3 5-']],
  ])('a trigger %s sets the counts that KEDA would', (_, triggers, spec, expected) => {
    const { schedules } = convert(triggers, spec).spec;
    expect(schedules.map(({ name, minReplicas, maxReplicas = '' }) => `${name} ${minReplicas}-${maxReplicas}`)).toEqual(
      expected,
    );
  });
});

test.each([
  [{}, { replicas: 6, afterSeconds: 45, when: 'AnyMetricFails' }, true],
  [{ behavior: 'currentReplicasIfHigher' }, { replicas: 6, afterSeconds: 45, when: 'AnyMetricFails' }, false],
  [{ behavior: 'currentReplicas' }, undefined, false],
  [{ behavior: 'currentReplicasIfLower' }, undefined, true],
  [{ replicas: 0 }, undefined, true],
])('a fallback with %j becomes %j', (fields, expected, isNoted) => {
  const { spec, notes } = convert([prometheus(), CPU], { fallback: { failureThreshold: 3, replicas: 6, ...fields } });
  expect([spec.fallback, notes.includes('does not shrink')]).toEqual([expected, isNoted]);
});

test.each([
  ['paused', 'true', [true, undefined, undefined]],
  ['paused', 'for the sale', [true, undefined, undefined]],
  ['paused', 'False', [undefined, undefined, undefined]],
  ['paused-replicas', '0', [true, undefined, undefined]],
  ['paused-scale-out', 'true', [undefined, 'Disabled', undefined]],
  ['paused-scale-in', 'true', [undefined, undefined, 'Disabled']],
])('the annotation %s: %s becomes a field', (name, text, expected) => {
  const { metadata, spec } = convert([CPU], {}, { annotations: { [`autoscaling.keda.sh/${name}`]: text } });
  expect([spec.paused, spec.behavior?.scaleUp?.selectPolicy, spec.behavior?.scaleDown?.selectPolicy]).toEqual(expected);
  expect(metadata).toEqual({ name: 'web' });
});

describe('what works otherwise than in KEDA is said, and only where it applies', () => {
  const annotated = (name, text) => ({ annotations: { [`autoscaling.keda.sh/${name}`]: text } });
  const behavior = { scaleUp: { stabilizationWindowSeconds: 600 } };

  test.each([
    ['scale it to 3 yourself', [prometheus()], { minReplicaCount: 3 }, { idleReplicaCount: 0 }, {}],
    ['scale it to 1 yourself', [CPU], {}, {}, annotated('paused-replicas', '0')],
    [
      'starts the first pod at once',
      [prometheus()],
      {},
      { advanced: { horizontalPodAutoscalerConfig: { behavior } } },
      {},
    ],
    ['does not stop the schedules', [OFFICE], {}, {}, annotated('paused-scale-in', 'true')],
    ['also starts the fallback', [prometheus(), CPU], {}, { fallback: { failureThreshold: 3, replicas: 6 } }, {}],
  ])('%s', (note, triggers, spec, more, metadata) => {
    expect(convert(triggers, spec).notes).not.toContain(note);
    expect(convert(triggers, { ...spec, ...more }, metadata).notes).toContain(note);
  });
});

describe('sources', () => {
  const sourcesOf = (...objects) => fromKeda(parseManifests(JSON.stringify(objects), 'here')).config.prometheus.sources;

  test.each([
    ['2500', 2.5, false],
    ['2s', 2, false],
    ['20000', 10, true],
    ['0', undefined, false],
  ])('a timeout of %s becomes %s s', (timeout, seconds, isNoted) => {
    const [source] = Object.values(sourcesOf(scaledObjectOf([prometheus({ timeout })])));
    expect([source.timeoutSeconds, convert([prometheus({ timeout })]).notes.includes('timeout')]).toEqual([
      seconds,
      isNoted,
    ]);
  });

  test('a timeout that is no duration is refused', () => {
    expect(convert([prometheus({ timeout: 'soon' })]).error).toMatch(/timeout.*write milliseconds/);
  });

  test('authMode is another name for authModes', () => {
    const [source] = Object.values(sourcesOf(scaledObjectOf([prometheus({ authMode: 'bearer' })])));
    expect(source.bearerTokenFile).toMatch(/\/token$/);
  });
  const inShop = (...triggers) => scaledObjectOf(triggers, {}, { namespace: 'shop' });
  const file = (key) => expect.stringMatching(`^/etc/depas/secrets/prometheus-\\w+/${key}$`);
  const url = 'https://mimir.ops/prom';
  const namespaces = ['shop'];

  test.each([
    [
      { namespace: 'a', queryParameters: 'dedup=true, key=1' },
      { url: `${url}?dedup=true&key=fill-me-in&namespace=a`, namespaces },
    ],
    [
      { cortexOrgID: 'a', unsafeSsl: 'true' },
      { url, headers: { 'X-Scope-OrgID': 'a' }, tls: { insecureSkipVerify: true } },
    ],
    [
      { customHeaders: 'X-Scope-OrgID=a,X-Key=b==' },
      { url, namespaces, headers: { 'X-Scope-OrgID': 'a', 'X-Key': { file: file('x-key') } } },
    ],
    [{ serverAddress: `${url}?c2VjcmV0` }, { url: `${url}?fill-me-in=fill-me-in`, namespaces }],
    [{ authModes: 'bearer' }, { url, namespaces, bearerTokenFile: file('token') }],
    [
      { authModes: 'tls, basic' },
      {
        url,
        namespaces,
        basicAuth: { username: 'fill-me-in', passwordFile: file('password') },
        tls: { certFile: file('tls.crt'), keyFile: file('tls.key') },
      },
    ],
  ])('%j becomes a source', (metadata, expected) => {
    expect(Object.values(sourcesOf(inShop(prometheus({ serverAddress: url, ...metadata }))))).toEqual([expected]);
  });

  test('triggers share a source, in any run, unless the server, the tenant or the credentials may differ', () => {
    const signedIn = (name) => prometheus({ authModes: 'bearer' }, { authenticationRef: { name } });
    const different = [
      prometheus(),
      prometheus({ serverAddress: url }),
      prometheus({ cortexOrgID: 'a' }),
      prometheus({ customHeaders: 'X-Key=a' }),
      prometheus({ customHeaders: 'X-Key=b' }),
      signedIn('a'),
      signedIn('b'),
    ];
    const names = Object.keys(sourcesOf(inShop(...different), inShop(signedIn('a'), prometheus({ query: 'up' }))));
    expect(names).toHaveLength(different.length);
    expect(Object.keys(sourcesOf(scaledObjectOf([prometheus()])))).toEqual([names[0]]);
    expect(names).not.toContain(Object.keys(sourcesOf(scaledObjectOf([signedIn('a')])))[0]);
  });
});

test.each([
  [[CPU, { type: 'kafka', metadata: {} }], {}, /triggers.1.type: depas has no "kafka" trigger. Export its number/],
  [[{ type: 'redis', metadata: {} }, prometheus({ threshold: '0' })], {}, /"redis".*\n.*threshold: write more than 0/],
  [[prometheus()], { advanced: { scalingModifiers: { formula: 'a + b', target: '1' } } }, /no formulas/],
  [[prometheus({ threshold: 10 })], {}, /threshold: write the value in quotes/],
  [[prometheus({ threshold: '1k' })], {}, /threshold: write a number/],
  [[prometheus({ query: '' })], {}, /query: this field is required/],
  [[prometheus({}, { metricType: 'Utilization' })], {}, /metricType: write AverageValue or Value/],
  [[{ type: 'cpu', metadata: { value: '60' } }], {}, /metricType: this field is required/],
  [[cron('0 8 24 12 *', '0 9 24 12 *')], {}, /start: schedules repeat by the week.*"from" and "until"/],
  [[cron('0 8 * JAN-MAR *', '0 9 * JAN-MAR *')], {}, /start: schedules repeat by the week/],
  [[cron('0 8 * * *', '0 24 * * *')], {}, /end: write five cron fields/],
  [[cron('0 0 8 * * *', '0 9 * * *')], {}, /start: write five cron fields/],
  [[cron('0 8 * * *', '0 8 * * *')], {}, /end: write an end that differs/],
  [[cron('*/10 * * * *', '5/10 * * * *')], {}, /spec.triggers: .*144 windows/],
  [[cron('0 8 * * *', '0 9 * * *', '1', 'Mars/Base')], {}, /timezone: write a time zone/],
  [[CPU], { minReplicas: 2 }, /minReplicas: there is no such field. Write minReplicaCount/],
  [[CPU], { minReplicaCount: 200 }, /minReplicaCount: .*at most maxReplicaCount/],
])('what cannot be converted whole gives no scaler (%#)', (triggers, spec, cause) => {
  expect(convert(triggers, spec)).toEqual({ notes: '', error: expect.stringMatching(cause) });
});
