import type { Command } from 'commander';
import type { Io } from './io.ts';

export function addSimulate(program: Command, io: Io): void {
  program.command('simulate', { hidden: true }).action(() => {
    io.stderr.write('simulate is not built yet\n');
    throw new Error('not built');
  });
}
