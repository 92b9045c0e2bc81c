/** What Prometheus's replies mean: one number, or why they hold none. */
import type { TransportError } from '../../kube/errors.ts';
import { quote, SourceError } from '../failure.ts';
import type { PrometheusSource } from './config.ts';

export interface Reply {
  readonly status?: unknown;
  readonly errorType?: unknown;
  readonly error?: unknown;
  readonly warnings?: unknown;
  readonly isPartial?: unknown;
  readonly data?: { readonly resultType?: unknown; readonly result?: unknown } | null;
}

export interface Value {
  readonly value: number;
  /** When the query was evaluated, which says nothing of the age of its samples. */
  readonly timeMs: number;
  readonly partial: boolean;
}

const NUMBER = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|NaN|[+-]?Inf)$/i;
/** VictoriaMetrics gives the HTTP status as the type. */
const QUERY_ERRORS = new Set<unknown>(['bad_data', 'execution', '400', '422']);
/** Before its verdict VictoriaMetrics repeats the query, which may be long, and the time, which differs in each cycle. */
const PREAMBLE = /^error when executing query="(?:[^"\\]|\\.)*" [a-z ]+\([^)]*\): /;

export function valueIn(reply: Reply, { title, acceptWarnings }: PrometheusSource): Value {
  const partial = isPartial(reply, acceptWarnings);
  const point = pointIn(reply, partial);
  const [seconds, text] = Array.isArray(point) ? (point as unknown[]) : [];
  if (typeof seconds !== 'number' || typeof text !== 'string' || !NUMBER.test(text)) throw notPrometheus(title);
  const value = Number(text);
  if (Number.isFinite(value)) return { value, timeMs: seconds * 1000, partial };
  const cure = 'Look for a division by zero, or a quantile of no observations.';
  throw new SourceError('NoData', `The query gave ${text}, which is no load. ${cure}`);
}

function pointIn({ data }: Reply, partial: boolean): unknown {
  if (data?.resultType === 'scalar') return data.result;
  if (data?.resultType === 'matrix' || data?.resultType === 'string') {
    const kind = data.resultType === 'matrix' ? 'a range of values' : 'a string';
    throw new SourceError(
      'InvalidQuery',
      `The query gave ${kind}. Write one that gives a number, such as sum(rate(x[1m])).`,
    );
  }
  if (data?.resultType !== 'vector' || !Array.isArray(data.result)) return undefined;
  const series = data.result as ({ value?: unknown; histogram?: unknown } | null)[];
  if (series.length === 0) {
    const cure = partial
      ? 'The source says that some of its data is missing: check its storage nodes.'
      : 'Check its names and labels, and that the targets are scraped. If no series does mean no work, add "or vector(0)".';
    throw new SourceError('NoData', `The query gave an empty result, which is not taken for 0. ${cure}`);
  }
  if (series.length > 1) {
    throw new SourceError('SeveralSeries', `The query gave ${series.length} series, not one. Wrap it in sum().`);
  }
  if (series[0]?.histogram !== undefined) {
    throw new SourceError(
      'InvalidQuery',
      'The query gave a histogram. Wrap it in histogram_count() or histogram_sum().',
    );
  }
  return series[0]?.value;
}

/**
 * VictoriaMetrics says so while a storage node is down. A failed remote read, or a Thanos store that is down, shows
 * only as a warning. PromQL's own remarks do no harm.
 */
export function isPartial({ isPartial, warnings }: Reply, acceptWarnings = false): boolean {
  const isRemark = (text: unknown): boolean => typeof text === 'string' && text.startsWith('PromQL ');
  return isPartial === true || (!acceptWarnings && Array.isArray(warnings) && !warnings.every(isRemark));
}

/** Only Prometheus's verdict on the query is quoted: any other body may echo the request's `secrets`. */
export function refusal(status: number, reply: Reply, title: string, secrets: readonly string[]): SourceError {
  const { errorType, error } = reply;
  if (status === 401 || status === 403) {
    return new SourceError('MetricsForbidden', `${title} refused access (HTTP ${status}). Check its credentials.`);
  }
  if (status >= 300 && status < 400) {
    const cure = 'Redirects are not followed: set its url to the final address.';
    return new SourceError('InvalidReply', `${title} answered with a redirect (HTTP ${status}). ${cure}`);
  }
  if (QUERY_ERRORS.has(errorType) && typeof error === 'string') {
    const redacted = secrets.reduce((text, secret) => text.replaceAll(secret, '***'), error.replace(PREAMBLE, ''));
    return new SourceError('InvalidQuery', `Prometheus refused the query: ${quote(redacted)}`);
  }
  if (errorType === 'timeout') return tooSlow(title);
  if (status === 200 && reply.status !== 'error') return notPrometheus(title);
  const cure = status === 404 ? 'Its url must be the part before /api/v1/query.' : 'Check that it is healthy.';
  return new SourceError('SourceUnreachable', `${title} answered with an error (HTTP ${status}). ${cure}`);
}

/** Node's messages hold addresses, so only the code is repeated. */
export function transportFailure({ kind, cause }: TransportError, title: string, maxBytes: number): SourceError {
  if (kind === 'timeout') return tooSlow(title);
  if (kind === 'tooLarge') {
    const cure = 'If the query gives many series, wrap it in sum().';
    return new SourceError('InvalidReply', `${title} sent more than the limit of ${maxBytes / 2 ** 20} MiB. ${cure}`);
  }
  if (cause === undefined) return new SourceError('SourceUnreachable', `${title} broke off its reply.`);
  const { code = 'no error code' } = cause as NodeJS.ErrnoException;
  const cure = /CERT|SSL|TLS|SIGNATURE|EPROTO/.test(code)
    ? 'Check its tls settings, and whether its url should begin with http or https.'
    : 'Check that it is running, its url, and any network policy.';
  return new SourceError('SourceUnreachable', `${title} cannot be reached (${code}). ${cure}`);
}

export function tooSlow(title: string): SourceError {
  const cure = 'Check its health, or make the query cheaper.';
  return new SourceError('SourceTimeout', `${title} did not answer in time. ${cure}`);
}

function notPrometheus(title: string): SourceError {
  return new SourceError('InvalidReply', `${title} did not answer as Prometheus does. Check its url.`);
}
