/**
 * `npm run bench -- traces [PATH]... [--peaks 20,200] [--policies depas,headroom] [--interpolation hold] [--seed K]`:
 * what each policy costs at equal unserved demand, with a fixed target.
 */
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { formatTable } from '../src/cli/table.ts';
import { depasPolicy, paperPolicy } from '../src/simulator/depas-policy.ts';
import { hpaPolicy } from '../src/simulator/hpa/policy.ts';
import { defaultHpa, withScaleDownWindow } from '../src/simulator/hpa/settings.ts';
import { DEFAULT_MODEL } from '../src/simulator/model.ts';
import type { Policy } from '../src/simulator/policy.ts';
import type { Scenario } from '../src/simulator/run.ts';
import type { Outcome } from '../src/simulator/search.ts';
import { atBestLoad, costCell, MAX_UNSERVED, scaled, SHARED_OPTIONS, SPEC, tracesAt } from './trace-runs.ts';

const HPA = defaultHpa(SPEC);
const BASELINE = 'HPA';
const POLICIES: Record<string, (desiredLoad: number) => Policy> = {
  [BASELINE]: (desiredLoad) => hpaPolicy({ ...HPA, desiredLoad }),
  'HPA-2%': (desiredLoad) => hpaPolicy({ ...HPA, desiredLoad, tolerance: { up: 0.02, down: 0.02 } }),
  // Headroom keeps spare pods after a rise. An HPA can do something like it with a longer window.
  'HPA-20min': (desiredLoad) => hpaPolicy({ ...withScaleDownWindow(HPA, 1200), desiredLoad }),
  paper: (desiredLoad) => paperPolicy({ ...SPEC, desiredLoad }),
  depas: (desiredLoad) => depasPolicy({ ...SPEC, desiredLoad }),
  headroom: (desiredLoad) => depasPolicy({ ...SPEC, desiredLoad, headroom: 'Auto' }),
};

type Outcomes = Map<string, Outcome | undefined>;

function outcomesOn(scenario: Scenario): Outcomes {
  const outcomes: Outcomes = new Map();
  for (const [name, policyAt] of chosen) outcomes.set(name, atBestLoad(scenario, policyAt, outcomes.get(BASELINE)));
  return outcomes;
}

function cells(group: readonly Outcomes[]): string[] {
  return chosen.map(([name]) => {
    const load = group.length === 1 ? ` at ${group[0]?.get(name)?.desiredLoad ?? 'no load'}` : '';
    return costCell(group.map((outcomes) => [outcomes.get(name)?.scores, outcomes.get(BASELINE)?.scores])) + load;
  });
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ...SHARED_OPTIONS,
    peaks: { type: 'string', default: '20,200,2000' },
    policies: { type: 'string', default: Object.keys(POLICIES).join() },
  },
});
const chosen = Object.entries(POLICIES).filter(([name]) => [BASELINE, ...options.policies.split(',')].includes(name));

const traces = await tracesAt(positionals);
console.log(`Pod-hours / pod starts against the HPA, at the highest load that leaves ${MAX_UNSERVED * 100}% unserved.`);
for (const peak of options.peaks.split(',').map(Number)) {
  const results = traces.map((trace) => {
    const demand = scaled(trace, peak, options.interpolation);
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
