/** Runs the same workloads under the real HPA controller and under depas. docs/benchmarks.md has the method. */
import { execFileSync } from 'node:child_process';
import { availableParallelism, cpus } from 'node:os';
import { Command } from 'commander';
import { wholeNumber } from '../src/cli/arguments.ts';
import { messageOf } from '../src/message-of.ts';
import { measure, type Run } from './cluster/measure.ts';
import { openReplay } from './cluster/replay-stage.ts';
import { formatRuns } from './cluster/report.ts';
import { openSandbox } from './cluster/sandbox-stage.ts';
import { PERIOD_SECONDS, SCENARIOS, type Scenario } from './cluster/scenarios.ts';
import { formatTargets } from './cluster/targets.ts';

const names = SCENARIOS.map(({ name }) => name).join(', ');
// Typed, so that the compiler knows that `error` does not return.
const program: Command = new Command('npm run bench -- cluster')
  .argument('[scenario...]', `any of ${names} (default: all)`)
  .option('--depas-only', 'leave out the HPA')
  .option('--periods <count>', 'how many periods each steady window lasts', wholeNumber(1, 10_000), 3)
  .option('--node <program>', 'the Node that runs depas', process.execPath)
  .parse();
const flags = program.opts<{ depasOnly?: boolean; periods: number; node: string }>();
const chosen = program.args.map(
  (wanted) =>
    SCENARIOS.find(({ name }) => name === wanted) ??
    program.error(`There is no scenario "${wanted}". Choose from: ${names}.`, { exitCode: 2 }),
);

const runs: Run[] = [];

async function play(scenario: Scenario): Promise<void> {
  const stage = await (scenario.server === 'sandbox' ? openSandbox : openReplay)(scenario, flags.node);
  try {
    for (const autoscaler of flags.depasOnly ? (['depas'] as const) : scenario.autoscalers) {
      await attempt(`${scenario.name} under ${autoscaler}`, async () => {
        const run = await measure(stage, scenario, autoscaler, flags.periods * PERIOD_SECONDS);
        runs.push(run);
        console.error(formatRuns([run]));
      });
    }
  } finally {
    await stage.close();
  }
}

/** The whole takes half an hour, so a part that fails does not end it. */
async function attempt(what: string, action: () => Promise<void>): Promise<void> {
  console.error(`${new Date().toISOString().slice(11, 19)} ${what}`);
  await action().catch((error: unknown) => {
    console.error(`${what} failed: ${messageOf(error)}`);
    process.exitCode = 1;
  });
}

for (const scenario of chosen.length > 0 ? chosen : SCENARIOS) await attempt(scenario.name, () => play(scenario));

const release = execFileSync(flags.node, ['--version'], { encoding: 'utf8' }).trim();
console.log(`${availableParallelism()} cores of ${cpus()[0]?.model ?? 'an unknown processor'}, Node ${release}\n`);
console.log(formatRuns(runs));
console.log(formatTargets(runs));
