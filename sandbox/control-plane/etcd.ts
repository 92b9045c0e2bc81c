import { join } from 'node:path';
import { Api } from '../api.ts';
import type { Authority, KeyPair } from '../certificates.ts';
import { LOOPBACK, onFreePort } from '../process/ports.ts';
import type { Workspace } from '../process/workspace.ts';
import { minorVersionOf } from '../programs/programs.ts';

export interface Etcd {
  /** What an API server needs to use it. */
  readonly clientFlags: readonly string[];
  /** Drops all history before the present revision. */
  compact(): Promise<void>;
}

/** Clients need a certificate, because other users of the machine can reach loopback too. */
function tlsFlags(prefix: string, authority: Authority, { certFile, keyFile }: KeyPair): string[] {
  return [
    `--${prefix}cert-file=${certFile}`,
    `--${prefix}key-file=${keyFile}`,
    `--${prefix}trusted-ca-file=${authority.certFile}`,
    `--${prefix}client-cert-auth`,
  ];
}

/**
 * The API server cannot ask an old etcd how far a watch has come. Unless etcd tells it unasked, a request that must be
 * up to date fails with "Too large resource version".
 */
async function progressFlags(programs: string): Promise<string[]> {
  return (await minorVersionOf(programs, 'etcd')) < 6 ? ['--experimental-watch-progress-notify-interval=1s'] : [];
}

export async function startEtcd(workspace: Workspace, programs: string, authority: Authority): Promise<Etcd> {
  const pair = await authority.issue('etcd');
  const progress = await progressFlags(programs);

  async function start(port: number, peerPort: number): Promise<Etcd> {
    const url = `https://${LOOPBACK}:${port}`;
    const peerUrl = `https://${LOOPBACK}:${peerPort}`;
    const flags = [
      `--data-dir=${workspace.path('etcd')}`,
      `--listen-client-urls=${url}`,
      `--advertise-client-urls=${url}`,
      `--listen-peer-urls=${peerUrl}`,
      `--initial-advertise-peer-urls=${peerUrl}`,
      `--initial-cluster=default=${peerUrl}`,
      ...tlsFlags('', authority, pair),
      ...tlsFlags('peer-', authority, pair),
      ...progress,
      '--unsafe-no-fsync',
      '--log-level=error',
    ];
    const child = workspace.spawn(join(programs, 'etcd'), flags);
    const tls = { ca: authority.cert, cert: pair.cert, key: pair.key };
    const api = new Api({ url, tls, closing: workspace.closing });
    await child.waitFor(() => api.get('/health'));
    return {
      clientFlags: [
        `--etcd-servers=${url}`,
        `--etcd-cafile=${authority.certFile}`,
        `--etcd-certfile=${pair.certFile}`,
        `--etcd-keyfile=${pair.keyFile}`,
      ],
      async compact() {
        const { header } = await api.post<{ header: { revision: string } }>('/v3/maintenance/status', {});
        await api.post('/v3/kv/compaction', { revision: header.revision, physical: true });
      },
    };
  }

  return onFreePort((port) => onFreePort((peerPort) => start(port, peerPort)));
}
