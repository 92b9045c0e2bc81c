import { step } from '../controller/decide/step.ts';
import { edgesOf } from '../controller/report/wording.ts';
import { afterWrite, newMemory } from '../controller/state/memory.ts';
import type { MetricRules } from '../decision/evidence/evidence.ts';
import type { Settings } from '../decision/settings.ts';
import type { Policy } from './policy.ts';

export type SimulatedScaler = Settings & Pick<MetricRules, 'idleLoad'> & Pick<Policy, 'boundsAt'>;

/** The operator's own code, with every decision applied at once. */
export function depasPolicy(scaler: SimulatedScaler): Policy {
  const { desiredLoad, minReplicas, maxReplicas, periodSeconds, boundsAt, idleLoad } = scaler;
  return {
    desiredLoad,
    minReplicas,
    maxReplicas,
    periodSeconds,
    boundsAt,
    start(random) {
      let memory = newMemory('simulated', true);
      return ({ nowMs, replicas, pods, metric }) => {
        const settings = boundsAt ? { ...scaler, ...boundsAt(nowMs) } : scaler;
        const members = { pods, draining: [], scale: { replicas, statusReplicas: 0 }, removalsMs: [] };
        const metrics = [{ key: '', idleLoad, isPerPod: metric.kind === 'perPod', samples: metric }];
        const { decision, memory: next } = step(memory, { settings, members, metrics, random }, nowMs);
        memory = decision.to === decision.from ? next : afterWrite(next, decision, nowMs);
        const [bandLow, bandHigh] = edgesOf(decision.budget?.desiredLoad ?? desiredLoad, decision.band);
        return { replicas: decision.to, bandLow, bandHigh };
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
