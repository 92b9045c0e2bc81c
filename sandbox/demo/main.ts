import { Command } from 'commander';
import { messageOf } from '../../src/message-of.ts';
import { compile } from '../compile.ts';
import { startSandbox } from '../sandbox.ts';
import { startDemo } from './demo.ts';
import { keep } from './keep.ts';
import { STEPS } from './steps.ts';

const POD_START_SECONDS = 2;
const LEGEND = `
LOAD is the measured demand over the replicas, of one core each. BAND is the desired load ± δ. Inside it
nothing changes; outside it each pod draws whether to leave or to add pods. δ comes from the Chernoff bound
once the fleet is large enough, and until then is MaxDelta, the HPA's tolerance. DRAWS are Independent coins
where those land in the band surely enough, and otherwise Coordinated, with a total within one pod of the need.
`;

const write = (text: string): void => void process.stdout.write(text);

async function main(options: { keep?: boolean }): Promise<void> {
  await compile('control-plane');
  write('Starting a real Kubernetes control plane on loopback, with pretend pods and a scripted load...\n');
  const sandbox = await startSandbox({ pods: { state: 'Ready', afterSeconds: POD_START_SECONDS } });
  try {
    const demo = await startDemo(sandbox, write);
    write(LEGEND);
    for (const step of STEPS) await demo.play(step);
    await demo.showKubectl('get', 'depas');
    write('\nThe fleet followed every step.\n');
    if (options.keep) await keep(sandbox, demo, write);
    else write('To try it yourself with kubectl, run `npm run demo -- --keep`.\n');
  } finally {
    await sandbox.stop();
  }
}

try {
  await new Command('npm run demo --')
    .description('Scale a pretend fleet on a local control plane, and show each decision.')
    .option('--keep', 'stay up afterwards, and print how to use kubectl on the cluster')
    .action(main)
    .parseAsync();
} catch (error) {
  process.stderr.write(`The demo failed: ${messageOf(error)}\n`);
  process.exitCode = 1;
}
