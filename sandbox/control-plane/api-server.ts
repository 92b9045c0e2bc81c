import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Api } from '../api.ts';
import { createAuthority, type Authority } from '../certificates.ts';
import type { Child } from '../process/child.ts';
import { LOOPBACK, onFreePort } from '../process/ports.ts';
import type { Workspace } from '../process/workspace.ts';
import { USERS, type User } from './users.ts';

export interface ApiServer {
  readonly url: string;
  tokenOf(user: User): string;
  connect(token: string): Api;
  restart(whileDown?: () => Promise<unknown>): Promise<void>;
}

/** The cluster's service addresses are on loopback too, so that nothing can dial out. */
const LOOPBACK_FLAGS = [
  `--bind-address=${LOOPBACK}`,
  `--advertise-address=${LOOPBACK}`,
  '--endpoint-reconciler-type=none',
  '--service-cluster-ip-range=127.1.0.0/24',
];

function serviceAccountFlags(workspace: Workspace): string[] {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const keyFile = workspace.write('accounts.key', privateKey.export({ type: 'sec1', format: 'pem' }).toString());
  return [
    '--service-account-issuer=https://kubernetes.default.svc',
    `--service-account-key-file=${keyFile}`,
    `--service-account-signing-key-file=${keyFile}`,
  ];
}

/** With these the API server tells an aggregated server, such as metrics-server, who is asking. */
async function frontProxyFlags(workspace: Workspace): Promise<string[]> {
  const authority = await createAuthority(workspace, 'front-proxy-ca');
  const client = await authority.issue('front-proxy');
  return [
    `--proxy-client-cert-file=${client.certFile}`,
    `--proxy-client-key-file=${client.keyFile}`,
    `--requestheader-client-ca-file=${authority.certFile}`,
    '--requestheader-allowed-names=front-proxy',
    '--requestheader-username-headers=X-Remote-User',
    '--requestheader-group-headers=X-Remote-Group',
    '--requestheader-extra-headers-prefix=X-Remote-Extra-',
  ];
}

export async function startApiServer(
  workspace: Workspace,
  programs: string,
  authority: Authority,
  extraFlags: readonly string[],
): Promise<ApiServer> {
  const tokens = Object.fromEntries(Object.values(USERS).map((user) => [user, randomUUID()])) as Record<User, string>;
  const tokenRows = Object.entries(tokens).map(([user, token]) => `${token},${user},${user},system:masters\n`);
  const serving = await authority.issue('kube-apiserver');
  const flags = [
    ...LOOPBACK_FLAGS,
    ...serviceAccountFlags(workspace),
    ...(await frontProxyFlags(workspace)),
    `--tls-cert-file=${serving.certFile}`,
    `--tls-private-key-file=${serving.keyFile}`,
    `--client-ca-file=${authority.certFile}`,
    `--token-auth-file=${workspace.write('tokens.csv', tokenRows.join(''))}`,
    '--authorization-mode=RBAC',
    ...extraFlags,
  ];

  return onFreePort(async (port) => {
    const url = `https://${LOOPBACK}:${port}`;
    const connect = (token: string): Api =>
      new Api({ url, token, tls: { ca: authority.cert }, closing: workspace.closing });
    const admin = connect(tokens[USERS.admin]);

    async function start(): Promise<Child> {
      const child = workspace.spawn(join(programs, 'kube-apiserver'), [`--secure-port=${port}`, ...flags]);
      await child.waitFor(() => admin.get('/readyz'), { timeoutSeconds: 180 });
      return child;
    }

    let running = await start();
    return {
      url,
      connect,
      tokenOf: (user) => tokens[user],
      async restart(whileDown) {
        await running.stop();
        try {
          await whileDown?.();
        } finally {
          running = await start();
        }
      },
    };
  });
}
