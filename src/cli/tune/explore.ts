import type { Command } from 'commander';
import type { Io } from '../io.ts';

export function addExplore(tune: Command, io: Io): void {
  tune
    .command('explore')
    .description('write a page that runs the tuner in a browser, offline, with charts and a manifest')
    .requiredOption('--html <file>', 'where to write the page')
    .addHelpText('after', '\nExample:\n  depas tune explore --html tuner.html')
    .action(async ({ html }: { html: string }) => {
      const { writePage } = await import('../../html/page.ts');
      const { explorePage } = await import('../../html/explore.ts');
      await writePage(html, explorePage());
      io.stderr.write(`Wrote ${html}. Open it in a browser.\n`);
    });
}
