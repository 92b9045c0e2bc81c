/** After Acto (Gu et al., SOSP 2023): however a scaler was edited into a spec, it ends like one that began with it. */
import { expect, test } from '@jest/globals';
import { seededRandom } from '../../../src/index.ts';
import { useCluster } from '../../support/cluster.ts';
import { eventually } from '../../support/eventually.ts';

const cluster = useCluster();
const SEEDS = Array.from({ length: Number(process.env.DEPAS_EDIT_RUNS ?? 20) }, (_, index) => index + 1);
const EDITS = 6;

const cpu = { type: 'Resource', resource: { name: 'cpu' } };
const rps = { type: 'Pods', pods: { metric: { name: 'rps' }, capacity: 1 } };
const queue = (name, more = {}) => ({ type: 'External', external: { metric: { name }, capacity: 1 }, ...more });
const allDay = (limits) => [{ name: 'all-day', start: '00:00', end: '00:00', ...limits }];
const noWindow = { stabilizationWindowSeconds: 0 };
const onePod = { ...noWindow, policies: [{ type: 'Pods', value: 1, periodSeconds: 1800 }] };

/** The values with which a fleet ends at one count, wherever it was before. `undefined` removes a field. */
const SETTLING = {
  scaleTargetRef: [{ name: 'web' }],
  metrics: [
    [cpu],
    [queue('backlog')],
    [queue('empty')],
    [rps, queue('backlog', { desiredLoad: 1 })],
    [queue('backlog', { idleLoad: 5 })],
  ],
  desiredLoad: [0.5, 0.25, 1],
  minReplicas: [0, 1, 3],
  maxReplicas: [20, 5],
  schedules: [undefined, allDay({ minReplicas: 5 }), allDay({ minReplicas: 0, maxReplicas: 0 })],
  budget: [undefined, { maxUnserved: 0.01 }],
  fallback: [undefined, { replicas: 7, afterSeconds: 0 }],
  victims: ['Idlest', 'Drawn', 'Any'],
  periodSeconds: [1, 2],
  band: [{ delta: 0.01 }, { maxDelta: 0.01 }],
  draws: ['Coordinated'],
  behavior: [{ scaleDown: noWindow }],
  headroom: [undefined],
  paused: [undefined],
  dryRun: [undefined],
};

/** Values that hold a fleet where it is, or leave its count to chance. The last edit takes them away. */
const PASSING = {
  scaleTargetRef: [{ name: 'absent' }],
  metrics: [[queue('absent')], [cpu, queue('absent')]],
  periodSeconds: [3600],
  band: [{ delta: 0.2 }],
  draws: ['Independent'],
  behavior: [{}, { scaleUp: onePod, scaleDown: onePod }, { scaleUp: { selectPolicy: 'Disabled' } }],
  headroom: ['Auto'],
  paused: [true],
  dryRun: [true],
};

/** Without a metric that could wake the fleet, a minimum of 0 is refused. */
const valid = (spec) =>
  spec.metrics.some(({ type }) => type === 'External') ? spec : { ...spec, minReplicas: spec.minReplicas || 1 };

/** A first spec, and one after each edit of three fields. */
function specsOf(seed: number) {
  const random = seededRandom(seed);
  const pick = (choices) => choices[Math.floor(random() * choices.length)];
  const fields = Object.keys(SETTLING);
  const specs = [Object.fromEntries(fields.map((field) => [field, pick(SETTLING[field])]))];
  while (specs.length < EDITS) {
    const edited = [pick(fields), pick(fields), pick(fields)];
    const edit = edited.map((field) => [field, pick([...SETTLING[field], ...(PASSING[field] ?? [])])]);
    specs.push({ ...specs.at(-1), ...Object.fromEntries(edit) });
  }
  const settled = Object.entries(specs.at(-1)).map(([field, value]) => [
    field,
    SETTLING[field].includes(value) && random() < 0.7 ? value : pick(SETTLING[field]),
  ]);
  return [...specs, Object.fromEntries(settled)].map(valid);
}

/** Every demand is a whole number of pods, at each desired load. */
async function create(spec) {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: 3, cpu: { total: 2 } });
  web.setMetric('rps', { total: 1 });
  namespace.setExternal('backlog', 3);
  namespace.setExternal('empty', 0);
  const scaler = await namespace.scaler(spec);
  await observed(scaler);
  return { web, scaler };
}

const observed = (scaler) =>
  eventually(() => scaler.get(), {
    until: ({ metadata, status }) => status.observedGeneration === metadata.generation,
    what: 'the operator to see the spec',
  });

async function edit({ web, scaler }, spec) {
  await eventually(async () => cluster.sandbox.api.request('PUT', scaler.path, { ...(await scaler.get()), spec }));
  await observed(scaler);
  // The operator acts on an edit at once, but may wait a cycle or two for samples that are newer than its last step.
  if (spec.periodSeconds === 1) await scaler.cycles(1);
  await eventually(() => web.pods.length === web.replicas);
}

/** What tells of the past, or of one object, and so may differ. */
const OWN = /^(decisions|last\w+Time|observedGeneration|targetUID|record|observedHours|unservedShare|message)$/;
const OWN_SERIES = /_total$|^depas_scaler_unserved_ratio$/;

/** All that a user can see of the present. */
async function stateOf({ web, scaler }) {
  // A status lags behind small changes, until an edit earns it a write.
  await scaler.patch({ seed: ((await scaler.get()).spec.seed ?? 0) + 1 });
  const { spec, status } = await observed(scaler);
  const gauges = (await cluster.operator.scrape()).flatMap(({ name, labels: { namespace, ...labels } }) =>
    namespace === scaler.namespace && !OWN_SERIES.test(name) ? `${name} ${JSON.stringify(labels)}` : [],
  );
  return {
    spec: { ...spec, seed: undefined },
    status: JSON.parse(JSON.stringify(status, (key, value) => (OWN.test(key) ? undefined : value))),
    gauges: gauges.sort(),
    annotations: web.pods.map(({ annotations }) => annotations),
  };
}

test.concurrent.each(SEEDS)('after the edits of seed %d, a scaler ends like a new one', async (seed) => {
  const [first, ...later] = specsOf(seed);
  const [edited, twin] = await Promise.all([create(first), create(later.at(-1))]);
  for (const spec of later) await edit(edited, spec);

  const story = `the specs ${JSON.stringify([first, ...later])}`;
  await Promise.all([edited, twin].map(({ scaler }) => scaler.cycles(2)));
  await eventually(() => expect(edited.web.replicas).toBe(twin.web.replicas), { what: `one count after ${story}` });
  await eventually(async () => expect(await stateOf(edited)).toEqual(await stateOf(twin)), {
    what: `one state after ${story}`,
  });
});
