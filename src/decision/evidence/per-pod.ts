/** The evidence of a metric that has a sample for each pod. */
import type { Doubt } from '../hold.ts';
import { START_UP_MS, vacatedPods, windowStartOf, type Flaw, type Fleet, type PerPodSamples } from '../samples.ts';
import { reaches, sum, workInDoubt, type Evidence, type EvidenceRules, type Unusable } from './evidence.ts';
import { shareOf, type Share } from './pod-share.ts';

/** A pod's load beyond this many times the median, or L0 if that is more, may be a glitch. */
const OUTLIER_FACTOR = 4;
/** Pods at this share of their limit are full. */
const FULL_SHARE = 0.9;

interface Group {
  pods: number;
  work: number;
}

/** The samples, sorted by how they count. */
interface Tally {
  /** The loads of the pods that stay, and have a usable sample. */
  readonly loads: number[];
  /** How many pods each of those stands for. Only what was sampled is multiplied. */
  readonly scale: number;
  readonly caps: Map<number, NonNullable<Share['cap']>>;
  readonly places: Map<Doubt, Group>;
  readonly failing: Group;
  readonly writtenOff: Group;
  drainingWork: number;
  podsWithoutSample: number;
  flaw: Flaw;
  windowStartMs: number;
}

export function perPodEvidence(
  metric: PerPodSamples,
  fleet: Fleet,
  rules: EvidenceRules,
  nowMs: number,
): Evidence | Unusable {
  const { isCpu, isMemory = false, mostLoad = Infinity } = metric;
  const tally = tallyOf(metric, fleet, rules, nowMs);
  const { loads, scale, failing, writtenOff, windowStartMs } = tally;
  if (loads.length === 0) return { kind: 'unusable', flaw: tally.flaw };

  const total = scale * sum(loads);
  const trusted = capped(tally, rules.desiredLoad);
  const counted = busiest(trusted, fleet.replicas / scale);
  const { usual, excess } = splitOutliers(counted, rules.desiredLoad);
  // A surge pod takes CPU and requests from the others, but its memory comes on top of theirs.
  const measured = isMemory ? scale * sum(busiest(loads, fleet.replicas / scale)) : total;
  const high = total + tally.drainingWork;
  const serving = { pods: scale * loads.length - failing.pods, work: total - failing.work };
  // Full pods hide how much work there is, so those that do not serve beside them cannot be counted on.
  const isFull = serving.work > serving.pods * Math.max(rules.desiredLoad, FULL_SHARE * mostLoad);
  const absent = isFull ? (fleet.absentPods ?? 0) : 0;

  const extraPods = [
    { doubt: tally.flaw, pods: tally.podsWithoutSample + fleet.unseenPods, work: 0 },
    ...[...tally.places].map(([doubt, group]) => ({ doubt, ...group })),
    { doubt: 'RemovedPods', pods: vacatedPods(fleet, windowStartMs), work: 0 } as const,
    {
      ...(absent > writtenOff.pods ? { pods: absent, work: failing.work } : writtenOff),
      doubt: 'FailingPods',
      forGrowing: true,
    } as const,
  ].filter(({ pods }) => pods > 0);
  return {
    kind: 'measured',
    metric: rules,
    work: {
      low: scale * usual,
      measured,
      high,
      lowDoubt: excess > 0 ? 'Outlier' : counted === trusted ? 'NewPods' : 'ExtraPods',
      highDoubt: isMemory ? 'ExtraPods' : 'DrainingPods',
    },
    outlierWork: scale * excess,
    extraPods,
    vetoes: [],
    serving,
    measuredPods: Math.round(serving.pods),
    idle: reaches(rules.idleLoad ?? 0, high + workInDoubt({ extraPods, metric: rules })),
    divides: isCpu,
    memory: isMemory ? olderPods(metric, fleet, loads.length, nowMs) : undefined,
    mostLoad: metric.mostLoad,
    windowStartMs,
    podsWithoutSample: Math.round(tally.podsWithoutSample) + fleet.unseenPods,
  };
}

