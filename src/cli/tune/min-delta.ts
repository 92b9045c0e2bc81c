import type { Command } from 'commander';
import { MIN_DELTA_METHODS, planMinDelta, type MinDeltaAnswer, type MinDeltaQuestion } from '../../tuner/min-delta.ts';
import { fraction } from '../arguments.ts';
import { outputOption } from '../output.ts';
import type { Io } from '../io.ts';
import { answer, FORMATS, type Format } from './answer.ts';
import * as flags from './options.ts';
import type { Values } from './ranges.ts';
import { countOf, meaningOf, paragraphs, percent, SCALE_OUT_ONLY, specOf } from './wording.ts';

interface Options extends Pick<MinDeltaQuestion, 'deltaStep' | 'loadStep'> {
  readonly replicas: Values;
  readonly desiredLoad: Values;
  readonly probability: Values;
  readonly method: NonNullable<MinDeltaQuestion['method']>;
  readonly output: Format;
}

export function addMinDelta(tune: Command, io: Io): void {
  tune
    .command('min-delta')
    .description('find the narrowest band for a fleet of a given size')
    .addOption(flags.replicasOption())
    .addOption(flags.desiredLoadOption())
    .addOption(flags.probabilityOption())
    .addOption(flags.methodOption(MIN_DELTA_METHODS))
    .option(
      '--delta-step <step>',
      "round δ up to a multiple of this (default: six digits for chernoff, and --load-step's default for binomial)",
      fraction,
    )
    .addOption(flags.loadStepOption())
    .addOption(outputOption(FORMATS))
    .addHelpText(
      'after',
      flags.helpWith(
        'min-delta --replicas 100 --desired-load 80% --probability 99%',
        'min-delta --replicas 25:1000:5 --desired-load 0.8 --probability 0.99 --method binomial -o csv',
      ),
    )
    .action(({ replicas, desiredLoad, probability, output, ...precision }: Options) =>
      answer(
        {
          fields: { replicas, desiredLoad, probability },
          plan: (question) => planMinDelta({ ...question, ...precision }),
          columns: (result) => ({
            method: precision.method,
            ...(result.kind === 'solved'
              ? { delta: result.delta }
              : { delta: null, smallestReplicas: result.smallestReplicas }),
          }),
          describe: (question, result) => describe({ ...question, ...precision }, result),
          footnote: [
            'DELTA is the narrowest half-width of the band that a scale-out by independent coins reaches with that ' +
              `probability. ${SCALE_OUT_ONLY} Set it as spec.band.delta, or leave that out to have it tuned.`,
          ],
        },
        output,
        io,
      ),
    );
}

function describe(question: MinDeltaQuestion, result: MinDeltaAnswer): string {
  const { replicas, probability, method, loadStep } = question;
  if (result.kind === 'unsolvable') {
    return paragraphs(
      `No solution for ${countOf(replicas)} at ${percent(probability)}: the smallest fleet that has one is ` +
        `${result.smallestReplicas}.`,
      `Independent coins are too coarse for so few pods. ${SCALE_OUT_ONLY} Keep the default, spec.draws: Auto, ` +
        `which coordinates the pods wherever coins fall short, or set spec.minReplicas: ${result.smallestReplicas}.`,
    );
  }
  const tuning = { ...question, delta: result.delta };
  // Exact correctness is not monotonic in n, so only the bound also speaks for larger fleets.
  const fleet = method === 'binomial' ? `exactly ${countOf(replicas)}` : `${countOf(replicas)} or more`;
  return paragraphs(
    `δ = ${result.delta}`,
    ...meaningOf(tuning, fleet, method === 'binomial' && loadStep !== 'exact'),
    'To fix the band at this width, set:',
    specOf(tuning),
    'Without band.delta the operator finds the Chernoff δ in every cycle, and keeps it within band.maxDelta.',
  );
}
