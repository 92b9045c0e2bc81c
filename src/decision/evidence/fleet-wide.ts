/** The evidence of a metric that has one value for the fleet: its total, or an average over its pods. */
import { flawOf, readySince, START_UP_MS, vacatedPods, windowStartOf } from '../samples.ts';
import type { Fleet, FleetWideSample } from '../samples.ts';
import { reaches, sum, type Evidence, type EvidenceRules, type ExtraPods, type Unusable } from './evidence.ts';

/** How long a fleet that was woken keeps one pod that has not started. It may be waiting for a node. */
const WAKE_PATIENCE_MS = 600_000;

export function fleetWideEvidence(
  metric: FleetWideSample,
  fleet: Fleet,
  rules: EvidenceRules,
  nowMs: number,
): Evidence | Unusable {
  const { replicas, wokeMs = -Infinity } = fleet;
  const parts = metric.parts ?? [metric.sample];
  const flaws = parts.map((part) => flawOf(part, rules.maxSampleAgeSeconds, nowMs));
  const usable = parts.filter((_, index) => flaws[index] === undefined);
  const flaw = flaws.find((each) => each !== undefined) ?? (metric.partial && 'PartialData');
  if (usable.length === 0) return { kind: 'unusable', flaw: flaw ?? 'NoSample' };
  const pods = fleet.pods.filter(({ state }) => state !== 'draining');
  const isAverage = metric.kind === 'average';
  if (isAverage && pods.length === 0 && replicas > 0) return { kind: 'unusable', flaw: 'NoSample' };

  const value = sum(usable.map(({ load }) => load));
  // A value may be later than its stamp says. warmUpSeconds is the user's word for how much.
  const lagMs = rules.warmUpSeconds * 1000;
  const windowStartMs = usable.reduce((first, part) => Math.min(first, windowStartOf(part, nowMs)), nowMs) - lagMs;
  // The longest range in a query may belong to a minor term, so the pods are followed back a few minutes at most.
  const sinceMs = Math.max(windowStartMs, nowMs - START_UP_MS - lagMs);
  const behind = podsBehind(fleet, sinceMs);
  const serving = pods.filter(({ state }) => state === 'serving').length;
  // At zero replicas an average stands for one pod, or it could never wake the fleet.
  const workOf = (count: number): number => (isAverage ? value * Math.max(1, count) : value);
  const [measured, high] = [workOf(pods.length), workOf(fleet.pods.length)];

  // Traffic stops where no pod takes it, so a low value does not show that pods which did not serve are spare. Only a
  // scaler that may sleep has a metric that is known to mean something with no pod serving.
  const maySleep = rules.minReplicas === 0;
  const unproven = pods.length - serving + readySince(pods, sinceMs);
  const awaited = Number(maySleep && replicas > 0 && pods.length === 0 && nowMs - wokeMs < WAKE_PATIENCE_MS);
  const removed = isAverage ? fleet.unseenPods + vacatedPods(fleet, windowStartMs) : 0;
  const notServing = serving === 0 ? 'NoPodServing' : serving < pods.length ? 'FailingPods' : 'NewPods';
  const extraPods: ExtraPods[] = [
    { doubt: notServing, pods: maySleep && value === 0 ? awaited : unproven, work: high },
    { doubt: 'RemovedPods', pods: removed, work: 0 },
    {
      doubt: 'FailingPods',
      pods: value > 0 ? pods.filter((pod) => pod.writtenOff).length : 0,
      work: 0,
      forGrowing: true,
    },
  ];
  const doubt = flaw ?? (serving === 0 && !maySleep ? 'NoPodServing' : undefined);
  const isSure = doubt === undefined && removed + (maySleep ? awaited : unproven) === 0;
  return {
    kind: 'measured',
    metric: rules,
    work: {
      low: workOf(Math.min(behind, replicas)),
      measured,
      high,
      lowDoubt: behind > replicas ? 'ExtraPods' : 'NewPods',
      highDoubt: 'DrainingPods',
    },
    outlierWork: 0,
    extraPods: extraPods.filter((extra) => extra.pods > 0),
    vetoes: doubt ? [{ forbids: 'shrink', reason: 'DoubtfulSamples', doubt }] : [],
    serving: { pods: serving, work: measured },
    measuredPods: isAverage ? behind : behind - pods.filter(({ state }) => state === 'failing').length,
    // A trickle lets the fleet sleep just where a value of 0 would.
    idle: reaches(rules.idleLoad ?? 0, high) && (replicas === 0 || isSure),
    divides: !isAverage,
    windowStartMs: isAverage ? windowStartMs : undefined,
    podsWithoutSample: 0,
    flaw,
  };
}

/**
 * The fewest pods that have been at work since then, which a rollout does not lower. An average stands for these: one
 * from before a growth, times the pods that the growth added, would ask for the same growth again.
 */
function podsBehind({ pods, fewestServing }: Fleet, sinceMs: number): number {
  const working = pods.filter(({ state }) => state === 'serving' || state === 'failing').length;
  const fewest = fewestServing?.find(({ untilMs }) => untilMs > sinceMs)?.pods ?? 0;
  return Math.max(working - readySince(pods, sinceMs), Math.min(working, fewest));
}
