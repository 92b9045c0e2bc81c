import { generate } from 'selfsigned';
import { LOOPBACK } from './process/ports.ts';
import type { Workspace } from './process/workspace.ts';

/** A certificate and its key, in PEM and as files. It can be passed to Node's TLS functions as it is. */
export interface KeyPair {
  readonly cert: string;
  readonly key: string;
  readonly certFile: string;
  readonly keyFile: string;
}

export interface Authority extends KeyPair {
  /** A certificate for a client of this name, which also suits a server on loopback. */
  issue(commonName: string): Promise<KeyPair>;
}

type Options = NonNullable<Parameters<typeof generate>[1]>;

async function createKeyPair(workspace: Workspace, commonName: string, options: Options): Promise<KeyPair> {
  const { cert, private: key } = await generate([{ name: 'commonName', value: commonName }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notBeforeDate: new Date(Date.now() - 3_600_000),
    ...options,
  });
  return { cert, key, certFile: workspace.write('tls.crt', cert), keyFile: workspace.write('tls.key', key) };
}

/** Its servers' certificates are good for loopback and for these IP addresses. */
export async function createAuthority(
  workspace: Workspace,
  name: string,
  addresses: readonly string[] = [],
): Promise<Authority> {
  const ca = await createKeyPair(workspace, name, {
    extensions: [
      { name: 'basicConstraints', cA: true, critical: true },
      { name: 'keyUsage', keyCertSign: true, digitalSignature: true, critical: true },
    ],
  });
  const extensions: Options['extensions'] = [
    { name: 'keyUsage', digitalSignature: true, critical: true },
    { name: 'extKeyUsage', serverAuth: true, clientAuth: true },
    {
      name: 'subjectAltName',
      altNames: [{ type: 2, value: 'localhost' }, ...[LOOPBACK, ...addresses].map((ip) => ({ type: 7 as const, ip }))],
    },
  ];
  return { ...ca, issue: (commonName) => createKeyPair(workspace, commonName, { ca, extensions }) };
}
