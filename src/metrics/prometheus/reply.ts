/** Turns Prometheus's reply into one number, or says why it holds none. */
import { quote, SourceError } from '../failure.ts';
import type { PrometheusSource } from './config.ts';
import type { Reply } from './client.ts';

export interface Value {
  readonly value: number;
  /** When the query was evaluated, which says nothing of the age of its samples. */
  readonly timeMs: number;
}

interface Body {
  readonly status?: unknown;
  readonly errorType?: unknown;
  readonly error?: unknown;
  readonly warnings?: unknown;
  readonly data?: { readonly resultType?: unknown; readonly result?: unknown } | null;
}

const NUMBER = /^(?:[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|NaN|[+-]?Inf)$/i;

export function valueIn(
  reply: Reply,
  { name, acceptWarnings }: Pick<PrometheusSource, 'name' | 'acceptWarnings'>,
): Value {
  const source = titleOf(name);
  const body = parse(reply.body);
  if (reply.status !== 200 || body.status === 'error') throw refusal(reply, body, source);
  const point = body.status === 'success' ? pointIn(body) : undefined;
  const [seconds, text] = Array.isArray(point) ? (point as unknown[]) : [];
  if (typeof seconds !== 'number' || typeof text !== 'string' || !NUMBER.test(text)) {
    throw new SourceError('InvalidReply', `${source} did not answer as Prometheus does. Check its url.`);
  }
  if (!acceptWarnings && mayBePartial(body)) {
    const cure = 'Run the query by hand to see it; the source\'s "acceptWarnings" lets such results count.';
    throw new SourceError('InvalidReply', `${source} answered with a warning, so data may be missing. ${cure}`);
  }
  const value = Number(text);
  if (!Number.isFinite(value)) {
    const cure = 'Look for a division by zero, or a quantile of no observations.';
    throw new SourceError('NoData', `The query gave ${text}, which is no load. ${cure}`);
  }
  return { value, timeMs: seconds * 1000 };
}

function parse(text: string): Body {
  try {
    return Object(JSON.parse(text)) as Body;
  } catch {
    return {};
  }
}

function pointIn({ data }: Body): unknown {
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
    const cure =
      'Check its names and labels, and that the targets are scraped. If no series does mean no work, add "or vector(0)".';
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

/** A failed remote read, or a Thanos store that is down, shows only as a warning. PromQL's own remarks do no harm. */
function mayBePartial({ warnings }: Body): boolean {
  return Array.isArray(warnings) && warnings.some((text) => typeof text !== 'string' || !text.startsWith('PromQL '));
}

/** Only Prometheus's verdict on the query is quoted: any other body may echo the request's credentials. */
function refusal({ status, secrets }: Reply, { errorType, error }: Body, source: string): SourceError {
  if (status === 401 || status === 403) {
    const cure = "The operator's administrator must check its credentials.";
    return new SourceError('MetricsForbidden', `${source} refused access (HTTP ${status}). ${cure}`);
  }
  if (status >= 300 && status < 400) {
    const cure = 'Redirects are not followed: set its url to the final address.';
    return new SourceError('InvalidReply', `${source} answered with a redirect (HTTP ${status}). ${cure}`);
  }
  if ((errorType === 'bad_data' || errorType === 'execution') && typeof error === 'string') {
    const redacted = secrets.reduce((text, secret) => text.replaceAll(secret, '***'), error);
    return new SourceError('InvalidQuery', `Prometheus refused the query: ${quote(redacted)}`);
  }
  if (errorType === 'timeout') return tooSlow(source);
  const cure = status === 404 ? 'Its url must be the part before /api/v1/query.' : 'Check that it is healthy.';
  return new SourceError('SourceUnreachable', `${source} answered with an error (HTTP ${status}). ${cure}`);
}

export function tooSlow(source: string): SourceError {
  return new SourceError(
    'SourceTimeout',
    `${source} did not answer in time. Check its health, or make the query cheaper.`,
  );
}

/** How messages name a source. Its address is the administrator's business. */
export function titleOf(name: string): string {
  return `The Prometheus source "${quote(name)}"`;
}
