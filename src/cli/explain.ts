import type { Command } from 'commander';
import type { Io } from './io.ts';

export function addExplain(program: Command, io: Io): void {
  program.command('explain', { hidden: true }).action(() => {
    io.stderr.write('explain is not built yet\n');
    throw new Error('not built');
  });
}
