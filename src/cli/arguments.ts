/** Parsers for option values. Each refuses what it cannot read whole, and says what to write instead. */
import { InvalidArgumentError } from 'commander';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const DURATION_TERM = /(\d+(?:\.\d+)?)([smhdw])/g;
const SECONDS_IN: Readonly<Record<string, number>> = { s: 1, m: 60, h: 3600, d: 86_400, w: 604_800 };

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

/** In seconds: `90`, `90s`, `1.5m` or `1m30s`. */
export function duration(text: string): number {
  if (DECIMAL.test(text.trim())) return decimal(text);
  const terms = [...text.matchAll(DURATION_TERM)];
  const seconds = terms.reduce((sum, [, count, unit = '']) => sum + Number(count) * (SECONDS_IN[unit] ?? NaN), 0);
  if (text !== '' && terms.map(([term]) => term).join('') === text && Number.isFinite(seconds)) return seconds;
  throw new InvalidArgumentError('Write a duration, such as 15s, 2m, 1h30m or 7d.');
}
