/** Runs one workload under one autoscaler. */
import { parseManifests, type Manifest } from '../../src/input/manifests.ts';
import { parseQuantity } from '../../src/kube/quantity.ts';
import { HPA_TOLERANCE } from '../../src/simulator/hpa/settings.ts';
import { Deployment, START_MS, STEP_MS, type Pod } from './deployment.ts';
import type { Scores } from './judge.ts';
import { Pipeline } from './pipeline.ts';
import { STEP_SECONDS, type Workload } from './workload.ts';

const PERIOD_SECONDS = 15;
/** The pipelines are filled for this long before the autoscaler starts. */
const LEAD_SECONDS = 240;
/** A fleet has reached its need once its load is no further than this above what the tolerance allows. */
const NEAR_ENOUGH = 0.05;

export interface Autoscaler {
  /** Called whenever a pod changes, as a watch would. */
  readonly onPod?: (pod: Readonly<Pod>, nowMs: number) => void;
  /** The pipelines are in the order of the HPA's metrics. `reason` is only asked for a timeline. */
  cycle(deployment: Readonly<Deployment>, pipelines: readonly Pipeline[]): { replicas: number; reason: () => string };
}

export type Contender = (hpa: Manifest, workload: Workload) => Autoscaler;

export interface Cycle {
  readonly seconds: number;
  readonly need: number;
  readonly serving: number;
  readonly isRollingOut: boolean;
  readonly from: number;
  readonly to: number;
  /** Each metric's mean over its target. */
  readonly ratios: readonly number[];
  readonly reason: string;
}

export function manifestOf({ hpa: spec }: Workload): Manifest {
  const hpa = { apiVersion: 'autoscaling/v2', kind: 'HorizontalPodAutoscaler', metadata: { name: 'web' }, spec };
  const [manifest] = parseManifests(JSON.stringify(hpa), 'the workload') as [Manifest];
  return manifest;
}

export function run(
  workload: Workload,
  contender: Contender,
  { noiseSeed = workload.seed, onCycle }: { noiseSeed?: number; onCycle?: (cycle: Cycle) => void } = {},
): Scores {
  const { need, noisyNeed, desiredLoad, hpa, beatSeconds } = workload;
  const autoscaler = contender(manifestOf(workload), workload);
  const first = Math.min(hpa.maxReplicas, Math.max(hpa.minReplicas, Math.ceil(need[0] ?? 0)));
  const deployment = new Deployment(workload, first, START_MS - LEAD_SECONDS * 1000, autoscaler.onPod ?? (() => {}));
  const pipelines = workload.metrics.map((metric, index) => new Pipeline(metric, workload, noiseSeed + index));
  const serve = (work: number): void => {
    const load = work / deployment.serving.length;
    for (const pipeline of pipelines) pipeline.record(deployment, work, load);
    deployment.advance(load);
  };
  while (deployment.nowMs < START_MS) serve((need[0] ?? 0) * desiredLoad);

  const tolerance = parseQuantity(hpa.behavior?.scaleUp?.tolerance ?? 0) ?? 0;
  const enough = 1 + Math.max(HPA_TOLERANCE, tolerance) + NEAR_ENOUGH;
  const sums = { work: 0, unserved: 0, shortSteps: 0, pods: 0, need: 0, changes: 0, peakPods: first };
  for (const [step, pods] of need.entries()) {
    const seconds = (step * STEP_MS) / 1000;
    const noisyPods = noisyNeed[step] ?? 0;
    if (seconds % PERIOD_SECONDS === beatSeconds) {
      const from = deployment.replicas;
      const { replicas: to, reason } = autoscaler.cycle(deployment, pipelines);
      onCycle?.({ ...sightOf(deployment, pipelines), seconds, need: noisyPods, from, to, reason: reason() });
      deployment.scale(to);
      sums.changes += Number(to !== from);
      sums.peakPods = Math.max(sums.peakPods, to);
    }
    const serving = deployment.serving.length;
    const work = noisyPods * desiredLoad;
    sums.work += work;
    sums.unserved += Math.max(0, work - serving);
    sums.shortSteps += Number(pods > serving * enough);
    sums.pods += deployment.replicas;
    sums.need += pods;
    serve(work);
  }
  return {
    unservedPercent: (100 * sums.unserved) / sums.work,
    secondsShort: sums.shortSteps * STEP_SECONDS,
    meanPods: sums.pods / need.length,
    changes: sums.changes,
    meanNeed: sums.need / need.length,
    peakPods: sums.peakPods,
  };
}

function sightOf(
  { nowMs, serving, isRollingOut }: Deployment,
  pipelines: readonly Pipeline[],
): Pick<Cycle, 'serving' | 'isRollingOut' | 'ratios'> {
  const ratios = pipelines.map((pipeline) => {
    const { kind, target } = pipeline.metric;
    const values = (pipeline.isPerPod ? serving : [undefined]).flatMap((pod) => pipeline.read(nowMs, pod)?.load ?? []);
    return values.reduce((sum, value) => sum + value, 0) / (kind === 'total' ? serving : values).length / target;
  });
  return { serving: serving.length, isRollingOut, ratios };
}
