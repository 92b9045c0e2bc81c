/** Runs a kubeconfig's credential plugin, by the protocol of client.authentication.k8s.io. */
import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { isatty } from 'node:tty';
import type { Cluster } from '@kubernetes/client-node/dist/config_types.js';
import { causeOf, fieldsIn } from '../errors.ts';

export interface ExecConfig {
  readonly apiVersion?: string;
  readonly command: string;
  readonly args?: readonly string[] | null;
  readonly env?: readonly { readonly name: string; readonly value: string }[] | null;
  readonly installHint?: string;
  readonly interactiveMode?: 'Never' | 'IfAvailable' | 'Always';
  readonly provideClusterInfo?: boolean;
}

export interface ExecCredential {
  readonly token?: string;
  readonly clientCertificateData?: string;
  readonly clientKeyData?: string;
  readonly expirationTimestamp?: string;
}

/** `pluginConfig` is the cluster's extension for exec plugins. */
export type ExecCluster = Cluster & { readonly pluginConfig?: unknown };

const MAX_OUTPUT_LENGTH = 1024 * 1024;
const MAX_QUOTE_LENGTH = 1000;
const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** The plugin's standard error is passed on as it comes, since a device login prints its code there. */
export async function runPlugin(exec: ExecConfig, cluster: ExecCluster, signal: AbortSignal): Promise<ExecCredential> {
  signal.throwIfAborted();
  const child = start(exec, cluster);
  let stdout = '';
  let stderr = '';
  child.stdout?.setEncoding('utf8').on('data', (text: string) => (stdout = (stdout + text).slice(-MAX_OUTPUT_LENGTH)));
  child.stderr?.setEncoding('utf8').on('data', (text: string) => {
    process.stderr.write(text);
    stderr = (stderr + text).slice(-MAX_QUOTE_LENGTH);
  });
  const passOn = (name: NodeJS.Signals): void => {
    kill(child);
    if (process.listenerCount(name) === 0) process.kill(process.pid, name);
  };
  for (const name of STOP_SIGNALS) process.prependOnceListener(name, passOn);
  try {
    await once(child, 'close', { signal });
  } catch (error) {
    kill(child);
    signal.throwIfAborted();
    throw new Error(`cannot run ${exec.command}: ${causeOf(error)}. ${exec.installHint ?? ''}`, { cause: error });
  } finally {
    for (const name of STOP_SIGNALS) process.off(name, passOn);
  }
  if (child.exitCode !== 0) {
    throw new Error(stderr.trim() || `${exec.command} ended with ${child.exitCode ?? child.signalCode ?? 'an error'}`);
  }
  const credential = Object(fieldsIn(stdout).status) as ExecCredential;
  if (credential.token || (credential.clientCertificateData && credential.clientKeyData)) return credential;
  // The output is not quoted: it may hold a secret.
  throw new Error(`${exec.command} did not print an ExecCredential with a token, or with a certificate and its key`);
}

/** Whether someone may be there to log in. */
export function hasTerminal(): boolean {
  return isatty(0) || isatty(2);
}

function start(exec: ExecConfig, cluster: ExecCluster): ChildProcess {
  const interactive = isatty(0) && exec.interactiveMode !== 'Never';
  if (exec.interactiveMode === 'Always' && !interactive) {
    throw new Error(`${exec.command} has interactiveMode: Always, and standard input is not a terminal`);
  }
  const spec = { interactive, cluster: exec.provideClusterInfo ? clusterInfo(cluster) : undefined };
  return spawn(exec.command, exec.args ?? [], {
    env: {
      ...process.env,
      ...Object.fromEntries(exec.env?.map(({ name, value }) => [name, value]) ?? []),
      KUBERNETES_EXEC_INFO: JSON.stringify({ apiVersion: exec.apiVersion, kind: 'ExecCredential', spec }),
    },
    stdio: [interactive ? 'inherit' : 'ignore', 'pipe', 'pipe'],
    // In a process group of its own, what it starts can be ended with it. But it would lose the terminal.
    detached: !hasTerminal() && process.platform !== 'win32',
  });
}

function clusterInfo(cluster: ExecCluster): object {
  return {
    server: cluster.server,
    'tls-server-name': cluster.tlsServerName,
    'insecure-skip-tls-verify': cluster.skipTLSVerify,
    'certificate-authority-data': cluster.caData,
    'proxy-url': cluster.proxyUrl,
    config: cluster.pluginConfig,
  };
}

function kill(child: ChildProcess): void {
  if (child.pid === undefined) return;
  try {
    process.kill(-child.pid, 'SIGKILL');
  } catch {
    child.kill('SIGKILL');
  }
  child.stdout?.destroy();
  child.stderr?.destroy();
}
