const STRING_OR_COMMENT = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`[^`]*`|#.*/g;
/** A duration, or a bare number of seconds as Prometheus 3 allows. */
const RANGE = /\[\s*((?:\d+(?:ms|[smhdwy]))+|\d+(?:\.\d+)?)\s*[:\]]/g;
const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5, w: 6048e5, y: 31536e6 };

/** How far back a query looks, as far as its text shows: 60,000 for `rate(x[1m])`, and 0 without a range. */
export function longestRangeMs(query: string): number {
  let longestMs = 0;
  for (const [, range = ''] of query.replace(STRING_OR_COMMENT, '').matchAll(RANGE)) {
    const terms = [...range.matchAll(/([\d.]+)([a-z]*)/g)];
    const ms = terms.reduce((sum, [, amount, unit = '']) => sum + Number(amount) * (UNIT_MS[unit] ?? 1000), 0);
    longestMs = Math.max(longestMs, ms);
  }
  return longestMs;
}
