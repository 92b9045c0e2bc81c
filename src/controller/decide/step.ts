/** From what a cycle saw to its decision. The operator, the simulator and the closed-loop tests all take this step. */
import { decide } from '../../decision/decide.ts';
import type { Decision, Observation } from '../../decision/decision.ts';
import { evidenceOf, withPast } from '../../decision/evidence/evidence-of.ts';
import type { Evidence, MetricRules, Unusable } from '../../decision/evidence/evidence.ts';
import { hasJustWoken } from '../../decision/history.ts';
import type { Need } from '../../decision/needs.ts';
import type { Random } from '../../decision/random.ts';
import type { MetricSamples } from '../../decision/samples.ts';
import type { Settings } from '../../decision/settings.ts';
import { fleetOf } from '../observe/fleet.ts';
import { afterCount, afterPods, type Members, type Memory } from '../state/memory.ts';

export interface MetricFacts extends Pick<MetricRules, 'key' | 'idleLoad'> {
  /** The metric's own, if it has one. */
  readonly desiredLoad?: number;
  readonly isPerPod: boolean;
  /** Per-pod samples are in the order of `activePodsOf`. A metric that was not read has not failed. */
  readonly samples: MetricSamples | 'failed' | 'unread';
}

export interface Facts {
  readonly settings: Settings;
  readonly members: Members;
  readonly metrics: readonly MetricFacts[];
  readonly random: Random;
  readonly unsafeRemovalOrder?: boolean;
  /** Set if the decision will not be applied. */
  readonly handsOff?: boolean;
}

export interface Step {
  readonly decision: Decision;
  /** For the next step, through `afterWrite` if the decision is applied. */
  readonly memory: Memory;
  readonly observation: Observation;
  /** What was made of each metric that had samples. */
  readonly findings: readonly (Evidence | Unusable | undefined)[];
  readonly needs: readonly Need[];
  /** The count before another writer changed it, if one did since the last step. */
  readonly overwrittenReplicas?: number;
}

export function step(past: Memory, facts: Facts, nowMs: number): Step {
  const { settings, members } = facts;
  const { minReplicas, warmUpSeconds, maxSampleAgeSeconds } = settings;
  const { replicas } = members.scale;
  const { overwrittenReplicas, memory: counted } = afterCount(past, replicas, nowMs);
  const memory = afterPods(counted, members, nowMs);
  const fleet = fleetOf(members, memory, nowMs);

  const averages: NonNullable<Memory['averages']>[number][] = [];
  const findings = facts.metrics.map(({ samples, idleLoad, ...metric }) => {
    const desiredLoad = metric.desiredLoad ?? settings.desiredLoad;
    // Verdicts and averages are relative to the desired load, so a new one starts them afresh.
    const key = `${desiredLoad} ${metric.key}`;
    const own = { key, desiredLoad, hasOwnDesiredLoad: metric.desiredLoad !== undefined, idleLoad };
    const rules = { ...own, minReplicas, warmUpSeconds, maxSampleAgeSeconds };
    const known = memory.averages?.find((each) => each.key === key)?.levels;
    const now = typeof samples === 'string' ? undefined : evidenceOf(samples, fleet, rules, nowMs);
    const isUsable = typeof samples !== 'string' && now?.kind === 'measured';
    const { evidence = now, levels = known } = isUsable ? withPast(now, samples, known ?? [], settings, nowMs) : {};
    if (levels) averages.push({ key, levels });
    return evidence;
  });

  const failed = facts.metrics.filter(
    ({ samples }, index) => samples !== 'unread' && findings[index]?.kind !== 'measured',
  );
  const awaitsPods = failed.length > 0 && (replicas === 0 || hasJustWoken(memory.history, nowMs));
  const observation = {
    nowMs,
    replicas,
    metrics: findings.filter((finding) => finding?.kind === 'measured'),
    failedMetrics: failed.length,
    awaitedMetrics: awaitsPods ? failed.filter(({ isPerPod }) => isPerPod).length : 0,
    unsafeRemovalOrder: facts.unsafeRemovalOrder ?? false,
    ownsZero: memory.ownsZero,
    pods: fleet.pods,
    handsOff: facts.handsOff === true || memory.unconfirmed.length > 0,
  };
  const { decision, history, needs } = decide(settings, observation, memory.history, facts.random);
  const drawsAtCount = memory.drawsAtCount + Number(decision.proposal.kind === 'Draw');
  const next = { ...memory, history, drawsAtCount, averages: averages.length > 0 ? averages : undefined };
  return { decision, memory: next, observation, findings, needs, overwrittenReplicas };
}

/**
 * Whether the load is outside the band, on a side where the count can still move. The band of a large fleet is
 * narrower than a sample's error, and a few hot pods can escape any sample. So a sample is enough only for holding.
 */
export function callsForChange({ minReplicas, maxReplicas }: Settings, { side, from }: Decision): boolean {
  return (side === 'above' && from < maxReplicas) || (side === 'below' && from > minReplicas);
}
