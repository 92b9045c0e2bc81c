/** Parsers for option values. Each refuses what it cannot read whole, and says what to write instead. */
import { InvalidArgumentError, Option } from 'commander';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

export function decimal(text: string): number {
  const value = DECIMAL.test(text.trim()) ? Number(text) : NaN;
  if (!Number.isFinite(value)) throw new InvalidArgumentError('Write a number, such as 2.5.');
  return value;
}

/** `0.8` or `80%`. */
export function fraction(text: string): number {
  const digits = text.trim().replace(/\s*%$/, '');
  if (!DECIMAL.test(digits)) throw new InvalidArgumentError('Write a fraction, such as 0.8 or 80%.');
  // Twelve digits drop the binary noise of the division, so that 99.9% is exactly 0.999.
  return digits === text.trim() ? decimal(digits) : Number((decimal(digits) / 100).toPrecision(12));
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = DECIMAL.test(text.trim()) ? Number(text) : NaN;
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Write a whole number from ${least} to ${most}.`);
  };
}

/** `-o`, whose first format is the default. */
export function outputOption(formats: readonly [string, ...string[]]): Option {
  return new Option('-o, --output <format>', 'format of the result').choices(formats).default(formats[0]);
}
