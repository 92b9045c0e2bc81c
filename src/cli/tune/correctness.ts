import type { Command } from 'commander';
import { isInBand } from '../../tuner/correctness.ts';
import { planCorrectness, type CorrectnessQuestion } from '../../tuner/cycle-correctness.ts';
import { outputOption } from '../output.ts';
import type { Io } from '../io.ts';
import { answer, FORMATS, type Format } from './answer.ts';
import * as flags from './options.ts';
import type { Values } from './ranges.ts';
import { bandOf, chance, countOf, paragraphs, percent, SCALE_OUT_ONLY } from './wording.ts';

type Options = Record<keyof CorrectnessQuestion, Values> & { readonly output: Format };

const ADVICE =
  `${SCALE_OUT_ONLY} This sum is exact in both directions. It describes spec.draws: Independent with ` +
  'spec.band.delta at this δ. The default, Auto, coordinates the pods wherever it is under ' +
  'spec.correctnessProbability.';

export function addCorrectness(tune: Command, io: Io): void {
  tune
    .command('correctness')
    .description('find the exact probability that one cycle of independent coins ends in the band')
    .addOption(flags.replicasOption())
    .addOption(flags.loadOption())
    .addOption(flags.desiredLoadOption())
    .addOption(flags.deltaOption())
    .addOption(outputOption(FORMATS))
    .addHelpText(
      'after',
      flags.helpWith(
        'correctness --replicas 100 --load 40% --desired-load 80% --delta 0.094',
        'correctness --replicas 100 --load 0.1:1.6:0.1 --desired-load 0.8 --delta 0.094',
      ),
    )
    .action(({ replicas, load, desiredLoad, delta, output }: Options) =>
      answer(
        {
          fields: { replicas, load, desiredLoad, delta },
          plan: planCorrectness,
          columns: (probability) => ({ probability }),
          describe,
          footnote: [`PROBABILITY is the chance that one cycle of independent coins ends in the band. ${ADVICE}`],
        },
        output,
        io,
      ),
    );
}

function describe(question: CorrectnessQuestion, probability: number): string {
  const { replicas, load, desiredLoad, delta } = question;
  const meaning = isInBand(load / desiredLoad, delta / desiredLoad)
    ? `A load of ${percent(load)} is already ${bandOf(question)}, so no pod acts.`
    : `With ${countOf(replicas)} at a load of ${percent(load)}, ${actionAt(load / desiredLoad)}. The chance that ` +
      `the load ends ${bandOf(question)} is ${chance(probability)}.`;
  // A near miss must not round to a certainty.
  const shown = probability < 1 ? Math.min(probability, 0.999999) : 1;
  return paragraphs(`P = ${shown.toFixed(6)}`, meaning, ADVICE);
}

function actionAt(loadRatio: number): string {
  const indicator = Number(Math.abs(loadRatio - 1).toFixed(6));
  if (loadRatio < 1) return `each pod removes itself with probability ${indicator}`;
  if (Number.isInteger(indicator)) return `each pod adds ${indicator}`;
  if (indicator < 1) return `each pod adds another with probability ${indicator}`;
  return `each pod adds ${Math.floor(indicator)}, and one more with probability ${Number((indicator % 1).toFixed(6))}`;
}
