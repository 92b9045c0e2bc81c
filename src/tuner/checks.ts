/** What the public tuner functions accept. */

/** The most that a Kubernetes replica count can hold. */
export const MOST_REPLICAS = 2 ** 31 - 1;
/** For one search, and for one command's rows together. So many take some tens of seconds. */
export const MOST_BINOMIAL_TERMS = 1e10;

/** An argument is wrong. The message is the field's name followed by the problem. */
export class TunerInputError extends RangeError {
  override readonly name = 'TunerInputError';

  constructor(
    readonly field: string,
    readonly problem: string,
  ) {
    super(`${field} ${problem}`);
  }
}

/** Takes `unknown`, because a caller in plain JavaScript can pass anything. */
export function checkNumber(field: string, value: unknown, holds: (value: number) => boolean, rule: string): void {
  if (typeof value === 'number' && holds(value)) return;
  throw new TunerInputError(field, `must be ${rule}, not ${typeof value === 'string' ? `"${value}"` : String(value)}`);
}

export function checkReplicas(replicas: number): void {
  const holds = (n: number): boolean => Number.isInteger(n) && n >= 1 && n <= MOST_REPLICAS;
  checkNumber('replicas', replicas, holds, `a whole number from 1 to ${MOST_REPLICAS}`);
}

export function checkDesiredLoad(desiredLoad: number): void {
  const rule = 'a fraction from 0.000001 to under 10 (70% is 0.7)';
  checkNumber('desiredLoad', desiredLoad, (load) => load >= 1e-6 && load < 10, rule);
}

export function checkProbability(probability: number): void {
  checkNumber('probability', probability, (p) => p > 0 && p < 1, 'above 0 and under 1 (99% is 0.99)');
}

export function checkDelta(delta: number, desiredLoad: number): void {
  checkNumber('delta', delta, (d) => d > 0 && d < desiredLoad, `above 0 and under the desired load of ${desiredLoad}`);
}

/** A step of load or of δ. A coarser one would leave too few points to mean anything. */
export function checkStep(field: string, step: number, desiredLoad: number): void {
  const holds = (s: number): boolean => s / desiredLoad > 0.999e-9 && s / desiredLoad < 0.1 + 1e-9;
  checkNumber(field, step, holds, 'from a billionth to a tenth of the desired load');
}

export function checkMethod(method: string, methods: readonly string[]): void {
  if (!methods.includes(method)) throw new TunerInputError('method', `must be one of ${methods.join(', ')}`);
}

export function checkBinomialTerms(terms: number): void {
  if (terms <= MOST_BINOMIAL_TERMS) return;
  throw new TunerInputError(
    'method',
    `binomial could need ${terms.toExponential(1)} terms here, past its limit of ` +
      `${MOST_BINOMIAL_TERMS.toExponential()}: use chernoff, a smaller fleet, a wider band or coarser steps`,
  );
}
