/**
 * `npm run bench -- traces [FOLDER] [--peaks 20,200] [--policies depas,headroom] [--interpolation hold] [--seed K]`:
 * what each policy costs at equal unserved demand, on every trace in a folder.
 */
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { parseArgs } from 'node:util';
import { formatTable } from '../src/cli/table.ts';
import { defaultSpec } from '../src/simulator/contenders.ts';
import { DemandCurve } from '../src/simulator/demand-curve.ts';
import { depasPolicy, paperPolicy } from '../src/simulator/depas-policy.ts';
import { hpaPolicy } from '../src/simulator/hpa/policy.ts';
import { DEFAULT_HPA_BEHAVIOR, defaultHpa } from '../src/simulator/hpa/settings.ts';
import { DEFAULT_MODEL } from '../src/simulator/model.ts';
import type { Policy } from '../src/simulator/policy.ts';
import { run, type Scenario } from '../src/simulator/run.ts';
import { highestWithinBudget, type Outcome } from '../src/simulator/search.ts';
import { generateTrace } from '../src/traces/generate.ts';
import { readTrace } from '../src/traces/read.ts';
import { peakOf, type Trace } from '../src/traces/trace.ts';

const MAX_UNSERVED = 0.002;
/** Past 1, since a policy that rounds up or adds spare pods can meet the budget there. */
const LOADS = Array.from({ length: 1500 }, (_, step) => (step + 1) / 1000);
const SHAPES = [
  { name: 'smooth', days: 7, wander: 0.02, surgesPerDay: 0 },
  { name: 'surging', days: 7, wander: 0.05, surgesPerDay: 3 },
  { name: 'noisy', days: 7, wander: 0.4, surgesPerDay: 0 },
];

const spec = defaultSpec();
/** Headroom keeps spare pods after a rise. An HPA can do something like it with a longer window. */
const SLOW_TO_SHRINK = {
  ...DEFAULT_HPA_BEHAVIOR,
  scaleDown: { ...DEFAULT_HPA_BEHAVIOR.scaleDown, stabilizationWindowSeconds: 1200 },
};
const BASELINE = 'HPA';
const POLICIES: Record<string, (desiredLoad: number) => Policy> = {
  [BASELINE]: (desiredLoad) => hpaPolicy({ ...defaultHpa(spec), desiredLoad }),
  'HPA-2%': (desiredLoad) => hpaPolicy({ ...defaultHpa(spec), desiredLoad, tolerance: { up: 0.02, down: 0.02 } }),
  'HPA-20min': (desiredLoad) => hpaPolicy({ ...defaultHpa(spec), desiredLoad, behavior: SLOW_TO_SHRINK }),
  paper: (desiredLoad) => paperPolicy({ ...spec, desiredLoad }),
  depas: (desiredLoad) => depasPolicy({ ...spec, desiredLoad }),
  headroom: (desiredLoad) => depasPolicy({ ...spec, desiredLoad, headroom: 'Auto' }),
};

async function tracesIn(folder: string | undefined): Promise<Trace[]> {
  if (folder === undefined) {
    console.log('No folder was given, so these traces are generated. They say little about real traffic.');
    return SHAPES.map((shape) => generateTrace(shape));
  }
  const files = readdirSync(folder).filter((file) => /\.(csv|tsv|json)$/.test(file));
  if (files.length === 0) throw new Error(`${folder} has no .csv, .tsv or .json file.`);
  return Promise.all(files.sort().map((file) => readTrace(join(folder, file), process.stdin, {})));
}

function outcomesOn(scenario: Scenario): Map<string, Outcome | undefined> {
  const outcomes = new Map<string, Outcome | undefined>();
  for (const [name, policyAt] of chosen) {
    const guess = outcomes.get(BASELINE)?.desiredLoad;
    outcomes.set(
      name,
      highestWithinBudget(LOADS, MAX_UNSERVED, (load) => run(scenario, policyAt(load)), guess),
    );
  }
  return outcomes;
}

/** NaN where a policy meets the budget at no load, so that no mean can hide it. */
function ratio(outcomes: Map<string, Outcome | undefined>, name: string, score: 'podHours' | 'podStarts'): number {
  return (outcomes.get(name)?.scores[score] ?? NaN) / (outcomes.get(BASELINE)?.scores[score] ?? NaN);
}

function cells(group: readonly Map<string, Outcome | undefined>[]): string[] {
  const mean = (name: string, score: 'podHours' | 'podStarts'): number =>
    Math.exp(group.reduce((sum, outcomes) => sum + Math.log(ratio(outcomes, name, score)), 0) / group.length);
  return chosen.map(([name]) => {
    const load = group.length === 1 ? ` at ${group[0]?.get(name)?.desiredLoad ?? 'no load'}` : '';
    return `${mean(name, 'podHours').toFixed(3)} / ${mean(name, 'podStarts').toFixed(2)}${load}`;
  });
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    peaks: { type: 'string', default: '20,200,2000' },
    policies: { type: 'string', default: Object.keys(POLICIES).join() },
    interpolation: { type: 'string', default: 'linear' },
    seed: { type: 'string', default: '1' },
  },
});
const { interpolation } = options;
if (interpolation !== 'linear' && interpolation !== 'hold') throw new Error('--interpolation is linear or hold.');
const chosen = Object.entries(POLICIES).filter(([name]) => [BASELINE, ...options.policies.split(',')].includes(name));

const traces = await tracesIn(positionals[0]);
console.log(`Pod-hours / pod starts against the HPA, at the highest load that leaves ${MAX_UNSERVED * 100}% unserved.`);
for (const peak of options.peaks.split(',').map(Number)) {
  const results = traces.map((trace) => {
    const demand = new DemandCurve(trace, peakOf(trace) / (peak * spec.desiredLoad), interpolation);
    const outcomes = outcomesOn({ demand, model: DEFAULT_MODEL, seed: Number(options.seed) });
    const name = basename(trace.name);
    // A large fleet takes minutes, so each row also shows as it comes.
    console.error([`${name} at ${peak}`, ...cells([outcomes])].join(' | '));
    return { name, outcomes };
  });
  const rows = [
    [`Peak of ${peak}`, ...chosen.map(([name]) => name)],
    ...results.map(({ name, outcomes }) => [name, ...cells([outcomes])]),
    ['geometric mean', ...cells(results.map(({ outcomes }) => outcomes))],
  ];
  console.log(`\n${formatTable(rows).trimEnd()}`);
}
