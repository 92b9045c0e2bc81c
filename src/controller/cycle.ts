import { randomInt } from 'node:crypto';
import { decide } from '../decision/decide.ts';
import type { Decision } from '../decision/decision.ts';
import { mixSeed, seededRandom } from '../decision/random.ts';
import { messageOf } from '../message-of.ts';
import { apply, type RecordIntent, type Result } from './apply/apply.ts';
import type { Scaler } from './cache/scalers.ts';
import type { Context } from './context.ts';
import type { Memory } from './state/memory.ts';
import { observe, type Scene } from './observe/observe.ts';
import type { Problem } from './problem.ts';

export interface Decided {
  readonly kind: 'decided';
  readonly scene: Scene;
  readonly decision: Decision;
  readonly seed: number;
  readonly result: Result;
}

export type Outcome = Decided | { readonly kind: 'undecided'; readonly problem: Problem };

/** Observes, decides and applies. It never throws, so that every cycle ends in a report and none is run again. */
export async function runCycle(
  context: Context,
  scaler: Scaler,
  memory: Memory,
  recordIntent: RecordIntent,
): Promise<Outcome> {
  try {
    const scene = await observe(context, scaler, memory);
    if ('reason' in scene) return { kind: 'undecided', problem: scene };
    const { decision, seed } = decideOn(scene);
    const result = await apply(context, scaler, scene, decision, recordIntent);
    return { kind: 'decided', scene, decision, seed, result };
  } catch (error) {
    context.log.error({ scaler: scaler.key, err: error }, 'cycle failed');
    const message = `The cycle failed: ${messageOf(error).slice(0, 500)}. This is a bug; the operator's log has the stack.`;
    return { kind: 'undecided', problem: { reason: 'InternalError', message } };
  }
}

function decideOn({ spec, observation, memory }: Scene): { decision: Decision; seed: number } {
  const seed =
    spec.seed === undefined ? randomInt(2 ** 32) : mixSeed(spec.seed, observation.replicas, memory.drawsAtCount);
  const { decision, history } = decide(spec, observation, memory.history, seededRandom(seed));
  memory.history = history;
  if (decision.proposal.kind === 'Draw') memory.drawsAtCount++;
  return { decision, seed };
}
