/** A model of the HPA controller, written apart from src/decision so that the two share no mistake. */
import { MAX_POLICY_PERIOD_SECONDS, type Change } from '../../decision/history.ts';
import type { RatePolicy } from '../../decision/settings.ts';
import type { Policy } from '../policy.ts';
import { readingOf } from './census.ts';
import { propose } from './proposal.ts';
import { DEFAULT_HPA_BEHAVIOR, type HpaBehavior, type HpaSettings } from './settings.ts';

const SYNC_PERIOD_SECONDS = 15;

interface Memory {
  /** Oldest first, with this pass's own last. */
  readonly proposals: { readonly timeMs: number; readonly replicas: number }[];
  readonly changes: Change[];
}

export function hpaPolicy(settings: HpaSettings): Policy {
  const { desiredLoad, minReplicas, maxReplicas, tolerance } = settings;
  const band = { bandLow: desiredLoad * (1 - tolerance.down), bandHigh: desiredLoad * (1 + tolerance.up) };
  return {
    desiredLoad,
    minReplicas,
    maxReplicas,
    periodSeconds: SYNC_PERIOD_SECONDS,
    start() {
      const pass = hpaPasses(settings);
      return (view) => {
        const proposal = propose(settings, readingOf(view), view.replicas);
        return { replicas: pass(view.nowMs, view.replicas, proposal), ...band };
      };
    },
  };
}

/** Gives the count after each pass: the proposal, if there is one, through the windows, rate limits and bounds. */
export function hpaPasses({
  minReplicas,
  maxReplicas,
  behavior,
}: HpaSettings): (nowMs: number, from: number, proposal: number | undefined) => number {
  const { scaleUp, scaleDown } = behavior ?? DEFAULT_HPA_BEHAVIOR;
  const longestWindowMs = Math.max(scaleUp.stabilizationWindowSeconds, scaleDown.stabilizationWindowSeconds) * 1000;
  const memory: Memory = { proposals: [], changes: [] };
  return (nowMs, from, proposal) => {
    // The controller takes the count that it first finds for a proposal, so that a restart brings no shrink.
    if (memory.proposals.length === 0) memory.proposals.push({ timeMs: nowMs, replicas: from });
    if (proposal === undefined) return from;
    forget(memory.proposals, nowMs - longestWindowMs);
    forget(memory.changes, nowMs - MAX_POLICY_PERIOD_SECONDS * 1000);
    memory.proposals.push({ timeMs: nowMs, replicas: proposal });

    const wanted = behavior === undefined ? plainly(memory, from) : byBehavior(behavior, memory, from, nowMs);
    const to = Math.min(maxReplicas, Math.max(minReplicas, wanted));
    if (to !== from) memory.changes.push({ timeMs: nowMs, from, to });
    return to;
  };
}

/** Real passes are a little more than a period apart, so an entry of exactly the window's age has left it. */
function forget(entries: { readonly timeMs: number }[], untilMs: number): void {
  while ((entries[0]?.timeMs ?? Infinity) <= untilMs) entries.shift();
}

/** The highest proposal of the window governs growth too, so a limited step is followed up even if the load fell. */
function plainly({ proposals }: Memory, from: number): number {
  const highest = proposals.reduce((most, { replicas }) => Math.max(most, replicas), 0);
  return Math.min(highest, Math.max(2 * from, 4));
}

function byBehavior({ scaleUp, scaleDown }: HpaBehavior, memory: Memory, from: number, nowMs: number): number {
  let lowest = Infinity;
  let highest = 0;
  for (const { timeMs, replicas } of memory.proposals) {
    const ageMs = nowMs - timeMs;
    if (ageMs === 0 || ageMs < scaleUp.stabilizationWindowSeconds * 1000) lowest = Math.min(lowest, replicas);
    if (ageMs === 0 || ageMs < scaleDown.stabilizationWindowSeconds * 1000) highest = Math.max(highest, replicas);
  }
  const wanted = Math.min(Math.max(from, lowest), highest);
  if (wanted === from) return from;

  const direction = Math.sign(wanted - from);
  const { selectPolicy, policies } = direction > 0 ? scaleUp : scaleDown;
  if (selectPolicy === 'Disabled') return from;
  const steps = policies.map((policy) => {
    const recent = memory.changes.filter(({ timeMs }) => nowMs - timeMs < policy.periodSeconds * 1000);
    const atStart = recent.reduce((count, change) => count - (change.to - change.from), from);
    return direction * (furthest(policy, atStart, direction) - from);
  });
  const allowed = Math.max(0, selectPolicy === 'Min' ? Math.min(...steps) : Math.max(...steps));
  return from + direction * Math.min(allowed, Math.abs(wanted - from));
}

function furthest({ type, value }: RatePolicy, atStart: number, direction: number): number {
  if (type === 'Pods') return atStart + direction * value;
  return direction > 0 ? Math.ceil(atStart * (1 + value / 100)) : Math.trunc(atStart * (1 - value / 100));
}
