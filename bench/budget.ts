/**
 * `npm run bench -- budget [PATH]... [--peaks 20,200] [--startup-seconds 300] [--interpolation hold] [--tuned]
 * [--saturation 1.25] [--seed K]`: what a budget costs with no hindsight, against the HPA at the target that hindsight shows to be best.
 */
import { basename } from 'node:path';
import { parseArgs } from 'node:util';
import { formatTable } from '../src/cli/table.ts';
import { DAY_MS } from '../src/decision/target/forecast.ts';
import { depasPolicy } from '../src/simulator/depas-policy.ts';
import { hpaPolicy } from '../src/simulator/hpa/policy.ts';
import { defaultHpa, withScaleDownWindow } from '../src/simulator/hpa/settings.ts';
import { DEFAULT_MODEL } from '../src/simulator/model.ts';
import { run, type Scenario } from '../src/simulator/run.ts';
import type { Scores } from '../src/simulator/scores.ts';
import type { Outcome } from '../src/simulator/search.ts';
import { atBestLoad, costCell, MAX_UNSERVED, scaled, SHARED_OPTIONS, SPEC, tracesAt } from './trace-runs.ts';

const WINDOWS_SECONDS = [60, 300, 1200, 3600];
const TOLERANCES = [0.02, 0.1];

interface Result {
  readonly budget: Scores;
  readonly hpa?: Outcome;
  readonly tuned?: Outcome & { readonly settings: string };
}

/** The cheapest HPA of all windows and tolerances, each at its own best target. */
function tunedHpa(scenario: Scenario, near?: Outcome): Result['tuned'] {
  const outcomes = WINDOWS_SECONDS.flatMap((seconds) =>
    TOLERANCES.flatMap((tolerance) => {
      const hpa = { ...withScaleDownWindow(defaultHpa(SPEC), seconds), tolerance: { up: tolerance, down: tolerance } };
      const outcome = atBestLoad(scenario, (desiredLoad) => hpaPolicy({ ...hpa, desiredLoad }), near);
      return outcome ? [{ ...outcome, settings: `${seconds} s, ${100 * tolerance}%` }] : [];
    }),
  );
  return outcomes.toSorted((a, b) => a.scores.podHours - b.scores.podHours)[0];
}

function resultOn(scenario: Scenario): Result {
  const budget = run(scenario, depasPolicy({ ...SPEC, budget: { maxUnserved: MAX_UNSERVED, maxLoad: 1 } }));
  const hpa = atBestLoad(scenario, (desiredLoad) => hpaPolicy({ ...defaultHpa(SPEC), desiredLoad }));
  return { budget, hpa, tuned: options.tuned ? tunedHpa(scenario, hpa) : undefined };
}

function cells(group: readonly Result[]): string[] {
  const only = group.length === 1 ? group[0] : undefined;
  const tuned = costCell(group.map(({ tuned, hpa }) => [tuned?.scores, hpa?.scores]));
  return [
    String(only?.hpa?.desiredLoad ?? ''),
    costCell(group.map(({ budget, hpa }) => [budget, hpa?.scores])),
    Math.max(...group.map(({ budget }) => budget.unservedShare / MAX_UNSERVED)).toFixed(2),
    ...(options.tuned ? [tuned, only?.tuned?.settings ?? ''] : []),
  ];
}

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    ...SHARED_OPTIONS,
    peaks: { type: 'string', default: '200' },
    'startup-seconds': { type: 'string', default: String(DEFAULT_MODEL.startupSeconds) },
    saturation: { type: 'string' },
    tuned: { type: 'boolean', default: false },
  },
});
const saturation = options.saturation === undefined ? undefined : Number(options.saturation);
const model = { ...DEFAULT_MODEL, startupSeconds: Number(options['startup-seconds']), saturation, maxLoad: 1 };
const traces = await tracesAt(positionals);
const short = traces.find(({ timesMs }) => (timesMs.at(-1) ?? 0) - (timesMs[0] ?? 0) <= DAY_MS);
if (short) throw new Error(`${short.name} has no second day to score.`);

console.log(
  `Pod-hours / pod starts from the second day, against the best HPA that leaves ${MAX_UNSERVED * 100}% unserved.`,
);
for (const peak of options.peaks.split(',').map(Number)) {
  const results = traces.map((trace) => {
    const demand = scaled(trace, peak, options.interpolation);
    const result = resultOn({ demand, model, seed: Number(options.seed), scoreAfterMs: DAY_MS });
    const row = [basename(trace.name), ...cells([result])];
    // A large fleet takes minutes, so each row also shows as it comes.
    console.error(row.join(' | '));
    return { result, row };
  });
  const rows = [
    [`Peak of ${peak}`, "HPA's load", 'Budget', 'Unserved / budget', ...(options.tuned ? ['Tuned HPA', 'with'] : [])],
    ...results.map(({ row }) => row),
    ['geometric mean, and the worst', ...cells(results.map(({ result }) => result))],
  ];
  console.log(`\n${formatTable(rows).trimEnd()}`);
}
