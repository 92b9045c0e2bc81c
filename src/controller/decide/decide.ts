/** Gives the pure decision of src/decision its random numbers. */
import { randomInt } from 'node:crypto';
import { decide } from '../../decision/decide.ts';
import type { Decision } from '../../decision/decision.ts';
import { mixSeed, seededRandom } from '../../decision/random.ts';
import type { Snapshot } from '../observe/observe.ts';
import type { Memory } from '../state/memory.ts';

export interface Choice {
  readonly decision: Decision;
  /** Kept in the status, so that anyone can repeat the draws. */
  readonly seed: number;
  readonly memory: Memory;
}

export function decideOn({ spec, settings, observation, memory }: Snapshot): Choice {
  const seed =
    spec.seed === undefined ? randomInt(2 ** 32) : mixSeed(spec.seed, observation.replicas, memory.drawsAtCount);
  const { decision, history } = decide(settings, observation, memory.history, seededRandom(seed));
  const drawsAtCount = memory.drawsAtCount + Number(decision.proposal.kind === 'Draw');
  return { decision, seed, memory: { ...memory, history, drawsAtCount } };
}

/** Whatever is said of a decision is said against the target that it aimed at, which a budget may have found. */
export function withTargetInForce(snapshot: Snapshot, { budget }: Decision): Snapshot {
  if (budget === undefined) return snapshot;
  return { ...snapshot, settings: { ...snapshot.settings, desiredLoad: Number(budget.desiredLoad.toPrecision(3)) } };
}
