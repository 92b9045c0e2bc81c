/** Go takes both the micro sign and the Greek mu. */
const MICRO = /[\u00b5\u03bc]/g;
const TERM = /(\d+(?:\.\d*)?|\.\d+)(ns|us|ms|s|m|h)/gy;
const UNIT_NS: Readonly<Record<string, number>> = { ns: 1, us: 1e3, ms: 1e6, s: 1e9, m: 6e10, h: 36e11 };

/** The length of a Go duration (`14.982s`, `1m30s`), or undefined if Go would refuse it. */
export function parseDurationMs(text: string): number | undefined {
  const terms = text.replace(/^[+-]/, '').replace(MICRO, 'u');
  if (terms === '0') return 0;
  let ns = 0;
  let parsed = 0;
  for (const [term, amount, unit = ''] of terms.matchAll(TERM)) {
    ns += Math.round(Number(amount) * (UNIT_NS[unit] ?? NaN));
    parsed += term.length;
  }
  if (parsed === 0 || parsed < terms.length || ns > 2 ** 63) return undefined;
  return (text.startsWith('-') ? 0 - ns : ns) / 1e6;
}
