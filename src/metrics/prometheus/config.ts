/** The Prometheus sources that the administrator defines. A DepasScaler can only name one. */
import { dirname, resolve } from 'node:path';
import { Readable } from 'node:stream';
import { InputError } from '../../input-error.ts';
import type { Document } from '../../input/documents.ts';
import { readText } from '../../input/text.ts';
import { parseConfig, type SourceSettings } from './config-schema.ts';
import { checkTls, CredentialError, readCredentials, userIn, type Secret, type Server } from './credentials.ts';
import { quote } from '../failure.ts';
import { REQUEST_TIMEOUT_MS } from '../sharing.ts';

const MAX_CONFIG_BYTES = 2 ** 20;

export interface PrometheusSource extends Server {
  readonly name: string;
  /** Absent if every namespace may use the source. */
  readonly namespaces?: ReadonlySet<string>;
  readonly acceptWarnings: boolean;
}

export type PrometheusSources = ReadonlyMap<string, PrometheusSource>;

/** Checks everything that can be checked without a connection, the files included. Throws InputError. */
export async function loadPrometheusSources(flags: {
  readonly prometheusUrl?: string;
  readonly configPath?: string;
}): Promise<PrometheusSources> {
  const { prometheusUrl, configPath } = flags;
  const sources = new Map<string, PrometheusSource>();
  if (configPath !== undefined) {
    const document = await readConfig(configPath);
    for (const [name, settings] of Object.entries(parseConfig(document))) {
      const place = document.place.at(['prometheus', 'sources', name]);
      const whereIs: WhereIs = (...keys) => `${place.at(keys).where}: prometheus.sources.${name}`;
      sources.set(name, await checked(sourceOf(name, settings, dirname(configPath), whereIs), whereIs()));
    }
  }
  if (prometheusUrl !== undefined) {
    if (sources.has('default')) {
      throw new InputError('Both --prometheus-url and --config define the source "default". Keep one of the two.');
    }
    sources.set(
      'default',
      sourceOf('default', { url: prometheusUrl }, '.', () => '--prometheus-url'),
    );
  }
  return sources;
}

async function readConfig(path: string): Promise<Document> {
  // On demand, since an operator without a config file need not hold a YAML parser.
  const { parseDocuments } = await import('../../input/documents.ts');
  const text = await readText(path === '-' ? './-' : path, Readable.from([]), MAX_CONFIG_BYTES);
  const [first, second] = parseDocuments(text, path);
  if (first === undefined) throw new InputError(`${path} is empty. Define prometheus.sources, or leave --config out.`);
  if (second !== undefined) throw new InputError(`${second.place.where}: write one document, not several.`);
  return first;
}

/** How messages name a source, or a key of it. */
type WhereIs = (...keys: string[]) => string;

function sourceOf(name: string, settings: SourceSettings, folder: string, whereIs: WhereIs): PrometheusSource {
  const { bearerTokenFile, basicAuth, tls, headers = {}, namespaces, timeoutSeconds } = settings;
  const url = parseUrl(settings.url, whereIs('url'));
  const authHeader = Object.keys(headers).find((header) => header.toLowerCase() === 'authorization');
  if ([userIn(url), bearerTokenFile, basicAuth, authHeader].filter((way) => way !== undefined).length > 1) {
    throw new InputError(
      `${whereIs()}: use only one of bearerTokenFile, basicAuth, an Authorization header and a user in the url.`,
    );
  }
  if (url.protocol === 'http:' && Object.keys(tls ?? {}).length > 0) {
    throw new InputError(`${whereIs('tls')}: tls has no effect unless the url begins with https://.`);
  }
  const absolute = (path: string | undefined): string | undefined => path && resolve(folder, path);
  const located = (secret: Secret): Secret =>
    typeof secret === 'string' ? secret : { file: resolve(folder, secret.file) };
  return {
    name,
    title: titleOf(name),
    url,
    bearerToken: bearerTokenFile && located({ file: bearerTokenFile }),
    basicAuth: basicAuth && {
      username: basicAuth.username,
      password: located(basicAuth.password ?? { file: basicAuth.passwordFile ?? '' }),
    },
    tls: { ...tls, caFile: absolute(tls?.caFile), certFile: absolute(tls?.certFile), keyFile: absolute(tls?.keyFile) },
    headers: Object.fromEntries(Object.entries(headers).map(([header, value]) => [header, located(value)])),
    namespaces: namespaces && new Set(namespaces),
    timeoutMs: timeoutSeconds === undefined ? REQUEST_TIMEOUT_MS : timeoutSeconds * 1000,
    acceptWarnings: settings.acceptWarnings ?? false,
  };
}

function parseUrl(text: string, where: string): URL {
  const url = /^\s*https?:\/\//i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url === undefined || url.hash !== '') {
    throw new InputError(
      `${where}: write a URL such as http://prometheus.monitoring:9090. Percent-encode a password in it.`,
    );
  }
  url.pathname = url.pathname.replace(/\/api\/v1(\/query)?\/?$/, '');
  return url;
}

/** How messages name a source. Its address is the administrator's business. */
export function titleOf(name: string): string {
  return `The Prometheus source "${quote(name)}"`;
}

async function checked(source: PrometheusSource, where: string): Promise<PrometheusSource> {
  try {
    checkTls((await readCredentials(source)).tls);
    return source;
  } catch (error) {
    if (!(error instanceof CredentialError)) throw error;
    throw new InputError(`${where}: ${error.message}${error.detail === undefined ? '.' : `: ${error.detail}`}`);
  }
}
