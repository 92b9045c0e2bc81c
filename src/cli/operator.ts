import type { Command } from 'commander';
import type { Io } from './io.ts';

export function addOperator(program: Command, io: Io): void {
  program.command('operator', { hidden: true }).action(() => {
    io.stderr.write('operator is not built yet\n');
    throw new Error('not built');
  });
}
