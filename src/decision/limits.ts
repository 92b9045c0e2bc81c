import type { Change } from './history.ts';
import type { RatePolicy, ScalingRules, Settings } from './settings.ts';

/** A change is written up to this long after the beat of its cycle. */
const WRITE_LAG_MS = 3000;

/** The first four are the HPA's names. `LastPod`: draws alone never reach zero. */
export type Limit = 'ScaleUpLimit' | 'ScaleDownLimit' | 'TooManyReplicas' | 'TooFewReplicas' | 'LastPod';

export interface Limited {
  readonly to: number;
  readonly limitedBy?: Limit;
}

/** Keeps a count within min and max. */
export function clamp({ minReplicas, maxReplicas }: Settings, replicas: number): Limited {
  if (replicas > maxReplicas) return { to: maxReplicas, limitedBy: 'TooManyReplicas' };
  if (replicas < minReplicas) return { to: minReplicas, limitedBy: 'TooFewReplicas' };
  return { to: replicas };
}

/** Someone else's zero is left out, unless it is adopted. */
export function isOutOfBounds(settings: Settings, replicas: number, ownsZero = false): boolean {
  return (replicas > 0 || ownsZero || settings.adoptZero === true) && clamp(settings, replicas).to !== replicas;
}

/** Applies the rate policies to a wanted change, and then min and max. */
export function limit(settings: Settings, wanted: Change, past: readonly Change[]): Limited {
  const grows = wanted.to > wanted.from;
  const { scaleUp, scaleDown } = settings.behavior;
  const onBeat = past.map((change) => atItsBeat(change, wanted.timeMs, settings.periodSeconds * 1000));
  const allowed = allowedStep(grows ? scaleUp : scaleDown, wanted, onBeat);
  if (Math.abs(wanted.to - wanted.from) <= allowed) return clamp(settings, wanted.to);
  const paced = wanted.from + (grows ? allowed : -allowed);
  return { limitedBy: grows ? 'ScaleUpLimit' : 'ScaleDownLimit', ...clamp(settings, paced) };
}

/** A change made 14.9 s ago is the last cycle's. If a policy of 15 s still counted it, each step would take 30 s. */
function atItsBeat(change: Change, nowMs: number, periodMs: number): Change {
  const beatMs = nowMs - periodMs * Math.round((nowMs - change.timeMs) / periodMs);
  return change.timeMs > beatMs && change.timeMs - beatMs <= WRITE_LAG_MS ? { ...change, timeMs: beatMs } : change;
}

function allowedStep({ selectPolicy, policies = [] }: ScalingRules, wanted: Change, past: readonly Change[]): number {
  if (selectPolicy === 'Disabled') return 0;
  if (policies.length === 0) return Infinity;
  const steps = policies.map((policy) => policyStep(policy, wanted, past));
  // Any percentage of zero is zero, yet a fleet at zero must be able to wake.
  return Math.max(wanted.from === 0 ? 1 : 0, selectPolicy === 'Min' ? Math.min(...steps) : Math.max(...steps));
}

/** As in the HPA, a policy measures from the count at the start of its period, and rounds its step up. */
function policyStep(policy: RatePolicy, wanted: Change, past: readonly Change[]): number {
  const periodStartMs = wanted.timeMs - policy.periodSeconds * 1000;
  const net = past.reduce((sum, { timeMs, from, to }) => (timeMs > periodStartMs ? sum + to - from : sum), 0);
  const atStart = Math.max(0, wanted.from - net);
  const step = policy.type === 'Pods' ? policy.value : Math.ceil((atStart * policy.value) / 100);
  return wanted.to > wanted.from ? atStart + step - wanted.from : wanted.from - (atStart - step);
}
