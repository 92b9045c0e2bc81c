/**
 * Where a decreasing function falls to zero, given f(low) > 0 ≥ f(high). The answer always has f ≤ 0, and is
 * above the crossing by at most `tolerance` of itself.
 *
 * False position, with the Anderson–Björck rule: when one end moves twice in a row, the other's value is scaled
 * down, so that both ends close in.
 */
export function findCrossing(f: (x: number) => number, low: number, high: number, tolerance: number): number {
  let atLow = f(low);
  let atHigh = f(high);
  let movedLast: 'low' | 'high' | undefined;

  while (high - low > tolerance * high) {
    const guess = low + ((high - low) * atLow) / (atLow - atHigh);
    // A guess that has converged on one end steps just past it, which closes the bracket.
    const x = Math.min(Math.max(guess, low + (tolerance * guess) / 2), high - (tolerance * high) / 2);
    const y = f(x);
    if (y > 0) {
      if (movedLast === 'low') atHigh *= damping(y, atLow);
      [low, atLow, movedLast] = [x, y, 'low'];
    } else {
      if (movedLast === 'high') atLow *= damping(y, atHigh);
      [high, atHigh, movedLast] = [x, y, 'high'];
    }
  }
  return high;
}

function damping(now: number, before: number): number {
  const gained = 1 - now / before;
  return gained > 0 ? gained : 0.5;
}
