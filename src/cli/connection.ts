/** The options of the commands that talk to a cluster. */
import { InvalidArgumentError, type Command } from 'commander';
import { InputError } from '../input-error.ts';
import type { Connection } from '../kube/http/connection.ts';
import { NAMESPACE_NAME } from '../kube/resource.ts';

export interface ConnectionFlags {
  kubeconfig?: string;
  context?: string;
}

export function addConnectionOptions(command: Command): Command {
  return command
    .option('--kubeconfig <file>', "default: $KUBECONFIG, then ~/.kube/config, then the pod's service account")
    .option('--context <name>', "the kubeconfig's context (default: its current one)");
}

export async function connect({ kubeconfig, context }: ConnectionFlags): Promise<Connection> {
  const { ConfigError, loadConnection } = await import('../kube/http/connection.ts');
  try {
    return loadConnection(kubeconfig, context);
  } catch (error) {
    throw error instanceof ConfigError ? new InputError(error.message, { cause: error }) : error;
  }
}

export function namespaceName(text: string): string {
  if (NAMESPACE_NAME.test(text)) return text;
  throw new InvalidArgumentError('Write the name of one namespace: lower-case letters, digits and "-".');
}
