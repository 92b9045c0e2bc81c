/**
 * The request rate triples. Each step hits two Deployments at the same moment with the same arrivals: one under depas
 * with Scrape, and one under the real HPA with the real metrics-server. Steps overlap in time, to keep the run short.
 */
import { randomInt } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { eventually } from '../../sandbox/eventually.ts';
import { follow } from '../../sandbox/follow.ts';
import { workloadManifest, workloadsPath } from '../../sandbox/manifests.ts';
import { startMetricsServer } from '../../sandbox/metrics/metrics-server.ts';
import type { Workload } from '../../sandbox/nodes/pod.ts';
import type { Sandbox } from '../../sandbox/sandbox.ts';
import { seededRandom } from '../../src/decision/random.ts';
import { sendTraffic, SlotServer } from './service.ts';
import { CAPACITY, createScaler, DESIRED_LOAD, MAX_REPLICAS, type Result, type Stage } from './stage.ts';

const REPLICAS = 4;
const CALM_PER_SECOND = REPLICAS * CAPACITY * DESIRED_LOAD;
const START_UPS_SECONDS = [5, 60];
const RESOLUTION_SECONDS = 15;
const MAX_RATIO = 0.2;
const FULL = { steps: 12, apartSeconds: 20, calmSeconds: 75, surgeSeconds: 120 };
const SHORT = { steps: 2, apartSeconds: 2, calmSeconds: 45, surgeSeconds: 40 };

const AUTOSCALERS = { depas: createScaler, HPA: createHpa };
type Autoscaler = keyof typeof AUTOSCALERS;

interface Step {
  readonly namespace: string;
  readonly startUpSeconds: number;
  readonly seed: number;
  readonly calmSeconds: number;
  readonly surgeSeconds: number;
}

interface Outcome {
  readonly autoscaler: Autoscaler;
  readonly startUpSeconds: number;
  /** From the step to the first write that grows the fleet. */
  readonly reactionSeconds: number;
  readonly writesBefore: number;
  readonly replicas: number;
  readonly sent: number;
  readonly rejected: number;
}

export async function measureSurges(stage: Stage): Promise<Result> {
  const { steps, apartSeconds, calmSeconds, surgeSeconds } = stage.isShort ? SHORT : FULL;
  await startMetricsServer(stage.sandbox, RESOLUTION_SECONDS);
  await stage.sandbox.startHpa();
  const pairs = Array.from({ length: steps }, async (_, index) => {
    // The first wait is against the beat of metrics-server, and the second against those of the autoscalers.
    await sleep(1000 * (index * apartSeconds + RESOLUTION_SECONDS * Math.random()));
    const step = {
      namespace: `step-${index}`,
      startUpSeconds: START_UPS_SECONDS[index % START_UPS_SECONDS.length] ?? 0,
      seed: randomInt(2 ** 31),
      calmSeconds: calmSeconds + RESOLUTION_SECONDS * Math.random(),
      surgeSeconds,
    };
    await stage.sandbox.createNamespace(step.namespace);
    return Promise.all([runStep(stage, 'depas', step), runStep(stage, 'HPA', step)]);
  });
  return summarize((await Promise.all(pairs)).flat());
}

