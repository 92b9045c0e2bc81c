/**
 * Each of the n pods decides, with pi = |L − L0|/L0. Below the band it removes itself with probability pi.
 * Above it, it adds ⌊pi⌋ pods, and one more with probability pi − ⌊pi⌋.
 */
import { exactCorrectness, isInBand } from '../tuner/correctness.ts';
import type { Random } from './random.ts';
import type { Settings } from './settings.ts';

/** Sources round their samples, so a sum of many is a little off. That is not worth a pod. */
const NEGLIGIBLE_PODS = 0.01;

/** With the random numbers, this is all that a draw depends on. */
export interface DrawInput {
  readonly replicas: number;
  /** W/L0, so that L/L0 = demandPods/replicas. */
  readonly demandPods: number;
  readonly epsilon: number;
  readonly outgrownReplicas?: number;
  /** Set if the lower of the two nearest counts may not be drawn. */
  readonly roundsUp?: boolean;
}

export interface Draw {
  readonly input: DrawInput;
  readonly kind: 'Independent' | 'Coordinated';
  /** pi. */
  readonly probability: number;
  /** The pods, numbered from 0, whose coin came up. */
  readonly acting: readonly number[];
  /** The count that the draws add up to. */
  readonly replicas: number;
  /** The exact probability that this kind of draw lands in the band. */
  readonly correctnessProbability: number;
}

export function draw(
  settings: Pick<Settings, 'draws' | 'correctnessProbability'>,
  input: DrawInput,
  random: Random,
): Draw {
  const { replicas, epsilon } = input;
  const demandPods = snapToWhole(input.demandPods, NEGLIGIBLE_PODS);
  const probability = snapToWhole(Math.abs(demandPods - replicas) / replicas);
  const grows = demandPods > replicas;
  const certain = grows ? Math.floor(probability) : 0;
  const countBeforeCoins = replicas * (1 + certain);

  if (settings.draws !== 'Coordinated') {
    const correctnessProbability = exactCorrectness(replicas, demandPods / replicas, epsilon);
    if (settings.draws === 'Independent' || correctnessProbability >= settings.correctnessProbability) {
      const acting = tossCoins(replicas, probability - certain, random);
      const total = countBeforeCoins + (grows ? acting.length : -acting.length);
      return { input, kind: 'Independent', probability, acting, replicas: total, correctnessProbability };
    }
  }

  const total = round({ ...input, demandPods }, random);
  return {
    input,
    kind: 'Coordinated',
    probability,
    acting: pickPods(replicas, Math.abs(total - countBeforeCoins), random),
    replicas: total,
    correctnessProbability: Number(total > 0 && isInBand(demandPods / total, epsilon)),
  };
}

/** 12.000000000000002 pods are 12 pods: the error of a sum must not round up to another pod. */
export function snapToWhole(value: number, slack = 0): number {
  const whole = Math.round(value);
  return whole > 0 && Math.abs(value - whole) <= 1e-9 * whole + slack ? whole : value;
}

function tossCoins(pods: number, probability: number, random: Random): number[] {
  const acting: number[] = [];
  for (let pod = 0; pod < pods; pod++) if (random() < probability) acting.push(pod);
  return acting;
}

/**
 * Systematic sampling over pods in random order gives a total of ⌊np⌋ or ⌈np⌉ with mean np, and any set of
 * pods of that size is as likely as any other. So the total is drawn here and the set in `pickPods`, which
 * lets the band choose between the two roundings.
 */
function round({ demandPods, epsilon, outgrownReplicas, roundsUp }: DrawInput, random: Random): number {
  const fewer = Math.floor(demandPods);
  const more = Math.ceil(demandPods);
  // Going back to a count that proved too small, to run above L0 there, makes small fleets flap under noise.
  if (roundsUp || fewer === 0 || fewer === outgrownReplicas || !isInBand(demandPods / fewer, epsilon)) return more;
  if (!isInBand(demandPods / more, epsilon)) return fewer;
  return random() < demandPods - fewer ? more : fewer;
}

/** Selection sampling: each set of `count` pods is equally likely. */
function pickPods(pods: number, count: number, random: Random): number[] {
  const picked: number[] = [];
  for (let pod = 0; pod < pods && picked.length < count; pod++) {
    if (random() * (pods - pod) < count - picked.length) picked.push(pod);
  }
  return picked;
}
