/** The situations in which a release's objects are recorded. Each has a namespace of its name. */
import type { PodServers } from '../../sandbox/nodes/pod-servers.ts';
import type { TestNamespace } from '../support/namespace.ts';
import type { TestWorkload } from '../support/workload.ts';

const GIB = 2 ** 30;
const QUEUES = Array.from({ length: 16 }, (_, index) => `queue-${index}`);

const custom = (name: string) => ({ metric: { name }, capacity: '100' });
const external = (name: string) => ({ type: 'External', external: custom(name) });
const SLEEPER = { minReplicas: 0, metrics: [external('backlog')] };

/** In the budgets' situations, the work in units of one pod's capacity. */
export const BUDGET_WORK = 4;

const CPU = { type: 'Resource', resource: { name: 'cpu' } };
const MEMORY = { type: 'Resource', resource: { name: 'memory', container: 'app', capacity: '1Gi' } };
const QUERY = { type: 'Prometheus', prometheus: { query: `vector(${100 * BUDGET_WORK})`, capacity: 100 } };
const PAGE = { type: 'Scrape', scrape: { port: 'metrics', ...custom('work') } };
const selected = (name: string) => ({
  metric: { name, selector: { matchExpressions: [{ key: 'tier', operator: 'DoesNotExist' }] } },
  capacity: 100,
});
const budgeted = (metrics?: object[], more = {}) => ({
  replicas: 5,
  demand: 2 * BUDGET_WORK,
  spec: { budget: { maxUnserved: 0.002 }, metrics, ...more },
});

/** The replicas at the start, the pods that the metrics ask for, and the spec. */
export const SITUATIONS = {
  asleep: { replicas: 3, demand: 0, spec: SLEEPER },
  'falling-asleep': { replicas: 3, demand: 0, spec: SLEEPER },
  'mid-shrink': {
    replicas: 12,
    demand: 2,
    spec: {
      behavior: {
        scaleDown: { stabilizationWindowSeconds: 0, policies: [{ type: 'Pods', value: 4, periodSeconds: 1800 }] },
      },
    },
  },
  'dry-run': { replicas: 3, demand: 6, spec: { dryRun: true } },
  'sixteen-metrics': { replicas: 2, demand: 4, spec: { metrics: QUEUES.map(external) } },
  'every-source': {
    replicas: 2,
    demand: 4,
    spec: {
      correctnessProbability: 0.95,
      band: { minDelta: 0.01, maxDelta: 0.04 },
      headroom: 'None',
      victims: 'Drawn',
      seed: 7,
      fallback: { replicas: 5 },
      metrics: [
        { type: 'Resource', resource: { name: 'cpu' } },
        { type: 'Resource', desiredLoad: 0.8, resource: { name: 'memory', container: 'app', capacity: '1Gi' } },
        { type: 'Pods', pods: custom('rps') },
        { type: 'Object', object: { ...custom('hits'), describedObject: { kind: 'Service', name: 'web' } } },
        external('backlog'),
        { type: 'Prometheus', prometheus: { query: 'vector(10)', capacity: 100, valueIs: 'Total' } },
      ],
    },
  },
  'scheduled-off': {
    replicas: 3,
    demand: 3,
    spec: { schedules: [{ name: 'closed', start: '00:00', end: '00:00', minReplicas: 0, maxReplicas: 0 }] },
  },
  'budget-default': budgeted(),
  'budget-memory': budgeted([MEMORY]),
  'budget-prometheus': budgeted([QUERY]),
  'budget-prometheus-idle': budgeted([{ ...QUERY, idleLoad: 0.1 }], { minReplicas: 0 }),
  'budget-scrape': budgeted([PAGE]),
  'budget-external': budgeted([external('backlog')]),
  'budget-external-idle': budgeted([{ type: 'External', idleLoad: 0, external: selected('backlog') }], {
    minReplicas: 0,
  }),
  'budget-custom': budgeted([
    { type: 'Pods', pods: selected('rps') },
    { type: 'Object', object: { ...custom('hits'), describedObject: { kind: 'Service', name: 'web' } } },
  ]),
  'budget-own-target': budgeted([{ ...MEMORY, desiredLoad: 0.9 }, CPU, { ...QUERY, desiredLoad: 2 }, PAGE]),
};

/** The situations whose explanations are recorded. */
export const EXPLAINED = ['mid-shrink', 'scheduled-off', 'budget-own-target'];

/** The target of a situation. Its first four pods serve the budgets' work as a gauge, and the others serve 0. */
export function createTarget(namespace: TestNamespace, servers: PodServers, replicas: number) {
  const page = (index: number) => `work ${index < BUDGET_WORK ? 100 : 0}\n`;
  return namespace.workload({
    replicas,
    podSpec: servers.podSpec,
    pods: ({ index }) => ({ state: 'Ready', ip: servers.listen((_, response) => response.end(page(index))) }),
  });
}

/** Makes the metrics ask for this many pods. Of the sixteen queues, only the last does. */
export function setDemand(namespace: TestNamespace, web: TestWorkload, pods: number) {
  const work = pods / 2;
  web.setCpu({ total: work });
  web.setMetric('memory', { total: work * GIB });
  web.setMetric('rps', { total: work * 100 });
  namespace.setObject('services/web', 'hits', work * 100);
  namespace.setExternal('backlog', work * 100);
  for (const queue of QUEUES) namespace.setExternal(queue, queue === QUEUES.at(-1) ? work * 100 : 10);
}
