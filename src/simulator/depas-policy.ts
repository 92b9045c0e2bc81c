import { decide } from '../decision/decide.ts';
import { demandOf, type DemandRules } from '../decision/demand.ts';
import { EMPTY_HISTORY, hasJustWoken, recordChange } from '../decision/history.ts';
import type { Settings } from '../decision/settings.ts';
import type { Policy } from './policy.ts';

export type SimulatedScaler = Settings & Pick<DemandRules, 'idleLoad'> & Pick<Policy, 'boundsAt'>;

/** The operator's own code, with every decision applied at once. */
export function depasPolicy(scaler: SimulatedScaler): Policy {
  const { desiredLoad, minReplicas, maxReplicas, periodSeconds, boundsAt } = scaler;
  return {
    desiredLoad,
    minReplicas,
    maxReplicas,
    periodSeconds,
    boundsAt,
    start(random) {
      let history = EMPTY_HISTORY;
      return ({ nowMs, replicas, pods, metric }) => {
        const settings = boundsAt ? { ...scaler, ...boundsAt(nowMs) } : scaler;
        const demand = demandOf(metric, { replicas, pods, unseenPods: 0 }, settings, nowMs);
        const demands = demand.kind === 'measured' ? [demand] : [];
        const failedMetrics = 1 - demands.length;
        const observation = {
          nowMs,
          replicas,
          pods,
          demands,
          failedMetrics,
          awaitedMetrics:
            failedMetrics > 0 && metric.kind === 'perPod' && (replicas === 0 || hasJustWoken(history, nowMs)) ? 1 : 0,
          unsafeRemovalOrder: false,
          ownsZero: true,
        };
        const next = decide(settings, observation, history, random);
        const { from, to, proposal, band, budget } = next.decision;
        history =
          to === from
            ? next.history
            : recordChange(next.history, { timeMs: nowMs, from, to }, proposal.kind === 'Draw');
        const target = budget?.desiredLoad ?? desiredLoad;
        return { replicas: to, bandLow: target - band.delta, bandHigh: target + band.delta };
      };
    },
  };
}

/**
 * The paper's algorithm: independent coins in the tuner's band, with no stabilization and no rate limit. The paper
 * does not say how to treat starting pods or late samples, so it keeps our estimate of demand.
 */
export function paperPolicy(settings: Settings): Policy {
  const atOnce = { stabilizationWindowSeconds: 0, selectPolicy: 'Max' } as const;
  return depasPolicy({
    ...settings,
    draws: 'Independent',
    band: {},
    headroom: 'None',
    budget: undefined,
    boundsAt: undefined,
    behavior: { scaleUp: atOnce, scaleDown: atOnce },
  });
}
