/** The operator's own code on the hunt's pods, with the spec that `from-hpa` gives. Nothing else here knows its parts. */
import { isPerPod, type MetricSpec } from '../../src/api/metric-spec.ts';
import { settingsAt } from '../../src/api/settings.ts';
import { scalerSpec } from '../../src/api/spec.ts';
import { lifeOf, type PodLife, type RawPod } from '../../src/controller/cache/pod.ts';
import { step } from '../../src/controller/decide/step.ts';
import { activePodsOf } from '../../src/controller/observe/fleet.ts';
import { hasUnsafeRemovalOrder } from '../../src/controller/observe/removal-order.ts';
import { afterWrite, newMemory } from '../../src/controller/state/memory.ts';
import { convertHpa } from '../../src/convert/hpa/convert.ts';
import { parseHpa } from '../../src/convert/hpa/parse.ts';
import type { Decision } from '../../src/decision/decision.ts';
import { seededRandom } from '../../src/decision/random.ts';
import type { MetricSamples, Sample } from '../../src/decision/samples.ts';
import { amountOf, fleetWideKind } from '../../src/metrics/reading.ts';
import { luck, START_MS, type Pod } from './deployment.ts';
import type { Pipeline } from './pipeline.ts';
import type { Contender } from './run.ts';

const GRACE_MS = 30_000;
/** Reading the metrics takes up to this long, and so does the write. So a change is stamped a little after its beat. */
const REQUEST_MS = 40;

type Watched = PodLife & { name: string; ownerUid: string; ownerKind: string; pod: Pod };

export const depas: Contender = (manifest, { seed, cpuLimit }) => {
  const spec = scalerSpec.parse(convertHpa(parseHpa(manifest), () => 1).scaler.spec);
  const settings = settingsAt(spec, START_MS);
  const random = seededRandom(seed + 1);
  const watched = new Map<Pod, Watched>();
  let removalsMs: number[] = [];
  let memory = newMemory('uid', false);
  return {
    onPod(pod, nowMs) {
      const before = watched.get(pod);
      const life = pod.isGone ? undefined : lifeOf(rawOf(pod), before);
      if (life) watched.set(pod, { ...life, name: pod.name, ownerUid: `${pod.release}`, ownerKind: 'ReplicaSet', pod });
      else watched.delete(pod);
      if (before && before.state !== 'starting' && pod.deletedMs !== undefined) removalsMs.push(nowMs);
    },

    cycle({ nowMs: beatMs, replicas, isRollingOut: rollingOut }, pipelines) {
      const nowMs = beatMs + Math.ceil(REQUEST_MS * luck(seed, beatMs, 0));
      const writtenMs = nowMs + Math.ceil(REQUEST_MS * luck(seed, beatMs, 1));
      removalsMs = removalsMs.filter((timeMs) => nowMs - timeMs < 600_000);
      const all = [...watched.values()];
      const pods = all.filter(({ state }) => state !== 'draining');
      const draining = all.filter(({ deadlineMs = 0 }) => deadlineMs > nowMs);
      const members = { pods, draining, scale: { replicas, statusReplicas: pods.length }, removalsMs };

      const metrics = spec.metrics.map((metric, index) => {
        const pipeline = pipelines[index];
        const samples = pipeline && samplesOf(metric, pipeline, activePodsOf(members), nowMs, cpuLimit);
        const { desiredLoad } = metric;
        return { key: String(index), desiredLoad, isPerPod: isPerPod(metric), samples: samples ?? ('failed' as const) };
      });
      const unsafeRemovalOrder = hasUnsafeRemovalOrder(pods, { replicas, firstOrdinal: 0, rollingOut });
      const { decision, memory: next } = step(
        memory,
        { settings, members, metrics, unsafeRemovalOrder, random },
        nowMs,
      );
      memory = decision.to === replicas ? next : afterWrite(next, decision, writtenMs);
      return { replicas: decision.to, reason: () => reasonOf(decision) };
    },
  };
};

/** What the metric's source would give. A pod requests 1 of each resource. */
function samplesOf(
  metric: MetricSpec,
  pipeline: Pipeline,
  pods: readonly { pod: Pod }[],
  nowMs: number,
  cpuLimit: number,
): MetricSamples | undefined {
  const source = metric.type === 'Pods' ? metric.pods : metric.type === 'External' ? metric.external : undefined;
  const capacity = amountOf(source?.capacity ?? 1);
  const read = (pod?: Pod): Sample | undefined => {
    const sample = pipeline.read(nowMs, pod);
    return sample && { load: sample.load / capacity, timeMs: sample.timeMs, windowMs: sample.windowMs };
  };
  if (isPerPod(metric)) {
    const [isCpu, isMemory] = [pipeline.metric.kind === 'cpu', pipeline.metric.kind === 'memory'];
    const mostLoad = isCpu && cpuLimit < Infinity ? cpuLimit : undefined;
    return { kind: 'perPod', isCpu, isMemory, mostLoad, samples: pods.map(({ pod }) => read(pod)) };
  }
  const sample = read();
  return sample && metric.type === 'External' ? { kind: fleetWideKind(metric.external.valueIs), sample } : undefined;
}

function reasonOf({ proposal, limitedBy }: Decision): string {
  const words = proposal.kind === 'Hold' ? [proposal.reason, proposal.doubt] : [proposal.kind, proposal.replicas];
  return [...words, limitedBy].filter(Boolean).join(' ');
}

/** The pod as the API server shows it. */
function rawOf({ name, createdMs, startedMs, restartedMs, restarts, isReady, sinceMs, deletedMs }: Pod): RawPod {
  const at = (timeMs?: number): string | undefined =>
    timeMs === undefined ? undefined : new Date(timeMs).toISOString();
  const status = isReady ? 'True' : 'False';
  const running = { startedAt: at(restartedMs ?? startedMs) };
  const lastState = restarts > 0 ? { terminated: { finishedAt: running.startedAt } } : undefined;
  return {
    metadata: { name, creationTimestamp: at(createdMs), deletionTimestamp: at(deletedMs && deletedMs + GRACE_MS) },
    spec: { containers: [] },
    status: {
      phase: startedMs === undefined ? 'Pending' : 'Running',
      startTime: at(startedMs),
      conditions: [
        { type: 'ContainersReady', status },
        { type: 'Ready', status, lastTransitionTime: at(sinceMs) },
      ],
      containerStatuses: [{ name: 'web', restartCount: restarts, state: { running }, lastState }],
    },
  } as unknown as RawPod;
}
