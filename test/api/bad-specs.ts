/** Specs that must be refused, by the API server and offline alike, and what the message must say. */
const external = (fields) => ({
  metrics: [{ type: 'External', external: { metric: { name: 'q' }, capacity: 1, ...fields } }],
});

const scrape = (fields) => ({
  metrics: [{ type: 'Scrape', scrape: { port: 'metrics', metric: { name: 'q' }, capacity: 1, ...fields } }],
});
const window = (fields) => ({ schedules: [{ name: 'day', start: '08:00', end: '19:00', minReplicas: 2, ...fields }] });
const once = (from, until) => window({ start: undefined, end: undefined, from, until });

export const GOOD_SPEC = { scaleTargetRef: { name: 'web' }, maxReplicas: 10 };

export const BAD_SPECS = [
  ['a percentage for desiredLoad', { desiredLoad: 70 }, /desiredLoad.*70% write 0\.7/],
  ['a desiredLoad of 0', { desiredLoad: 0 }, /desiredLoad.*above 0/],
  ['a percentage for P0', { correctnessProbability: 99 }, /write 0\.99/],
  ['a P0 of 1', { correctnessProbability: 1 }, /under 1/],
  ['a percentage for a budget', { budget: { maxUnserved: 1 } }, /maxUnserved.*0\.2% write 0\.002/],
  ['a budget with no share', { budget: { maxLoad: 0.8 } }, /maxUnserved.*required/i],
  ['a percentage for maxLoad', { budget: { maxUnserved: 0.01, maxLoad: 80 } }, /maxLoad.*80% write 0\.8/],
  ['min above max', { minReplicas: 11 }, /minReplicas.*at most maxReplicas/],
  ['no maxReplicas', { maxReplicas: undefined }, /maxReplicas.*required/i],
  ['too many replicas', { maxReplicas: 1_000_001 }, /maxReplicas.*(1000000|1e\+06)/],
  ['zero with only CPU', { minReplicas: 0 }, /Object, External or Prometheus/],
  ['a fixed and a bounded band', { band: { delta: 0.1, maxDelta: 0.2 } }, /either delta/],
  ['minDelta above maxDelta', { band: { minDelta: 0.2, maxDelta: 0.1 } }, /at most maxDelta/],
  ['a δ as wide as the desired load', { band: { delta: 0.7 } }, /band\.delta.*under desiredLoad/],
  ['a percentage for maxDelta', { band: { maxDelta: 5 } }, /5 points are 0\.05/],
  ['a negative δ', { band: { minDelta: -0.1 } }, /above 0/],
  ['a negative tolerance', { behavior: { scaleUp: { tolerance: '-0.1' } } }, /scaleUp\.tolerance.*0 or more/],
  ['a percentage for a tolerance', { behavior: { scaleDown: { tolerance: '5%' } } }, /tolerance.*"0\.05" for 5%/],
  ['an unknown kind of draws', { draws: 'Random' }, /draws.*Coordinated/],
  ['a period of 0', { periodSeconds: 0 }, /periodSeconds.*1/],
  ['no metrics', { metrics: [] }, /metrics.*1/],
  ['a type without its source', { metrics: [{ type: 'Pods' }] }, /"type: Pods" and the field "pods"/],
  ['a capacity of 0', external({ capacity: 0 }), /quantity above 0/],
  ['a capacity that is no quantity', external({ capacity: '5 rps' }), /quantity above 0/],
  ['a negative capacity', external({ capacity: '-5' }), /quantity above 0/],
  ["a path for a metric's name", external({ metric: { name: '../secrets' } }), /only the metric's name/],
  [
    'a selector with In and no values',
    external({ metric: { name: 'q', selector: { matchExpressions: [{ key: 'queue', operator: 'In' }] } } }),
    /at least one value with In/,
  ],
  [
    'a URL for a source',
    { metrics: [{ type: 'Prometheus', prometheus: { source: 'http://prometheus:9090', query: 'up', capacity: 1 } }] },
    /source.*not a URL/,
  ],
  ['a URL for a path', scrape({ path: 'http://web/metrics' }), /path.*no host/],
  ['a host for a path', scrape({ path: '//web/metrics' }), /path.*no host/],
  ['a second line in a path', scrape({ path: '/metrics\r\nCookie:a' }), /path.*no spaces/],
  ['zero with only Scrape', { minReplicas: 0, ...scrape({}) }, /Object, External or Prometheus/],
  ["a path for a target's name", { scaleTargetRef: { name: 'deploy/web' } }, /only the target's name/],
  ['a path for an apiVersion', { scaleTargetRef: { name: 'web', apiVersion: '../v1' } }, /such as apps\/v1/],
  ['an hour with one digit', window({ start: '8:00' }), /schedules.*start.*such as "08:00"/],
  ['an end of 24:00', window({ end: '24:00' }), /end.*"00:00" to "23:59"/],
  ['a day in full', window({ days: ['Monday'] }), /days.*Mon.*Tue/],
  ['no days', window({ days: [] }), /days.*1/],
  ['a window that sets nothing', window({ minReplicas: undefined }), /sets nothing/],
  ['a window with no end', window({ end: undefined }), /either start and end/],
  ['a window of both kinds', window({ from: '2027-01-01T00:00:00Z', until: '2027-01-02T00:00:00Z' }), /only from and/],
  ["a window's min above its max", window({ maxReplicas: 1 }), /schedules.*minReplicas.*at most maxReplicas/],
  ['a window that ends before it opens', once('2027-01-01T00:00:00Z', '2027-01-01T01:00:00+02:00'), /later than from/],
  ['a date with no offset', once('2027-01-01T00:00:00', '2027-01-02T00:00:00Z'), /from.*date-time/],
  ['a day that does not exist', once('2027-02-30T00:00:00Z', '2027-04-01T00:00:00Z'), /from.*date-time/],
  ['two windows of one name', { schedules: [...window().schedules, ...window().schedules] }, /duplicate/i],
  ['a window that could never wake', window({ minReplicas: 0 }), /no metric could wake/],
  ['a negative idleLoad', { metrics: [{ type: 'Resource', resource: { name: 'cpu' }, idleLoad: -1 }] }, /idleLoad.*0/],
  ['an unknown case for the fallback', { fallback: { replicas: 2, when: 'Any' } }, /when.*AnyMetricFails/],
  ['a misspelt field', { behavior: { scaledown: {} } }, /spec\.behavior\.scaledown/],
].map(([what, fields, message]) => [what, JSON.parse(JSON.stringify({ ...GOOD_SPEC, ...fields })), message]);
