import { why } from '../api/reasons.ts';
import { messageOf } from '../message-of.ts';
import { apply, type Outcome } from './apply/apply.ts';
import type { Scaler } from './cache/scalers.ts';
import type { Context } from './context.ts';
import { decideOn, type Choice } from './decide/decide.ts';
import { callsForChange } from './decide/step.ts';
import { observe, readRest, type Sighting } from './observe/observe.ts';
import { report } from './report/report.ts';
import type { ScalerState } from './state/scaler-state.ts';

/** One cycle: observe, decide, apply, report. Whatever goes wrong, it ends in a report and is never run again. */
export async function runCycle(context: Context, scaler: Scaler, state: ScalerState): Promise<Outcome> {
  let outcome: Outcome;
  try {
    const sighting = await observe(context, scaler, state);
    if ('reason' in sighting) {
      outcome = { kind: 'undecided', problem: sighting };
    } else {
      const choice = await choose(sighting);
      state.memory = choice.memory;
      outcome = await apply(context, scaler, choice);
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

/** A sample of the pods is enough for holding. For anything else, all of them are read and the step is taken anew. */
async function choose(sighting: Sighting): Promise<Choice> {
  const choice = decideOn(sighting, Date.now());
  const isSampled = sighting.readings.some(({ reading }) => reading?.readRest);
  return isSampled && callsForChange(sighting.settings, choice.decision)
    ? decideOn(await readRest(sighting), Date.now())
    : choice;
}
