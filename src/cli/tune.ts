import type { Command } from 'commander';
import type { Io } from './io.ts';

export function addTune(program: Command, io: Io): void {
  program.command('tune', { hidden: true }).action(() => {
    io.stderr.write('tune is not built yet\n');
    throw new Error('not built');
  });
}
