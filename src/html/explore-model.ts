/** What the tuner's page shows, worked out by the tuner and by the operator's own band and draws. */
import { API_VERSION, KIND } from '../api/scaler.ts';
import { bandFor, type Band } from '../decision/target/band.ts';
import { draw } from '../decision/draws.ts';
import { seededRandom } from '../decision/random.ts';
import type { Settings } from '../decision/settings.ts';
import { checkDesiredLoad, checkNumber, checkProbability } from '../tuner/checks.ts';
import { exactCorrectness, isInBand } from '../tuner/correctness.ts';
import { minDelta } from '../tuner/min-delta.ts';
import { minReplicas } from '../tuner/min-n.ts';
import { roundUpToDigits, withoutNoise } from '../tuner/steps.ts';

/** Each point of the `Auto` curve is a real draw, which visits every pod. */
const MOST_REPLICAS = 20_000;
/** Closer to 1, the binomial curves take too long for a page. */
const HIGHEST_PROBABILITY = 0.999999;

export interface Choice {
  readonly desiredLoad: number;
  readonly probability: number;
  readonly replicas: number;
}

export type Method = 'chernoff' | 'binomial';

/** One of the paper's figures. */
export interface Figure {
  readonly xs: number[];
  yAt(x: number, method: Method): number | null;
}

export function checkChoice({ desiredLoad, probability, replicas }: Choice): void {
  checkDesiredLoad(desiredLoad);
  checkProbability(probability);
  checkNumber('probability', probability, (p) => p <= HIGHEST_PROBABILITY, `at most ${HIGHEST_PROBABILITY} here`);
  const holds = (n: number): boolean => Number.isInteger(n) && n >= 1 && n <= MOST_REPLICAS;
  checkNumber('replicas', replicas, holds, `a whole number from 1 to ${MOST_REPLICAS}`);
}

/** The paper's δ from 0.05 to 0.15 at L0 = 0.8, and the same shares of any other L0. */
export function minNFigure({ desiredLoad, probability }: Choice): Figure {
  return {
    xs: Array.from({ length: 21 }, (_, index) => withoutNoise(((10 + index) * desiredLoad) / 160)),
    yAt: (delta, method) => minReplicas({ delta, desiredLoad, probability, method }),
  };
}

export function minDeltaFigure({ desiredLoad, probability }: Choice): Figure {
  return {
    xs: [25, 30, 35, 40, 50, 60, 75, ...Array.from({ length: 37 }, (_, index) => 100 + 25 * index)],
    yAt(replicas, method) {
      const answer = minDelta({ replicas, desiredLoad, probability, method });
      return answer.kind === 'solved' ? answer.delta : null;
    },
  };
}

/** Loads up to 2.5·L0, each with the chance of a correct cycle in the band that the operator would use. */
export function correctnessCurves(choice: Choice): { loads: number[]; independent: number[]; auto: number[] } {
  const { replicas, desiredLoad, probability } = choice;
  const ratios = Array.from({ length: 400 }, (_, index) => (index + 1) / 160);
  const independentEpsilon = bandOf(choice, 'Independent').epsilon;
  const { epsilon } = bandOf(choice, 'Auto');
  const settings = { draws: 'Auto', correctnessProbability: probability } as const;
  // A draw's correctness probability does not depend on how its coins fall.
  const random = seededRandom(0);
  return {
    loads: ratios.map((ratio) => withoutNoise(ratio * desiredLoad)),
    independent: ratios.map((ratio) => exactCorrectness(replicas, ratio, independentEpsilon)),
    auto: ratios.map((ratio) =>
      isInBand(ratio, epsilon)
        ? 1
        : draw(settings, { replicas, demandPods: ratio * replicas, epsilon }, random).correctnessProbability,
    ),
  };
}

export function summaryOf(choice: Choice): string {
  const answer = minDelta(choice);
  const auto = bandOf(choice, 'Auto');
  if (answer.kind === 'unsolvable') {
    return (
      `The tuner has no solution for n = ${choice.replicas}: the smallest fleet that has one is ` +
      `${answer.smallestReplicas}. Both kinds of draws use δ = ${deltaOf(auto)}, a tenth of the desired load.`
    );
  }
  const tuned = `The Chernoff δ for n = ${choice.replicas} is ${roundUpToDigits(answer.delta, 3)}.`;
  return auto.source === 'Chernoff'
    ? `${tuned} Independent and Auto draws both use it.`
    : `${tuned} Independent draws use it. Auto caps it at ${deltaOf(auto)}, a tenth of the desired load.`;
}

export function manifestOf(choice: Choice, draws: Settings['draws']): string {
  return `apiVersion: ${API_VERSION}
kind: ${KIND}
metadata:
  name: web
spec:
  scaleTargetRef:
    name: web # your Deployment
  maxReplicas: ${3 * choice.replicas} # room to triple
  desiredLoad: ${choice.desiredLoad}
  correctnessProbability: ${choice.probability}
  draws: ${draws}
  # To fix δ at its value for n = ${choice.replicas}:
  # band: {delta: ${deltaOf(bandOf(choice, draws))}}
`;
}

function bandOf({ desiredLoad, probability, replicas }: Choice, draws: Settings['draws']): Band {
  return bandFor({ band: {}, desiredLoad, correctnessProbability: probability, draws }, replicas);
}

function deltaOf(band: Band): number {
  return roundUpToDigits(band.delta, 3);
}
