/** The model of the HPA against the real controller at its defaults: the same demand must give the same counts. */
import { Readable } from 'node:stream';
import { beforeAll, expect, test } from '@jest/globals';
import { readManifests } from '../../src/input/manifests.ts';
import { DemandCurve } from '../../src/simulator/demand-curve.ts';
import { hpaPolicy } from '../../src/simulator/hpa/policy.ts';
import { run } from '../../src/simulator/run.ts';
import { subjectOf } from '../../src/simulator/subject.ts';
import { useCluster } from '../support/cluster.ts';
import { eventually } from '../support/eventually.ts';
import { KUBERNETES_MINOR } from '../support/kubernetes-release.ts';

const PASS_MS = 15_000;
/** An HPA's own tolerance came in 1.33, and is on by default from 1.35. */
const GATES = KUBERNETES_MINOR < 35 ? ['--feature-gates=HPAConfigurableTolerance=true'] : [];
const cluster = useCluster({ install: false, apiServerFlags: GATES });
beforeAll(
  async () => void (await cluster.sandbox.startHpa(['--concurrent-horizontal-pod-autoscaler-syncs=20', ...GATES])),
);

/** Each aims at 0.5 for a pod. */
const METRICS = {
  cpu: { type: 'Resource', resource: { name: 'cpu', target: { type: 'Utilization', averageUtilization: 50 } } },
  pods: { type: 'Pods', pods: { metric: { name: 'rps' }, target: { type: 'AverageValue', averageValue: '500m' } } },
  external: {
    type: 'External',
    external: { metric: { name: 'rps' }, target: { type: 'AverageValue', averageValue: '500m' } },
  },
};

interface Case {
  /** The total demand from one pass to the next. */
  demand: number[];
  metric?: keyof typeof METRICS;
  /** How many passes find a new pod still starting. */
  startupPasses?: number;
  spec?: object;
}

const readyAfterSeconds = (startupPasses: number) => 15 * startupPasses + 4;
const times = (count: number, demand: number) => Array<number>(count).fill(demand);
// These windows and periods end midway between two passes, so that a late pass changes nothing.
const shortWindow = { behavior: { scaleDown: { stabilizationWindowSeconds: 40 } } };
const SURGE_AND_FALL = [1.9, 3.3, 3.3, 5.3, 5.3, 5.3, 5.3, 7.7, 1.1, 1.1, 1.1, 1.1, 1.1, 1.1, 1.1];

const CASES: Record<string, Case> = {
  'the tolerance holds, and then gives way': { demand: [4.9, 5.3, 5.4, 5.7, 5.7, 6.4, 6.8, 6.8] },
  'growth at most doubles, and goes on after a spike has passed': { demand: [0.4, 9.3, ...times(6, 1.3)] },
  'a shrink waits five minutes': { demand: [4.9, ...times(22, 1.3)] },
  'starting pods, by CPU': { demand: SURGE_AND_FALL, startupPasses: 2, spec: shortWindow },
  'starting pods, by a Pods metric': { demand: SURGE_AND_FALL, startupPasses: 2, metric: 'pods', spec: shortWindow },
  'an External metric': { demand: SURGE_AND_FALL, startupPasses: 2, metric: 'external', spec: shortWindow },
  'the default policies of a behavior, and the bounds': {
    demand: [0.9, ...times(4, 20.3), ...times(6, 0.1)],
    spec: { ...shortWindow, minReplicas: 2, maxReplicas: 18 },
  },
  'rate policies, a window for growth and a tolerance': {
    demand: [4.9, ...times(3, 5.3), ...times(7, 9.3), ...times(8, 1.3)],
    spec: {
      behavior: {
        scaleUp: {
          stabilizationWindowSeconds: 25,
          tolerance: '0.02',
          policies: [{ type: 'Pods', value: 3, periodSeconds: 25 }],
        },
        scaleDown: {
          stabilizationWindowSeconds: 0,
          selectPolicy: 'Min',
          policies: [
            { type: 'Percent', value: 30, periodSeconds: 25 },
            { type: 'Pods', value: 4, periodSeconds: 25 },
          ],
        },
      },
    },
  },
};

/** The count that each pass finds. */
async function modelled(hpa: object, { demand, startupPasses = 0 }: Case) {
  const subject = subjectOf(await readManifests('-', Readable.from([Buffer.from(JSON.stringify(hpa))])));
  const trace = {
    timesMs: Float64Array.from([...demand, 0], (_, pass) => pass * PASS_MS),
    values: Float64Array.from([...demand, 0]),
  };
  // An amount as a target makes that amount a load of 1.
  const curve = new DemandCurve(trace, 0.5 / subject.spec.desiredLoad, 'hold');
  // The sandbox's CPU samples cover one second, and the model's cover fifteen, which must begin after Ready to count.
  const startupSeconds = subject.metric === 'cpu' ? 15 * startupPasses : readyAfterSeconds(startupPasses);
  const model = { startupSeconds, metricLagSeconds: 0, noise: 0, metric: subject.metric };
  const counts: number[] = [];
  run({ demand: curve, model, seed: 1 }, hpaPolicy(subject.hpa!), ({ fromMs, replicas }) => {
    if (fromMs % PASS_MS === 0) counts.push(replicas);
  });
  return [counts[0], ...counts];
}

async function real(hpa: object, { demand, metric = 'cpu', startupPasses = 0 }: Case) {
  const namespace = await cluster.namespace();
  const web = await namespace.workload({ replicas: Math.ceil(demand[0] / 0.5) });
  const veterans = web.replicas;
  const afterSeconds = readyAfterSeconds(startupPasses);
  if (startupPasses > 0) {
    await web.script(({ index }) => (index < veterans ? { state: 'Ready' } : { state: 'Ready', afterSeconds }));
  }
  // Demand moves on when the controller reads it, not by the clock. A pass reads what went before it.
  const counts: number[] = [];
  const read = () => demand[Math.max(0, counts.push(web.replicas) - 2)] ?? 0;
  if (metric === 'external') namespace.setExternal('rps', { value: read });
  else web.setMetric(metric === 'cpu' ? 'cpu' : 'rps', { total: read });

  await cluster.sandbox.api.post(`/apis/autoscaling/v2/namespaces/${namespace.name}/horizontalpodautoscalers`, hpa);
  await eventually(() => counts, { until: () => counts.length > demand.length, timeoutSeconds: 500 });
  return counts.slice(0, demand.length + 1);
}

// Jest runs five tests at once, and the longest goes first.
test.concurrent.each(Object.entries(CASES).sort(([, a], [, b]) => b.demand.length - a.demand.length))(
  'the model matches the real HPA pass for pass: %s',
  async (_, steps) => {
    const scaleTargetRef = { apiVersion: 'apps/v1', kind: 'Deployment', name: 'web' };
    const hpa = {
      apiVersion: 'autoscaling/v2',
      kind: 'HorizontalPodAutoscaler',
      metadata: { name: 'web' },
      spec: { scaleTargetRef, maxReplicas: 100, metrics: [METRICS[steps.metric ?? 'cpu']], ...steps.spec },
    };
    const counts = await real(hpa, steps);
    expect(new Set(counts).size).toBeGreaterThan(1);
    expect(await modelled(hpa, steps)).toEqual(counts);
  },
  600_000,
);
