import { Readable } from 'node:stream';
import { X509Certificate } from 'node:crypto';
import { createSecureContext } from 'node:tls';
import { readText } from '../../input/text.ts';
import { messageOf } from '../../message-of.ts';
import type { PrometheusSource, Secret } from './config.ts';

const MAX_FILE_BYTES = 2 ** 20;

export interface Credentials {
  readonly headers: Readonly<Record<string, string>>;
  readonly tls: { readonly ca?: string; readonly cert?: string; readonly key?: string };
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
export async function readCredentials(source: PrometheusSource): Promise<Credentials> {
  const headers: Record<string, string> = {};
  const secrets = [...source.url.searchParams.values()];
  for (const [name, secret] of Object.entries(source.headers)) {
    const value = headerValue(await reveal(secret, `header ${name}`), `header ${name}`);
    headers[name] = value;
    secrets.push(value, value.slice(value.indexOf(' ') + 1));
  }
  if (source.bearerTokenFile !== undefined) {
    const token = headerValue(await read(source.bearerTokenFile, 'bearerTokenFile'), 'bearerTokenFile');
    headers.Authorization = `Bearer ${token}`;
    secrets.push(token);
  }
  if (source.basicAuth !== undefined) {
    const { username } = source.basicAuth;
    const password = await reveal(source.basicAuth.password, 'basicAuth.passwordFile');
    const encoded = Buffer.from(`${username}:${password}`).toString('base64');
    headers.Authorization = `Basic ${encoded}`;
    secrets.push(password, username, encoded.replace(/=+$/, ''));
  }
  const spellings = secrets.flatMap((text) => [text, escaped(text), JSON.stringify(text).slice(1, -1)]);
  const distinct = [...new Set(spellings)].filter((text) => text !== '').sort((a, b) => b.length - a.length);
  return { headers, tls: await readTls(source.tls), secrets: distinct };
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

async function readTls({ caFile, certFile, keyFile }: PrometheusSource['tls']): Promise<Credentials['tls']> {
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
