import type { Command } from 'commander';
import { outputOption } from './output.ts';
import { addConnectionOptions, connect, namespaceName, type ConnectionFlags } from './connection.ts';
import type { Io } from './io.ts';

interface Flags extends ConnectionFlags {
  namespace?: string;
  output: string;
}

export function addExplain(program: Command, io: Io): void {
  addConnectionOptions(program.command('explain'))
    .description('say in plain words what a DepasScaler sees, what it did, and what holds it back')
    .argument('<name>', "the DepasScaler's name")
    .option('-n, --namespace <name>', "default: the kubeconfig's", namespaceName)
    .addOption(outputOption(['text', 'json']))
    .addHelpText('after', '\nExample:\n  kubectl depas explain web -n shop')
    .action(async (name: string, flags: Flags) => {
      const { fetchScaler } = await import('../explain/fetch-scaler.ts');
      const { explain } = await import('../explain/explanation.ts');
      const { formatExplanation } = await import('../explain/format.ts');
      const connection = await connect(flags);
      const explanation = explain(
        await fetchScaler(connection, flags.namespace ?? connection.namespace, name),
        Date.now(),
      );
      io.stdout.write(
        flags.output === 'json' ? `${JSON.stringify(explanation, null, 2)}\n` : formatExplanation(explanation),
      );
    });
}
