/** The situations in which a release's objects are recorded. Each has a namespace of its name. */
import type { TestNamespace } from '../support/namespace.ts';
import type { TestWorkload } from '../support/workload.ts';

const GIB = 2 ** 30;
const QUEUES = Array.from({ length: 16 }, (_, index) => `queue-${index}`);

const custom = (name: string) => ({ metric: { name }, capacity: '100' });
const external = (name: string) => ({ type: 'External', external: custom(name) });
const SLEEPER = { minReplicas: 0, metrics: [external('backlog')] };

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
};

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
