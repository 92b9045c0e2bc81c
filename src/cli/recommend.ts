import type { Command } from 'commander';
import { fraction, outputOption } from './arguments.ts';
import type { Io } from './io.ts';
import { addSimulationOptions, within, type SimulationFlags } from './simulation-options.ts';

export interface RecommendFlags extends SimulationFlags {
  readonly maxUnserved: number;
  readonly output: string;
}

const EXAMPLE = 'depas recommend --trace requests.csv --capacity 50 --scaler hpa.yaml --max-unserved 0.2%';

export function addRecommend(program: Command, io: Io): void {
  const command = program
    .command('recommend')
    .description('find the cheapest settings that keep unserved demand within a budget, and print the manifest');
  const share = within(fraction, 0, 0.999, 'Write a share under 1, such as 0.002 or 0.2%.');
  addSimulationOptions(command)
    .requiredOption('--max-unserved <share>', 'the share of demand that may find no capacity', share)
    .addOption(outputOption(['yaml', 'json']))
    .addHelpText('after', `\nExample:\n  ${EXAMPLE}`)
    .action(async (flags: RecommendFlags) => {
      const { advise } = await import('./simulation-actions.ts');
      await advise(flags, io);
    });
}
