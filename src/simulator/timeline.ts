import { SAMPLE_WINDOW_MS } from './meter.ts';
import type { Policy } from './policy.ts';
import { run, type Scenario } from './run.ts';
import type { Step } from './scores.ts';

const MOST_POINTS = 12_000;

export interface Timeline {
  readonly intervalMs: number;
  /** One for each interval. */
  readonly steps: readonly Step[];
}

/** A run, thinned for drawing. Each interval keeps its most loaded step, so that no shortfall is averaged away. */
export function timelineOf(scenario: Scenario, policy: Policy): Timeline {
  const intervalMs = Math.ceil(scenario.demand.spanMs / MOST_POINTS / SAMPLE_WINDOW_MS) * SAMPLE_WINDOW_MS;
  const steps: Step[] = [];
  const loadOf = ({ demand, serving }: Step): number => (demand === 0 ? 0 : demand / serving);
  run(scenario, policy, (step) => {
    const index = Math.floor(step.fromMs / intervalMs);
    const kept = steps[index];
    if (kept === undefined || loadOf(step) > loadOf(kept)) steps[index] = step;
  });
  return { intervalMs, steps };
}
