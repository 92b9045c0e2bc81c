import type { Command } from 'commander';
import type { Io } from './io.ts';

export function addRecommend(program: Command, io: Io): void {
  program.command('recommend', { hidden: true }).action(() => {
    io.stderr.write('recommend is not built yet\n');
    throw new Error('not built');
  });
}
