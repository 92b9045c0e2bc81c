/** The paper's precisions, in units of load. */
import type { Loads } from './binomial-search.ts';
import { checkStep } from './checks.ts';

/**
 * The paper's 0.001 for an L0 near its 0.8, and the power of ten that keeps the grid as dense for any other:
 * 0.001 from 0.26 to 2.5, 0.01 above that.
 */
export function defaultStep(desiredLoad: number): number {
  return withoutNoise(10 ** Math.round(Math.log10(desiredLoad / 800)));
}

export function loadsFor(loadStep: number | 'exact' | undefined, desiredLoad: number): Loads {
  if (loadStep === 'exact') return { kind: 'exact' };
  const step = loadStep ?? defaultStep(desiredLoad);
  checkStep('loadStep', step, desiredLoad);
  return { kind: 'grid', step: step / desiredLoad };
}

export function roundUpToDigits(value: number, significantDigits: number): number {
  const step = 10 ** (Math.floor(Math.log10(value)) + 1 - significantDigits);
  return withoutNoise(Math.ceil(withoutNoise(value / step)) * step);
}

/** 76 × 0.001 is 0.076, not 0.07600000000000001. */
export function withoutNoise(value: number): number {
  return Number(value.toPrecision(13));
}
