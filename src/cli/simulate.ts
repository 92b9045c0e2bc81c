import type { Command } from 'commander';
import { fraction, wholeNumber } from './arguments.ts';
import { outputOption } from './output.ts';
import type { Io } from './io.ts';
import {
  addSimulationOptions,
  seconds,
  within,
  type RecommendFlags,
  type SimulateFlags,
} from './simulation-options.ts';

const SIMULATE_EXAMPLES = `
Examples:
  depas simulate --html report.html
  depas simulate --trace requests.csv --capacity 50 --scaler hpa.yaml
  depas simulate --trace requests.csv --capacity 50 --max-unserved 0.2% --max-load 0.8 --score-after 1d
  depas simulate --prometheus-url http://localhost:9090 --query 'sum(rate(http_requests_total[1m]))' --capacity 50

With no trace, a generated one is used.`;

const RECOMMEND_EXAMPLE = 'depas recommend --trace requests.csv --capacity 50 --scaler hpa.yaml --max-unserved 0.2%';

export function addSimulate(program: Command, io: Io): void {
  const command = program
    .command('simulate')
    .description("replay a trace of demand under depas, the paper's algorithm and a model of the HPA");
  const share = within(fraction, 1e-6, 0.999, 'Write a share from 0.000001 to 0.999, such as 0.002 or 0.2%.');
  addSimulationOptions(command)
    .option('--max-unserved <share>', 'give depas a budget: the share of demand that may go unserved', share)
    .option('--score-after <duration>', 'leave the start of the trace out of the scores, such as 1d', seconds)
    .option('--headroom', 'give depas "headroom: Auto": spare pods, sized from recent rises in demand')
    .option('--peers <k>', "add the paper's decentralized system, with k neighbours a node", wholeNumber(1, 10_000))
    .option('--runs <n>', 'repeat with the next seeds, and show the mean and the range', wholeNumber(1, 1000), 1)
    .option('--html <file>', 'also write a report with charts')
    .addOption(outputOption(['table', 'json', 'yaml']))
    .addHelpText('after', SIMULATE_EXAMPLES)
    .action(async (flags: SimulateFlags) => {
      const { simulate } = await import('./simulation-actions.ts');
      await simulate(flags, io);
    });
}

export function addRecommend(program: Command, io: Io): void {
  const command = program
    .command('recommend')
    .description('find the cheapest settings that keep unserved demand within a budget, and print the manifest');
  const share = within(fraction, 0, 0.999, 'Write a share under 1, such as 0.002 or 0.2%.');
  addSimulationOptions(command)
    .requiredOption('--max-unserved <share>', 'the share of demand that may find no capacity', share)
    .addOption(outputOption(['yaml', 'json']))
    .addHelpText('after', `\nExample:\n  ${RECOMMEND_EXAMPLE}`)
    .action(async (flags: RecommendFlags) => {
      const { advise } = await import('./simulation-actions.ts');
      await advise(flags, io);
    });
}
