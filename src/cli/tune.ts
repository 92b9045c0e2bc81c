import type { Command } from 'commander';
import type { Io } from './io.ts';
import { addCorrectness } from './tune/correctness.ts';
import { addExplore } from './tune/explore.ts';
import { addMinDelta } from './tune/min-delta.ts';
import { addMinN } from './tune/min-n.ts';

export function addTune(program: Command, io: Io): void {
  const tune = program
    .command('tune')
    .description('find the band or the fleet size that a correctness probability needs')
    .addHelpText('after', '\nExample:\n  depas tune min-delta --replicas 100 --desired-load 80% --probability 99%');
  for (const add of [addMinDelta, addMinN, addCorrectness, addExplore]) add(tune, io);
}
