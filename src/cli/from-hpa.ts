import type { Command } from 'commander';
import type { Io } from './io.ts';

export function addFromHpa(program: Command, io: Io): void {
  program.command('from-hpa', { hidden: true }).action(() => {
    io.stderr.write('from-hpa is not built yet\n');
    throw new Error('not built');
  });
}
