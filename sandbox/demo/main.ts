import { Command } from 'commander';
import { messageOf } from '../../src/message-of.ts';
import { Board } from './board.ts';
import { openEmbedded } from './embedded.ts';
import { play } from './script.ts';

const board = new Board((text) => void process.stdout.write(text));

async function playEmbedded(): Promise<void> {
  board.say(
    'This is the real depas operator, as built. The rest is pretend: a small API server inside this process stands ' +
      'in for Kubernetes, its pods start at once, and a script sets their load.',
  );
  const cluster = openEmbedded();
  await play(cluster, board).finally(() => cluster.stop());
  board.write(`
  npm run demo -- --real    the same on a real control plane, beside the real HPA (needs micromamba, conda or Go)
  npm run demo -- --keep    that, and then the cluster stays up for you, with kubectl and helm
`);
}

async function playReal(stayUp: boolean): Promise<void> {
  board.say(
    'This is the real depas operator, with only its own roles, on a real Kubernetes control plane on loopback. The ' +
      'pods are pretend: they start at once and look an hour old, and a script sets their load.',
  );
  const [{ RealCluster }, { keep }] = await Promise.all([import('./real.ts'), import('./keep.ts')]);
  const cluster = await RealCluster.open();
  try {
    await play(cluster, board);
    board.write(`\n$ kubectl get depas\n${(await cluster.sandbox.kubectl(['get', 'depas'])).stdout}`);
    if (stayUp) await keep(cluster, board);
    else board.say('To try it yourself with kubectl, run `npm run demo -- --keep`.');
  } finally {
    await cluster.stop();
  }
}

try {
  await new Command('npm run demo --')
    .description('Run the operator on a pretend fleet, and show each decision.')
    .option('--real', 'use a real control plane, which is installed or compiled on first use')
    .option('--keep', 'the same, and stay up afterwards for kubectl and helm')
    .action(({ real, keep = false }: { real?: boolean; keep?: boolean }) =>
      real || keep ? playReal(keep) : playEmbedded(),
    )
    .parseAsync();
} catch (error) {
  process.stderr.write(`The demo failed: ${messageOf(error)}\n`);
  process.exitCode = 1;
}