function tallyOf(metric: PerPodSamples, { pods }: Fleet, rules: EvidenceRules, nowMs: number): Tally {
  const { samples, asked, isCpu, isMemory } = metric;
  const tally: Tally = {
    loads: [],
    scale: asked ? asked.length / asked.filter(Boolean).length : 1,
    caps: new Map(),
    places: new Map(),
    failing: { pods: 0, work: 0 },
    writtenOff: { pods: 0, work: 0 },
    drainingWork: 0,
    podsWithoutSample: 0,
    flaw: 'NoSample',
    windowStartMs: Infinity,
  };
  const keepPlace = (doubt: Doubt, load: number, weight: number): void => {
    tally.places.set(doubt, add(tally.places.get(doubt) ?? { pods: 0, work: 0 }, load, weight));
  };
  for (let index = 0; index < pods.length; index++) {
    const pod = pods[index];
    if (pod === undefined || asked?.[index] === false) continue;
    const weight = asked?.[index] ? tally.scale : 1;
    const sample = samples[index];
    const share = shareOf(pod, sample, isCpu, rules, nowMs);
    const load = typeof share === 'string' ? 0 : (sample?.load ?? 0);
    if (pod.writtenOff) add(tally.writtenOff, load, weight);
    if (pod.state === 'draining') {
      // Its work will come to the others. Its memory will not.
      if (isMemory) continue;
      tally.drainingWork += weight * load;
      if (typeof share === 'string') keepPlace('DrainingPods', 0, weight);
      continue;
    }
    const flaw = typeof share === 'string' ? share : sample?.partial && 'NoSample';
    if (flaw) {
      if (flaw !== 'NoSample') tally.flaw = flaw;
      tally.podsWithoutSample += weight;
    }
    if (typeof share === 'string' || sample === undefined) continue;
    tally.windowStartMs = Math.min(tally.windowStartMs, windowStartOf(sample, nowMs));
    if (share.cap) tally.caps.set(tally.loads.length, share.cap);
    if (share.keepsPlace) keepPlace(share.keepsPlace, load, weight);
    if (pod.state !== 'serving') add(tally.failing, load, weight);
    tally.loads.push(load);
  }
  return tally;
}

function add(group: Group, load: number, weight: number): Group {
  group.pods += weight;
  group.work += weight * load;
  return group;
}

function capped({ loads, scale, caps, failing }: Tally, desiredLoad: number): readonly number[] {
  if (caps.size === 0) return loads;
  const others = loads.filter((_, index) => !caps.has(index));
  const count = Math.round(others.length - failing.pods / scale);
  const mean = count > 0 ? (sum(others) - failing.work / scale) / count : undefined;
  return loads.map((load, index) => Math.min(load, caps.get(index)?.(mean, desiredLoad) ?? Infinity));
}

/**
 * A rollout's extra pods would add demand wherever a metric does not divide, and each growth would bring more of them.
 * So only as many pods count as there are replicas: the busiest, since the new ones may be the idle ones.
 */
function busiest(loads: readonly number[], replicas: number): readonly number[] {
  const count = Math.round(replicas);
  return loads.length <= count ? loads : loads.toSorted((a, b) => b - a).slice(0, count);
}

/** Three pods at 0.5 and one at 100, with an L0 of 0.5, are a usual 3.5 and an excess of 98. */
function splitOutliers(loads: readonly number[], desiredLoad: number): { usual: number; excess: number } {
  // Sorting is left to the rare cycle that needs it.
  if (!loads.some((load) => load > OUTLIER_FACTOR * desiredLoad)) return { usual: sum(loads), excess: 0 };
  const cap = OUTLIER_FACTOR * Math.max(Float64Array.from(loads).sort()[(loads.length - 1) >> 1] ?? 0, desiredLoad);
  return {
    usual: sum(loads.map((load) => Math.min(load, cap))),
    excess: sum(loads.map((load) => Math.max(0, load - cap))),
  };
}

/** A new pod's memory takes minutes to fill, which would pass for relief. Only the older pods show whether it came. */
function olderPods({ samples }: PerPodSamples, { pods }: Fleet, count: number, nowMs: number): Evidence['memory'] {
  const measured = pods.flatMap(({ state, cause, startedMs }, index) => {
    const load = samples[index]?.load ?? NaN;
    return state !== 'draining' && cause !== 'NodeLost' && load >= 0 ? { load, startedMs } : [];
  });
  const oldestMs = measured.reduce((first, { startedMs }) => Math.min(first, startedMs), Infinity);
  const startedMs = Math.max(oldestMs, nowMs - START_UP_MS);
  const older = measured.filter((pod) => pod.startedMs <= startedMs);
  return { pods: count, load: sum(older.map(({ load }) => load)) / older.length, startedMs };
}
