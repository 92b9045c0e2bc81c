/** A trigger's server becomes a source in the operator's config. Where a credential may be, only a place for it is left. */
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { check } from '../../input/fields.ts';
import type { Path } from '../../input/place.ts';
import { parseDurationMs } from '../../kube/duration.ts';
import type { SourceSettings } from '../../metrics/prometheus/config-schema.ts';
import { flagText, type ScaledObject, type Trigger } from './schema.ts';

const FILL_IN = 'fill-me-in';
const TENANT_HEADER = /^(x-scope-orgid|thanos-tenant)$/i;
/** The options of Prometheus, Thanos and VictoriaMetrics. Any other value, or a name that has none, may be a key. */
const HARMLESS_PARAMETER =
  /^(namespace|timeout|step|lookback_delta|dedup|partial_response|max_source_resolution|engine|nocache|extra_label|extra_filters\[\]|latency_offset|deny_partial_response)$/;

/** `a=1,b=2` */
const pairs = z
  .string()
  .regex(/^[^=,]+=[^,]*(,[^=,]+=[^,]*)*$/, 'write pairs such as "name=value,other=value"')
  .transform((text) =>
    text
      .split(',')
      .map((pair) => [pair.slice(0, pair.indexOf('=')).trim(), pair.slice(pair.indexOf('=') + 1).trim()] as const),
  )
  .default([]);

const [LEAST_TIMEOUT_SECONDS, MOST_TIMEOUT_SECONDS] = [0.1, 10];

const seconds = z
  .string()
  .transform((text) => (parseDurationMs(/^\d+$/.test(text) ? `${text}ms` : text) ?? -1) / 1000)
  .refine((value) => value >= 0, 'write milliseconds, such as "2000", or a duration, such as 2s');

const settings = z.object({
  serverAddress: z.url({ protocol: /^https?$/, error: 'write a URL such as http://prometheus.monitoring:9090' }),
  namespace: z.string().optional(),
  queryParameters: pairs,
  customHeaders: pairs,
  cortexOrgID: z.string().optional(),
  authModes: z.string().default(''),
  timeout: seconds.optional(),
  awsRegion: z.string().optional(),
  unsafeSsl: flagText.default(false),
});

export interface Source {
  /** The same server gives the same name in every run, and never the name of a source that leads elsewhere. */
  readonly name: string;
  readonly settings: SourceSettings;
}

/** `path` leads to the trigger's metadata. Throws FieldError. */
export function convertSource(trigger: Trigger, owner: ScaledObject['metadata'], path: Path, notes: string[]): Source {
  const server = check(settings, { authModes: trigger.metadata.authMode, ...trigger.metadata }, path, 'ignore');
  const address = new URL(server.serverAddress);
  const hasUser = address.username + address.password !== '';
  const parameters = [...address.searchParams, ...server.queryParameters];
  if (server.namespace !== undefined) parameters.push(['namespace', server.namespace]);
  const url = new URL(address.origin);
  url.pathname = address.pathname;
  for (const [key, value] of parameters) {
    if (HARMLESS_PARAMETER.test(key)) url.searchParams.append(key, value);
    else url.searchParams.append(value === '' ? FILL_IN : key, FILL_IN);
  }

  const headers = new Map(
    server.customHeaders.map(([key, value]) => [key, TENANT_HEADER.test(key) ? value : undefined]),
  );
  if (server.cortexOrgID !== undefined) headers.set('X-Scope-OrgID', server.cortexOrgID);
  const modes = new Set(server.authModes.split(',').map((mode) => mode.trim()));
  if (modes.has('custom')) headers.set(FILL_IN, undefined);

  // Credentials that are written out may differ from trigger to trigger, and must not reach even a hash.
  const hasOwnSecret = hasUser || url.search.includes(FILL_IN) || [...headers.values()].includes(undefined);
  const hasSecret = hasOwnSecret || trigger.authenticationRef !== undefined || server.authModes !== '';
  const holder = hasSecret && [owner.namespace, trigger.authenticationRef, hasOwnSecret && [owner.name, path]];
  const timeoutSeconds = timeoutOf(server.timeout, notes);
  const traits = [url, [...headers], [...modes], server.unsafeSsl, holder];
  const identity = JSON.stringify(timeoutSeconds === undefined ? traits : [...traits, timeoutSeconds]);
  const name = `prometheus-${createHash('sha256').update(identity).digest('hex').slice(0, 8)}`;
  const file = (key: string): string => `/etc/depas/secrets/${name}/${key.toLowerCase().replace(/[^\w.-]/g, '-')}`;

  if (hasSecret) {
    notes.push(
      `No credential is copied. Put those of ${name} into a Secret of that name, list it under the chart's secrets, ` +
        `and replace any "${FILL_IN}". A private CA needs tls.caFile.`,
    );
  }
  if (server.awsRegion !== undefined || (trigger.authenticationRef !== undefined && server.authModes === '')) {
    notes.push(`If KEDA signs in to ${name} with a cloud identity, point its url at a proxy that does so.`);
  }
  if (/^[\w-]+$/.test(url.hostname)) {
    notes.push(
      `The host "${url.hostname}" is looked up from the operator's namespace. Add its own to the url of ${name}.`,
    );
  }
  const tls = {
    ...(modes.has('tls') && { certFile: file('tls.crt'), keyFile: file('tls.key') }),
    ...(server.unsafeSsl && { insecureSkipVerify: true }),
  };
  const hasHeader = [...headers.keys()].some((key) => key.toLowerCase() === 'authorization');
  return {
    name,
    settings: {
      url: url.href,
      // KEDA lent the credentials to this namespace alone.
      ...(hasSecret && { namespaces: [owner.namespace || FILL_IN] }),
      ...(!hasHeader && signIn(modes, hasUser, file)),
      ...(headers.size > 0 && {
        headers: Object.fromEntries([...headers].map(([key, value]) => [key, value ?? { file: file(key) }])),
      }),
      ...(url.protocol === 'https:' && Object.keys(tls).length > 0 && { tls }),
      ...(timeoutSeconds !== undefined && { timeoutSeconds }),
    },
  };
}

/** To KEDA a timeout of 0 is its default. */
function timeoutOf(asked: number | undefined, notes: string[]): number | undefined {
  if (!asked) return undefined;
  const allowed = Math.min(Math.max(asked, LEAST_TIMEOUT_SECONDS), MOST_TIMEOUT_SECONDS);
  if (allowed !== asked) notes.push(`The timeout of ${asked} s became ${allowed} s, the nearest that a source allows.`);
  return allowed;
}

function signIn(modes: ReadonlySet<string>, hasUser: boolean, file: (key: string) => string): Partial<SourceSettings> {
  if (modes.has('bearer')) return { bearerTokenFile: file('token') };
  return modes.has('basic') || hasUser ? { basicAuth: { username: FILL_IN, passwordFile: file('password') } } : {};
}
