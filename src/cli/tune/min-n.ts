import type { Command } from 'commander';
import { MIN_N_METHODS, planMinReplicas, type MinReplicasQuestion } from '../../tuner/min-n.ts';
import { decimal } from '../arguments.ts';
import { outputOption } from '../output.ts';
import type { Io } from '../io.ts';
import { answer, FORMATS, type Format } from './answer.ts';
import * as flags from './options.ts';
import type { Values } from './ranges.ts';
import { countOf, meaningOf, paragraphs, SCALE_OUT_ONLY, specOf } from './wording.ts';

interface Options extends Pick<MinReplicasQuestion, 'replicasStep' | 'loadStep'> {
  readonly delta: Values;
  readonly desiredLoad: Values;
  readonly probability: Values;
  readonly method: NonNullable<MinReplicasQuestion['method']>;
  readonly output: Format;
}

export function addMinN(tune: Command, io: Io): void {
  tune
    .command('min-n')
    .description('find the smallest fleet for a band of a given width')
    .addOption(flags.deltaOption())
    .addOption(flags.desiredLoadOption())
    .addOption(flags.probabilityOption())
    .addOption(flags.methodOption(MIN_N_METHODS))
    .option('--replicas-step <step>', 'round the answer up to a multiple of this (default: 1)', decimal)
    .addOption(flags.loadStepOption())
    .addOption(outputOption(FORMATS))
    .addHelpText(
      'after',
      flags.helpWith(
        'min-n --delta 5% --desired-load 80% --probability 99%',
        'min-n --delta 0.05:0.15:0.005 --desired-load 0.8 --probability 0.99 --method binomial',
      ),
    )
    .action(({ delta, desiredLoad, probability, output, ...precision }: Options) =>
      answer(
        {
          fields: { delta, desiredLoad, probability },
          plan: (question) => planMinReplicas({ ...question, ...precision }),
          columns: (replicas) => ({ method: precision.method, replicas }),
          describe: (question, replicas) => describe({ ...question, ...precision }, replicas),
          footnote: [
            'REPLICAS is the size from which a scale-out by independent coins reaches the band with that ' +
              `probability. ${SCALE_OUT_ONLY} Set it as spec.minReplicas, and DELTA as spec.band.delta.`,
          ],
        },
        output,
        io,
      ),
    );
}

function describe(question: MinReplicasQuestion, replicas: number): string {
  const tuning = { ...question, replicas };
  const loadsAreSampled = question.method === 'binomial' && question.loadStep !== 'exact';
  return paragraphs(
    `n = ${replicas}`,
    ...meaningOf(tuning, `${countOf(replicas)} or more`, loadsAreSampled),
    'To keep that guarantee with draws: Independent, set the fields below. The other draws need no such minimum.',
    specOf(tuning, `minReplicas: ${replicas}`),
  );
}
