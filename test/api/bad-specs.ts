/** Specs that must be refused, by the API server and offline alike, and what the message must say. */
const external = (fields) => ({
  metrics: [{ type: 'External', external: { metric: { name: 'q' }, capacity: 1, ...fields } }],
});

const scrape = (fields) => ({
  metrics: [{ type: 'Scrape', scrape: { port: 'metrics', metric: { name: 'q' }, capacity: 1, ...fields } }],
});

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
  ['a misspelt field', { behavior: { scaledown: {} } }, /spec\.behavior\.scaledown/],
].map(([what, fields, message]) => [what, JSON.parse(JSON.stringify({ ...GOOD_SPEC, ...fields })), message]);
