import { DAY_MS } from '../decision/target/forecast.ts';
import { seededRandom } from '../decision/random.ts';
import { type Trace } from './trace.ts';

export interface Shape {
  readonly name: string;
  readonly days: number;
  /** The standard deviation of the slow wander around the daily curve, as a share of it. */
  readonly wander: number;
  readonly surgesPerDay: number;
}

export const SAMPLE_SHAPE: Shape = { name: 'generated sample', days: 3, wander: 0.05, surgesPerDay: 1 };

const STEP_MS = 60_000;
const MONDAY_MS = Date.UTC(2024, 0, 1);
/** The share of the wander that is left a minute later. */
const MEMORY = 0.95;

/** Made-up requests per second: a daily curve, a wander around it, and surges that rise in minutes and then fade. */
export function generateTrace({ name, days, wander, surgesPerDay }: Shape, seed = 1): Trace {
  const random = seededRandom(seed);
  const timesMs = Float64Array.from({ length: (days * DAY_MS) / STEP_MS + 1 }, (_, step) => MONDAY_MS + step * STEP_MS);
  let drift = 0;
  let impulse = 0;
  let surge = 0;
  const values = timesMs.map((timeMs) => {
    const angle = (2 * Math.PI * (timeMs - MONDAY_MS)) / DAY_MS;
    const daily = 1000 - 560 * Math.cos(angle - 0.8) - 140 * Math.cos(2 * angle - 1.2);
    // A uniform number between −√3 and √3 has a variance of 1.
    drift = MEMORY * drift + wander * Math.sqrt(3 * (1 - MEMORY ** 2)) * (2 * random() - 1);
    impulse = 0.96 * impulse + (random() < (surgesPerDay * STEP_MS) / DAY_MS ? 0.6 + random() : 0);
    surge += 0.4 * (impulse - surge);
    return daily * Math.exp(drift) * (1 + surge);
  });
  return { name, generated: true, series: [], unit: 'req/s', timesMs, values, notes: [] };
}
