/**
 * The paper's algorithms 2 to 4 as printed: a grid of loads, and a bisection at each. They share no code with the
 * tuner, which the tests check and the benchmark times against them.
 */

// Under Jest, each look-up of a global costs more than the arithmetic around it.
const { ceil, exp, log, max } = Math;

export interface Precisions {
  readonly p: number;
  readonly epsilon: number;
  readonly n: number;
}

export const PAPER_PRECISIONS: Precisions = { p: 1e-3, epsilon: 1e-3, n: 0.1 };

function D(x: number, y: number): number {
  return (x > 0 ? x * log(x / y) : 0) + (x < 1 ? (1 - x) * log((1 - x) / (1 - y)) : 0);
}

export function B1(p: number, e: number, n: number): number {
  return B2(p, e, n) - exp(-n * D((p + e) / (1 - e), p));
}

export function B2(p: number, e: number, n: number): number {
  return 1 - exp(-n * D((p - e) / (1 + e), p));
}

/** The root of an increasing function, from above. */
function bisect(f: (y: number) => number, low: number, high: number, precision: number): number {
  while (high - low > precision) {
    const middle = (low + high) / 2;
    if (f(middle) >= 0) high = middle;
    else low = middle;
  }
  return high;
}

/** Algorithm 2, with the search at each point of the grid left to the caller. */
function maxOverGrid(from: number, to: number, step: number, valueAt: (p: number) => number): number {
  let highest = 0;
  for (let p = from; p <= to; p += step) highest = max(highest, valueAt(p));
  return highest;
}

/** Algorithm 3. `ceiling` is the Chebyshev n. */
export function referenceMinN(e: number, P0: number, ceiling: number, s: Precisions): number {
  const n1 = maxOverGrid(e, 1 - 2 * e, s.p, (p) => bisect((n) => B1(p, e, n) - P0, 0, ceiling, s.n));
  const n2 = maxOverGrid(max(e, 1 - 2 * e), 1 - s.p, s.p, (p) => -log(1 - P0) / D((p - e) / (1 + e), p));
  return ceil(max(n1, n2));
}

/** Algorithm 4, which gives ε = δ/L0. */
export function referenceMinEpsilon(n: number, P0: number, s: Precisions): number | undefined {
  if (1 - (2 / 3) ** n - (1 / 3) ** n <= P0) return undefined;
  const h1 = (p: number): number => 1 - (1 - p) ** n - exp(-n * D((2 * p) / (1 - p), p));
  const h3 = (p: number): number => 1 - exp(-n * D((3 * p - 1) / (3 - p), p));
  const h2 = (p: number): number => h3(p) - p ** n;
  const p1 = bisect((p) => h1(p) - P0, 0, 1 / 3, s.p);
  const p2 = bisect((p) => P0 - h2(p), 1 / 3, 1, s.p);
  const p3 = bisect((p) => P0 - h3(p), 1 / 3, 1, s.p);
  const e1 = maxOverGrid(p1, 1 / 3, s.p, (p) => bisect((e) => B1(p, e, n) - P0, 0, p, s.epsilon));
  const e2 = maxOverGrid(1 / 3, p2, s.p, (p) => bisect((e) => B1(p, e, n) - P0, 0, (1 - p) / 2, s.epsilon));
  const e3 = maxOverGrid(p3, 1 - s.p, s.p, (p) => bisect((e) => B2(p, e, n) - P0, (1 - p) / 2, p, s.epsilon));
  return max(e1, e2, e3);
}
