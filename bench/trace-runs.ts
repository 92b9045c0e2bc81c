/** What the benchmarks on traces share. */
import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { defaultSpec } from '../src/simulator/contenders.ts';
import { DemandCurve } from '../src/simulator/demand-curve.ts';
import type { Policy } from '../src/simulator/policy.ts';
import { run, type Scenario } from '../src/simulator/run.ts';
import type { Scores } from '../src/simulator/scores.ts';
import { highestWithinBudget, type Outcome } from '../src/simulator/search.ts';
import { generateTrace } from '../src/traces/generate.ts';
import { readTrace } from '../src/traces/read.ts';
import { peakOf, type Trace } from '../src/traces/trace.ts';

export const MAX_UNSERVED = 0.002;
export const SPEC = defaultSpec();
export const SHARED_OPTIONS = {
  interpolation: { type: 'string', default: 'linear' },
  seed: { type: 'string', default: '1' },
} as const;

/** Past 1, since a policy that rounds up or adds spare pods can meet the budget there. */
const LOADS = Array.from({ length: 1500 }, (_, step) => (step + 1) / 1000);
const SHAPES = [
  { name: 'smooth', days: 7, wander: 0.02, surgesPerDay: 0 },
  { name: 'surging', days: 7, wander: 0.05, surgesPerDay: 3 },
  { name: 'noisy', days: 7, wander: 0.4, surgesPerDay: 0 },
];

/** Each path is a trace or a folder of them. */
export async function tracesAt(paths: readonly string[]): Promise<Trace[]> {
  if (paths.length === 0) {
    console.log('No folder was given, so these traces are generated. They say little about real traffic.');
    return SHAPES.map((shape) => generateTrace(shape));
  }
  const files = paths.flatMap((path) => {
    if (!statSync(path).isDirectory()) return [path];
    const names = readdirSync(path).filter((name) => /\.(csv|tsv|json)$/.test(name));
    if (names.length === 0) throw new Error(`${path} has no .csv, .tsv or .json file.`);
    return names.sort().map((name) => join(path, name));
  });
  return Promise.all(files.map((file) => readTrace(file, process.stdin, {})));
}

/** The trace, scaled so that its peak needs this many pods at the default desired load. */
export function scaled(trace: Trace, peakReplicas: number, interpolation: string): DemandCurve {
  if (interpolation !== 'linear' && interpolation !== 'hold') throw new Error('--interpolation is linear or hold.');
  return new DemandCurve(trace, peakOf(trace) / (peakReplicas * SPEC.desiredLoad), interpolation);
}

/** The policy at the highest load that meets the budget, found with hindsight. */
export function atBestLoad(
  scenario: Scenario,
  policyAt: (load: number) => Policy,
  near?: Outcome,
): Outcome | undefined {
  return highestWithinBudget(LOADS, MAX_UNSERVED, (load) => run(scenario, policyAt(load)), near?.desiredLoad);
}

/**
 * "pod-hours / pod starts", each as the geometric mean of the pairs' ratios. It is NaN where a policy meets the budget
 * at no load, so that no mean can hide that.
 */
export function costCell(pairs: readonly (readonly [ours?: Scores, baseline?: Scores])[]): string {
  const mean = (score: keyof Scores): number => {
    const logs = pairs.map(([ours, baseline]) => Math.log((ours?.[score] ?? NaN) / (baseline?.[score] ?? NaN)));
    return Math.exp(logs.reduce((sum, log) => sum + log) / pairs.length);
  };
  return `${mean('podHours').toFixed(3)} / ${mean('podStarts').toFixed(2)}`;
}
