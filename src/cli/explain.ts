/** The commands that look at and steer the DepasScalers of a cluster. */
import type { Command } from 'commander';
import type { StoredScaler } from '../api/scaler.ts';
import type { Cluster } from '../explain/cluster.ts';
import type { Explanation } from '../explain/explanation.ts';
import { InputError } from '../input-error.ts';
import { addConnectionOptions, connect, namespaceName, type ConnectionFlags } from './connection.ts';
import type { Io } from './io.ts';
import { formatData, outputOption } from './output.ts';
import { formatTable } from './table.ts';

const NAME_HELP = "a DepasScaler's name, or its target, such as deploy/web";

export interface ScalerFlags extends ConnectionFlags {
  namespace?: string;
}

interface ExplainFlags extends ScalerFlags {
  allNamespaces?: true;
  output: string;
}

function addScalerCommand(program: Command, name: string): Command {
  return addConnectionOptions(program.command(name)).option(
    '-n, --namespace <name>',
    "default: the kubeconfig's",
    namespaceName,
  );
}

export async function withCluster<T>(
  flags: ScalerFlags,
  use: (cluster: Cluster, namespace: string) => Promise<T>,
): Promise<T> {
  const { Cluster } = await import('../explain/cluster.ts');
  const connection = await connect(flags);
  const cluster = new Cluster(connection);
  try {
    return await use(cluster, flags.namespace ?? connection.namespace);
  } finally {
    cluster.close();
  }
}

export function addExplain(program: Command, io: Io): void {
  addScalerCommand(program, 'explain')
    .description('say in plain words what a DepasScaler sees, what it did, and what holds it back')
    .argument('[scaler]', `${NAME_HELP} (default: one line for each scaler, problems first)`)
    .option('-A, --all-namespaces', 'list the scalers of all namespaces')
    .addOption(outputOption(['text', 'json', 'yaml']))
    .addHelpText('after', '\nExamples:\n  kubectl depas explain -A\n  kubectl depas explain deploy/web -n shop')
    .action(async (reference: string | undefined, flags: ExplainFlags) => {
      if (reference !== undefined && flags.allNamespaces) {
        throw new InputError('Give a name or -A, not both. A name needs its namespace: -n NAMESPACE.');
      }
      await withCluster(flags, async (cluster, namespace) =>
        reference === undefined
          ? explainAll(cluster, flags.allNamespaces ? undefined : namespace, flags.output, io)
          : explainOne(cluster, await cluster.find(namespace, reference), flags.output, io),
      );
    });
}

async function explainOne(cluster: Cluster, scaler: StoredScaler, output: string, io: Io): Promise<void> {
  const { explain } = await import('../explain/explanation.ts');
  const { formatExplanation } = await import('../explain/format.ts');
  const explanation = explain(scaler, Date.now(), await cluster.liveTarget(scaler));
  io.stdout.write(output === 'text' ? formatExplanation(explanation) : await formatData(explanation, output));
}

async function explainAll(cluster: Cluster, namespace: string | undefined, output: string, io: Io): Promise<void> {
  const { explain } = await import('../explain/explanation.ts');
  const { overviewOf } = await import('../explain/format.ts');
  const isFine = ({ problems }: Explanation): number => Number(problems.length === 0);
  const all = (await cluster.list(namespace))
    .map((scaler) => explain(scaler, Date.now()))
    .sort((a, b) => isFine(a) - isFine(b));
  if (output !== 'text') io.stdout.write(await formatData(all, output));
  else if (all.length > 0) io.stdout.write(formatTable(overviewOf(all)));
  else
    io.stderr.write(`There are no DepasScalers${namespace === undefined ? '' : ` in the namespace "${namespace}"`}.\n`);
}

export function addPauseAndResume(program: Command, io: Io): void {
  const commands = [
    ['pause', true, 'keep a DepasScaler from changing its target, which stays at its count'],
    ['resume', false, 'let a paused DepasScaler change its target again'],
  ] as const;
  for (const [verb, paused, description] of commands) {
    addScalerCommand(program, verb)
      .description(description)
      .argument('<scaler>', NAME_HELP)
      .addHelpText('after', `\nExample:\n  kubectl depas ${verb} web -n shop`)
      .action((reference: string, flags: ScalerFlags) =>
        withCluster(flags, async (cluster, namespace) => {
          const scaler = await cluster.find(namespace, reference);
          const changed = await cluster.setPaused(scaler, paused);
          const result = changed ? `${verb}d` : paused ? 'is already paused' : 'is not paused';
          io.stdout.write(`depasscaler.depas.io/${scaler.metadata.name} ${result}\n`);
        }),
      );
  }
}
