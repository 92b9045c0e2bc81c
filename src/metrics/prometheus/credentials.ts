import { Readable } from 'node:stream';
import { X509Certificate } from 'node:crypto';
import { unescape } from 'node:querystring';
import { createSecureContext } from 'node:tls';
import { readText } from '../../input/text.ts';
import type { Credentials as HttpCredentials } from '../../kube/http/credentials.ts';
import { messageOf } from '../../message-of.ts';
import { VERSION } from '../../version.ts';
import type { SourceSettings } from './config-schema.ts';

const MAX_FILE_BYTES = 2 ** 20;

export type Secret = string | { readonly file: string };

/** Where a Prometheus is, and how to get in. Its paths are absolute. */
export interface Server {
  /** How messages name it. */
  readonly title: string;
  /** A user and a password in it are sent as basic authentication. */
  readonly url: URL;
  readonly bearerToken?: Secret;
  readonly basicAuth?: { readonly username: string; readonly password: Secret };
  readonly tls?: SourceSettings['tls'];
  readonly headers?: Readonly<Record<string, Secret>>;
  readonly timeoutMs: number;
}

export interface Credentials extends HttpCredentials {
  /** Every text that must not be repeated, the longest first. */
  readonly secrets: readonly string[];
}

/** The message names the setting at fault. `detail` may hold a path, and so is for the administrator only. */
export class CredentialError extends Error {
  override readonly name = 'CredentialError';

  constructor(
    message: string,
    readonly detail?: string,
  ) {
    super(message);
  }
}

/** What the source's settings, and the files that they name, hold now. */
export async function readCredentials(source: Server): Promise<Credentials> {
  const headers: Record<string, string> = { Accept: 'application/json', 'User-Agent': `depas/${VERSION}` };
  const secrets = [...source.url.searchParams.values()];
  for (const [name, secret] of Object.entries(source.headers ?? {})) {
    const value = headerValue(await reveal(secret, `header ${name}`), `header ${name}`);
    headers[name] = value;
    secrets.push(value, value.slice(value.indexOf(' ') + 1));
  }
  const { bearerToken, basicAuth = userIn(source.url) } = source;
  if (bearerToken !== undefined) {
    const token = headerValue(await reveal(bearerToken, 'bearerTokenFile'), 'bearerTokenFile');
    headers.Authorization = `Bearer ${token}`;
    secrets.push(token);
  } else if (basicAuth !== undefined) {
    const { username } = basicAuth;
    const password = await reveal(basicAuth.password, 'basicAuth.passwordFile');
    const encoded = Buffer.from(`${username}:${password}`).toString('base64');
    headers.Authorization = `Basic ${encoded}`;
    secrets.push(password, username, encoded.replace(/=+$/, ''));
  }
  const spellings = secrets.flatMap((text) => [text, escaped(text), JSON.stringify(text).slice(1, -1)]);
  const distinct = [...new Set(spellings)].filter((text) => text !== '').sort((a, b) => b.length - a.length);
  return { headers, tls: await readTls(source.tls), secrets: distinct };
}

export function userIn({ username, password }: URL): Server['basicAuth'] {
  return username + password === '' ? undefined : { username: unescape(username), password: unescape(password) };
}

/** Fails where a handshake would, with the setting's name. */
export function checkTls({ ca, cert, key }: Credentials['tls']): void {
  try {
    if (ca !== undefined) new X509Certificate(ca);
  } catch {
    throw new CredentialError('tls.caFile holds no certificate in PEM form');
  }
  try {
    createSecureContext({ cert, key });
  } catch {
    throw new CredentialError(
      'tls.certFile and tls.keyFile are not a certificate and its unencrypted key, in PEM form',
    );
  }
}

async function readTls({ caFile, certFile, keyFile }: Server['tls'] = {}): Promise<Credentials['tls']> {
  return {
    ca: caFile && (await read(caFile, 'tls.caFile')),
    cert: certFile && (await read(certFile, 'tls.certFile')),
    key: keyFile && (await read(keyFile, 'tls.keyFile')),
  };
}

async function reveal(secret: Secret, setting: string): Promise<string> {
  return typeof secret === 'string' ? secret : read(secret.file, setting);
}

async function read(path: string, setting: string): Promise<string> {
  const text = await readText(path, Readable.from([]), MAX_FILE_BYTES).catch((error: unknown) => {
    throw new CredentialError(`${setting} cannot be read`, messageOf(error));
  });
  if (text.trim() === '') throw new CredentialError(`${setting} is empty`);
  return text.trim();
}

function headerValue(text: string, setting: string): string {
  if (/^[\t -~]*$/.test(text)) return text;
  throw new CredentialError(`${setting} must hold one line of ASCII`);
}

function escaped(text: string): string {
  return encodeURIComponent(Buffer.from(text).toString());
}