async function runStep({ sandbox, servers }: Stage, autoscaler: Autoscaler, step: Step): Promise<Outcome> {
  const { namespace, startUpSeconds } = step;
  const workload = { namespace, name: autoscaler.toLowerCase() };
  const pods = new Map<string, { server: SlotServer; ip: string }>();
  await sandbox.nodes.script(workload, ({ uid, index }) => {
    const server = new SlotServer();
    const ip = servers.listen(server.listener);
    pods.set(uid, { server, ip });
    return { state: 'Ready', ip, afterSeconds: index < REPLICAS ? undefined : startUpSeconds };
  });
  sandbox.loads.setPods(workload, 'cpu', { each: ({ uid }) => pods.get(uid)?.server.takeLoad() });
  const hosts = (): string[] =>
    sandbox.nodes.pods(workload).flatMap(({ uid, ready }) => (ready && pods.get(uid)?.ip) || []);
  const manifest = workloadManifest(workload, { replicas: REPLICAS, podSpec: servers.podSpec });
  await sandbox.api.post(workloadsPath(namespace), manifest);
  await eventually(() => hosts().length === REPLICAS, { what: 'the first pods to be Ready' });

  let replicas = REPLICAS;
  const writes: { atMs: number; grows: boolean }[] = [];
  const path = `${workloadsPath(namespace)}?fieldSelector=metadata.name=${workload.name}`;
  await follow<{ metadata: object; spec: { replicas: number } }>(sandbox.api, path, {
    changed({ spec }) {
      if (spec.replicas !== replicas) writes.push({ atMs: performance.now(), grows: spec.replicas > replicas });
      replicas = spec.replicas;
    },
  });
  await AUTOSCALERS[autoscaler](sandbox, workload);

  const send = (perSecond: number, seconds: number, seed: number): ReturnType<typeof sendTraffic> =>
    sendTraffic({ perSecond, seconds, random: seededRandom(seed), port: servers.port, hosts });
  const calm = send(CALM_PER_SECOND, step.calmSeconds, step.seed);
  await sleep(step.calmSeconds * 1000);
  const stepMs = performance.now();
  const [, surge] = await Promise.all([calm, send(3 * CALM_PER_SECOND, step.surgeSeconds, step.seed + 1)]);
  const reactedMs = writes.find(({ atMs, grows }) => grows && atMs > stepMs)?.atMs ?? Infinity;
  const writesBefore = writes.filter(({ atMs }) => atMs <= stepMs).length;
  const reactionSeconds = (reactedMs - stepMs) / 1000;
  const outcome = { autoscaler, startUpSeconds, reactionSeconds, writesBefore, replicas, ...surge };
  console.error(namespace, JSON.stringify(outcome));
  return outcome;
}

/** The defaults, but with no limit on the rate of growth, since depas has none. */
async function createHpa({ api }: Sandbox, { namespace, name }: Workload): Promise<void> {
  const target = { type: 'Utilization', averageUtilization: 100 * DESIRED_LOAD };
  await api.post(`/apis/autoscaling/v2/namespaces/${namespace}/horizontalpodautoscalers`, {
    metadata: { name },
    spec: {
      scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name },
      maxReplicas: MAX_REPLICAS,
      metrics: [{ type: 'Resource', resource: { name: 'cpu', target } }],
      behavior: { scaleUp: { policies: [{ type: 'Pods', value: MAX_REPLICAS, periodSeconds: 15 }] } },
    },
  });
}

function summarize(all: readonly Outcome[]): Result {
  const of = (name: string): Outcome[] => all.filter(({ autoscaler }) => autoscaler === name);
  const reactions = (name: string): number[] => of(name).map(({ reactionSeconds }) => reactionSeconds);
  const total = (outcomes: Outcome[], field: 'sent' | 'rejected' | 'writesBefore'): number =>
    outcomes.reduce((sum, outcome) => sum + outcome[field], 0);
  const rows = Object.keys(AUTOSCALERS).map((name) => [
    name,
    median(reactions(name)).toFixed(1),
    `${Math.min(...reactions(name)).toFixed(1)} to ${Math.max(...reactions(name)).toFixed(1)}`,
    ...START_UPS_SECONDS.map((seconds) => {
      const outcomes = of(name).filter(({ startUpSeconds }) => startUpSeconds === seconds);
      return `${total(outcomes, 'rejected')} of ${total(outcomes, 'sent')}`;
    }),
    String(total(of(name), 'writesBefore')),
    String(median(of(name).map(({ replicas }) => replicas))),
  ]);
  const rejected = START_UPS_SECONDS.map((seconds) => `REJECTED AT ${seconds} S`);
  const ratio = median(reactions('depas')) / median(reactions('HPA'));
  return {
    table: [['AUTOSCALER', 'MEDIAN S', 'RANGE S', ...rejected, 'WRITES BEFORE', 'PODS AT END'], ...rows],
    target: `the median is ${ratio.toFixed(2)} of the HPA's, and may be ${MAX_RATIO}.`,
    // An HPA that never reacted would make any time look good.
    isMet: ratio > 0 && ratio <= MAX_RATIO,
  };
}

function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return ((sorted[(sorted.length - 1) >> 1] ?? NaN) + (sorted[sorted.length >> 1] ?? NaN)) / 2;
}
