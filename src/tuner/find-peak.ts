export interface Point {
  readonly x: number;
  readonly y: number;
}

// Bound once: inside a vm context, such as Jest's, each look-up of a global costs more than the arithmetic.
const { abs, max, sign, sqrt } = Math;

const GOLDEN_SECTION = (3 - sqrt(5)) / 2;

/**
 * The highest point of a function that has one peak between `low` and `high`, to within 2·tolerance in x.
 * Brent's method: jump to the top of a parabola through the three best points while the jumps keep shrinking,
 * and otherwise take a golden-section step. The two ends are never evaluated.
 */
export function findPeak(f: (x: number) => number, low: number, high: number, tolerance: number): Point {
  const start = low + GOLDEN_SECTION * (high - low);
  let best: Point = { x: start, y: f(start) };
  let second = best;
  let third = best;
  let step = 0;
  let stepBefore = 0;

  while (max(best.x - low, high - best.x) > 2 * tolerance) {
    const longerSide = best.x - low > high - best.x ? low - best.x : high - best.x;
    const jump = jumpToVertex(best, second, third);
    const jumps = abs(jump) < abs(stepBefore) / 2 && best.x + jump > low && best.x + jump < high;
    stepBefore = jumps ? step : longerSide;
    step = jumps ? jump : GOLDEN_SECTION * longerSide;
    const x = best.x + (abs(step) < tolerance ? sign(longerSide) * tolerance : step);
    const trial = { x, y: f(x) };

    const loser = trial.y > best.y ? best : trial;
    if (trial.y > best.y) best = trial;
    if (loser.x < best.x) low = loser.x;
    else high = loser.x;
    if (loser.y >= second.y || second === best) {
      third = second;
      second = loser;
    } else if (loser.y >= third.y || third === second) {
      third = loser;
    }
  }
  return best;
}

/** From `a` to the vertex of the parabola through three points. Not finite where they define none. */
function jumpToVertex(a: Point, b: Point, c: Point): number {
  const first = (a.x - b.x) * (a.y - c.y);
  const second = (a.x - c.x) * (a.y - b.y);
  return ((a.x - c.x) * second - (a.x - b.x) * first) / (2 * (first - second));
}
