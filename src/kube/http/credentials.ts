import { readFileSync } from 'node:fs';
import type { Agent } from 'node:http';
import type { RequestOptions } from 'node:https';
import type { KubeConfig } from '@kubernetes/client-node/dist/config.js';
import type { Access } from './kubeconfig.ts';

export interface Credentials {
  readonly headers: Readonly<Record<string, string>>;
  readonly tls: { readonly ca?: string; readonly cert?: string; readonly key?: string };
}

/** What the kubeconfig, and the files that it names, hold now. */
export function storedCredentials({ cluster, user }: Access): Credentials {
  const headers: Record<string, string> = {};
  const token = user.tokenFile === undefined ? user.token : readFileSync(user.tokenFile, 'utf8');
  if (token) headers.Authorization = `Bearer ${token.trim()}`;
  else if (user.username) {
    headers.Authorization = `Basic ${Buffer.from(`${user.username}:${user.password ?? ''}`).toString('base64')}`;
  }
  if (user.impersonateUser) headers['Impersonate-User'] = user.impersonateUser;
  const ca = pem(cluster.caData, cluster.caFile);
  return { headers, tls: { ca, cert: pem(user.certData, user.certFile), key: pem(user.keyData, user.keyFile) } };
}

function pem(data: string | undefined, file: string | undefined): string | undefined {
  if (data) return Buffer.from(data, 'base64').toString();
  return file ? readFileSync(file, 'utf8') : undefined;
}

/** Reads credentials as they are now, running the user's exec plugin or auth provider if there is one. */
export class CredentialSource {
  /** Holds a plugin's answer until it expires. */
  private plugins: KubeConfig | undefined;

  constructor(private readonly access: Access) {}

  async read(): Promise<Credentials> {
    const stored = storedCredentials(this.access);
    if (!this.access.user.exec && !this.access.user.authProvider) return stored;
    this.plugins ??= await libraryConfig(this.access);
    const options: RequestOptions = {};
    await this.plugins.applyToHTTPSOptions(options);
    return {
      headers: { ...stored.headers, ...(options.headers as Record<string, string>) },
      tls: { ca: stored.tls.ca, cert: options.cert?.toString(), key: (options.key as Buffer | undefined)?.toString() },
    };
  }

  /** Makes the next read ask the plugin again. */
  forget(): void {
    this.plugins = undefined;
  }
}

/** An agent that tunnels through the cluster's `proxy-url`, be it HTTP or SOCKS. */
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
