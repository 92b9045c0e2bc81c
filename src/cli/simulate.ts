import type { Command } from 'commander';
import { outputOption, wholeNumber } from './arguments.ts';
import type { Io } from './io.ts';
import { addSimulationOptions, type SimulationFlags } from './simulation-options.ts';

export interface SimulateFlags extends SimulationFlags {
  readonly headroom?: true;
  readonly runs: number;
  readonly html?: string;
  readonly output: string;
}

const EXAMPLES = `
Examples:
  depas simulate --html report.html
  depas simulate --trace requests.csv --capacity 50 --scaler hpa.yaml
  depas simulate --prometheus-url http://localhost:9090 --query 'sum(rate(http_requests_total[1m]))' --capacity 50

With no trace, a generated one is used.`;

export function addSimulate(program: Command, io: Io): void {
  const command = program
    .command('simulate')
    .description("replay a trace of demand under depas, the paper's algorithm and a model of the HPA");
  addSimulationOptions(command)
    .option('--headroom', 'give depas "headroom: Auto": spare pods, sized from recent rises in demand')
    .option('--runs <n>', 'repeat with the next seeds, and show the mean and the range', wholeNumber(1, 1000), 1)
    .option('--html <file>', 'also write a report with charts')
    .addOption(outputOption(['table', 'json']))
    .addHelpText('after', EXAMPLES)
    .action(async (flags: SimulateFlags) => {
      const { simulate } = await import('./simulation-actions.ts');
      await simulate(flags, io);
    });
}
