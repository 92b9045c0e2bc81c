import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Sandbox } from '../sandbox.ts';
import { repositoryPath } from '../repository.ts';
import type { Demo } from './demo.ts';

const MAX_DEMAND_CORES = 10_000;

const quoted = (word: string): string => `'${word.replaceAll("'", `'\\''`)}'`;

/** A folder with kubectl and its depas plugin. kubectl keeps its cache there, not in the user's home. */
function installCommands({ workspace, controlPlane }: Sandbox): string {
  const folder = dirname(workspace.path('kubectl'));
  const commands = {
    kubectl: ['env', `KUBECACHEDIR=${join(folder, 'cache')}`, controlPlane.binary, 'kubectl'],
    'kubectl-depas': [process.execPath, repositoryPath('dist/depas.js')],
  };
  for (const [name, words] of Object.entries(commands)) {
    writeFileSync(join(folder, name), `#!/bin/sh\nexec ${words.map(quoted).join(' ')} "$@"\n`, { mode: 0o700 });
  }
  return folder;
}

/** Hands the cluster to the user, until Ctrl-C. */
export async function keep(sandbox: Sandbox, demo: Demo, write: (text: string) => void): Promise<void> {
  const interrupted = once(process, 'SIGINT');
  write(`
The cluster stays up until Ctrl-C. In another terminal:

  export KUBECONFIG=${quoted(sandbox.kubeconfig)}
  export PATH=${quoted(installCommands(sandbox))}:"$PATH"
  kubectl get depas
  kubectl depas explain web

To move the demand, type a number of cores here and press Enter.
`);
  const lines = createInterface({ input: process.stdin }).on('line', (line) => {
    const cores = line.trim() === '' ? NaN : Number(line);
    if (cores >= 0 && cores <= MAX_DEMAND_CORES) demo.setDemand(cores);
    else write(`Type a number of cores from 0 to ${MAX_DEMAND_CORES}, such as 100.\n`);
  });
  await interrupted;
  lines.close();
}
