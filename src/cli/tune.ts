import type { Command } from 'commander';
import type { Io } from './io.ts';
import { addCorrectness } from './tune/correctness.ts';
import { addMinDelta } from './tune/min-delta.ts';
import { addMinN } from './tune/min-n.ts';

export function addTune(program: Command, io: Io): void {
  const tune = program
    .command('tune')
    .description('find the band or the fleet size that a correctness probability needs')
    .addHelpText('after', '\nExample:\n  depas tune min-delta --replicas 100 --desired-load 80% --probability 99%');
  for (const add of [addMinDelta, addMinN, addCorrectness, addExplore]) add(tune, io);
}

function addExplore(tune: Command, io: Io): void {
  tune
    .command('explore')
    .description('write a page that runs the tuner in a browser, offline, with charts and a manifest')
    .requiredOption('--html <file>', 'where to write the page')
    .addHelpText('after', '\nExample:\n  depas tune explore --html tuner.html')
    .action(async ({ html }: { html: string }) => {
      const { writePage } = await import('../html/page.ts');
      const { explorePage } = await import('../html/explore.ts');
      await writePage(html, explorePage());
      io.stderr.write(`Wrote ${html}. Open it in a browser.\n`);
    });
}
