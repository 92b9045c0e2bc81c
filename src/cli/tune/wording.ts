/** The sentences that the answers share. */
import { exactCorrectness } from '../../tuner/correctness.ts';
import { withoutNoise } from '../../tuner/steps.ts';

const LINE = /\S.{0,99}(?=\s|$)|\S+/g;

export const SCALE_OUT_ONLY = "The paper's guarantee covers scale-out only.";

/** A band and the fleet that it was tuned for. */
export interface Tuning {
  readonly replicas: number;
  readonly desiredLoad: number;
  readonly delta: number;
  readonly probability: number;
}

/** Wraps each paragraph at 100 columns. One with line breaks of its own is left as it is. */
export function paragraphs(...texts: readonly string[]): string {
  return texts.map((text) => `${text.includes('\n') ? text : (text.match(LINE) ?? []).join('\n')}\n`).join('\n');
}

export function percent(fraction: number): string {
  return `${withoutNoise(fraction * 100)}%`;
}

/** Rounded down, so that a near miss never reads as a certainty. */
export function chance(probability: number): string {
  return percent(Math.floor(withoutNoise(probability * 1e4)) / 1e4);
}

export function countOf(replicas: number): string {
  return `${replicas} ${replicas === 1 ? 'replica' : 'replicas'}`;
}

export function bandOf({ desiredLoad, delta }: Pick<Tuning, 'desiredLoad' | 'delta'>): string {
  const edge = (load: number): string => percent(Number(load.toFixed(Math.ceil(-Math.log10(delta)) + 2)));
  return `between ${edge(desiredLoad - delta)} and ${edge(desiredLoad + delta)}`;
}

/** What a tuning promises, and what it does not. `fleet` says for which sizes. */
export function meaningOf(tuning: Tuning, fleet: string, loadsAreSampled: boolean): string[] {
  const { replicas, desiredLoad, delta, probability } = tuning;
  const loads = loadsAreSampled ? 'from each load that was tried (--load-step exact leaves none out)' : 'from any load';
  const halving = exactCorrectness(replicas, 0.5, delta / desiredLoad);
  const sentences = [
    `With ${fleet}, a scale-out by independent coins brings the load ${bandOf(tuning)} at least ` +
      `${percent(probability)} of the time, ${loads}.`,
    `${SCALE_OUT_ONLY} If the load on ${countOf(replicas)} falls to half the desired load, independent coins end ` +
      `the cycle in the band ${chance(halving)} of the time. The default, draws: Auto, coordinates the pods ` +
      'wherever coins fall short.',
  ];
  if (desiredLoad <= 1 && desiredLoad + delta > 1) {
    sentences.push('This band reaches past 100%, which a pod whose CPU is limited to its request never reports.');
  }
  return sentences;
}

export function specOf({ desiredLoad, probability, delta }: Tuning, ...otherFields: readonly string[]): string {
  const fields = [...otherFields, `desiredLoad: ${desiredLoad}`, `correctnessProbability: ${probability}`];
  return ['  spec:', ...fields, 'band:', `  delta: ${delta}`].join('\n    ');
}
