/** Grafana picks a prefix for each value, so one column may hold both `950 req/s` and `1.2K req/s`. */

export interface Unit {
  readonly base: string;
  readonly factor: number;
}

const PREFIXES = new Map(
  Object.entries({
    ...{ n: 1e-9, u: 1e-6, μ: 1e-6, m: 1e-3, k: 1e3, K: 1e3, M: 1e6, G: 1e9, T: 1e12 },
    ...{ Ki: 2 ** 10, Mi: 2 ** 20, Gi: 2 ** 30, Ti: 2 ** 40, Mil: 1e6, Bil: 1e9, Tri: 1e12 },
  }),
);
/** A prefix stands apart or before a known unit, so that the m of `msg/s` is not taken for milli. */
const PREFIXED = /^([KMGT]i|Mil|Bil|Tri|[nuμmkKMGT])(?:$| (.+)|((?:B|b|bit|req|ops|p)(?:\/s|ps)?|rps|s|cores?)$)/;

export function unitOf(suffix: string): Unit {
  const [, prefix = '', apart, joined] = PREFIXED.exec(suffix) ?? [];
  const factor = PREFIXES.get(prefix);
  return factor === undefined ? { base: suffix, factor: 1 } : { base: apart ?? joined ?? '', factor };
}
