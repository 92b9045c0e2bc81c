import { why } from '../api/reasons.ts';
import { messageOf } from '../message-of.ts';
import { apply, type Outcome } from './apply/apply.ts';
import type { Scaler } from './cache/scalers.ts';
import type { Context } from './context.ts';
import { decideOn, withTargetInForce } from './decide/decide.ts';
import { observe } from './observe/observe.ts';
import { report } from './report/report.ts';
import type { ScalerState } from './state/scaler-state.ts';

/** One cycle: observe, decide, apply, report. Whatever goes wrong, it ends in a report and is never run again. */
export async function runCycle(context: Context, scaler: Scaler, state: ScalerState): Promise<Outcome> {
  let outcome: Outcome;
  try {
    const snapshot = await observe(context, scaler, state);
    if ('reason' in snapshot) {
      outcome = { kind: 'undecided', problem: snapshot };
    } else {
      const choice = decideOn(snapshot);
      state.memory = choice.memory;
      outcome = await apply(context, scaler, withTargetInForce(snapshot, choice.decision), choice);
      state.memory = outcome.memory;
    }
  } catch (error) {
    context.log.error({ scaler: scaler.key, err: error }, 'cycle failed');
    const detail = `The cycle failed: ${messageOf(error).slice(0, 500)}.`;
    outcome = { kind: 'undecided', problem: why('InternalError', { detail }) };
  }
  // The scaler may have been deleted meanwhile.
  if (context.cache.scalers.get(scaler.key)?.uid === scaler.uid) report(context, scaler, state, outcome);
  return outcome;
}
