import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import type { Agent } from 'node:http';
import type { RequestOptions } from 'node:https';
import type { KubeConfig } from '@kubernetes/client-node/dist/config.js';
import { hasTerminal, runPlugin, type ExecConfig, type ExecCredential } from './exec-plugin.ts';
import type { Access } from './kubeconfig.ts';

export interface Credentials {
  readonly headers: Readonly<Record<string, string | string[]>>;
  readonly tls: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

const PLUGIN_SECONDS = 30;
/** Long enough for a person to log in. */
const ATTENDED_PLUGIN_SECONDS = 300;

/** What the kubeconfig, and the files that it names, hold now. */
export function storedCredentials({ cluster, user }: Access): Credentials {
  const headers = { ...user.impersonation };
  const token = tokenOf(user);
  if (token) headers.Authorization = `Bearer ${token.trim()}`;
  else if (user.username) {
    headers.Authorization = `Basic ${Buffer.from(`${user.username}:${user.password ?? ''}`).toString('base64')}`;
  }
  const ca = pem(cluster.caData, cluster.caFile);
  return { headers, tls: { ca, cert: pem(user.certData, user.certFile), key: pem(user.keyData, user.keyFile) } };
}

/** As in kubectl, the file wins, and a token beside it stands in while it cannot be read. */
function tokenOf({ token, tokenFile }: Access['user']): string | undefined {
  try {
    return (tokenFile && readFileSync(tokenFile, 'utf8').trim()) || token;
  } catch (error) {
    if (token) return token;
    throw error;
  }
}

function pem(data: string | undefined, file: string | undefined): string | undefined {
  if (data) return Buffer.from(data, 'base64').toString();
  return file ? readFileSync(file, 'utf8') : undefined;
}

/** Reads credentials as they are now, running the user's exec plugin or auth provider if there is one. */
export class CredentialSource {
  /** Each holds its answer until that expires. */
  private issued: ExecCredential | undefined;
  private provider: KubeConfig | undefined;
  private running: AbortController | undefined;

  constructor(private readonly access: Access) {}

  /** One read at a time. */
  async read(): Promise<Credentials> {
    const stored = storedCredentials(this.access);
    const { exec } = this.access.user;
    if (stored.headers.Authorization !== undefined || !(exec ?? this.access.user.authProvider)) return stored;
    // As in kubectl, a plugin is not asked for what the kubeconfig already gives.
    if (exec && stored.tls.cert && stored.tls.key) return stored;
    const running = (this.running = new AbortController());
    const seconds = hasTerminal() ? ATTENDED_PLUGIN_SECONDS : PLUGIN_SECONDS;
    const late = new Error(`${exec?.command ?? 'the auth provider'} did not answer in ${seconds} s`);
    const timer = setTimeout(() => running.abort(late), seconds * 1000);
    try {
      return await (exec ? this.fromPlugin(exec, stored, running.signal) : this.fromProvider(stored, running.signal));
    } finally {
      clearTimeout(timer);
    }
  }

  /** Makes the next read ask the plugin again. */
  forget(): void {
    this.issued = this.provider = undefined;
  }

  /** Ends a plugin that is still running. */
  close(): void {
    this.running?.abort();
  }

  private async fromPlugin(exec: ExecConfig, { headers, tls }: Credentials, signal: AbortSignal): Promise<Credentials> {
    if (this.issued === undefined || Date.parse(this.issued.expirationTimestamp ?? '') <= Date.now()) {
      const caData = tls.ca && Buffer.from(tls.ca).toString('base64');
      this.issued = await runPlugin(exec, { ...this.access.cluster, caData }, signal);
    }
    const { token, clientCertificateData: cert = tls.cert, clientKeyData: key = tls.key } = this.issued;
    return { headers: token ? { ...headers, Authorization: `Bearer ${token}` } : headers, tls: { ...tls, cert, key } };
  }

  private async fromProvider({ headers, tls }: Credentials, signal: AbortSignal): Promise<Credentials> {
    const aborted = once(signal, 'abort');
    this.provider ??= await libraryConfig(this.access);
    const options: RequestOptions = {};
    await Promise.race([this.provider.applyToHTTPSOptions(options), aborted]);
    signal.throwIfAborted();
    return { headers: { ...headers, ...(options.headers as Record<string, string>) }, tls };
  }
}

/** An agent that tunnels through the cluster's proxy, be it HTTP or SOCKS. */
export async function proxyAgent({ cluster }: Access): Promise<Agent> {
  const options: RequestOptions = {};
  await (await libraryConfig({ cluster, user: { name: 'anonymous' } })).applyToHTTPSOptions(options);
  return options.agent as Agent;
}

/** Loaded on demand: with its HTTP stack and OIDC client it costs memory that most processes need not spend. */
async function libraryConfig({ cluster, user }: Pick<Access, 'cluster' | 'user'>): Promise<KubeConfig> {
  const { KubeConfig } = await import('@kubernetes/client-node/dist/config.js');
  const config = new KubeConfig();
  // The library takes plain HTTP only with this flag, which then means nothing else.
  config.loadFromClusterAndUser(
    { ...cluster, skipTLSVerify: cluster.skipTLSVerify || cluster.server.startsWith('http:') },
    user,
  );
  return config;
}
