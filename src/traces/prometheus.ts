/** Fetches a trace from a Prometheus, or anything else that serves its `query_range`. */
import { InputError } from '../input-error.ts';
import { SourceError } from '../metrics/failure.ts';
import { PrometheusClient } from '../metrics/prometheus/client.ts';
import { isPartial, type Reply } from '../metrics/prometheus/reply.ts';
import { assemble } from './assemble.ts';
import { PARTIAL, seriesIn } from './json.ts';
import { joinByName, readPoints, type PointSeries } from './points.ts';
import { MAX_TRACE_BYTES } from './read.ts';
import { MAX_TRACE_POINTS, quoted, tooManyPoints, type Trace, type TraceHints } from './trace.ts';

export interface RangeQuery {
  /** May hold a user and a password, which are sent as basic authentication. */
  readonly url: URL;
  /** Empty where there is none. */
  readonly bearerToken: string;
  readonly query: string;
  readonly startSeconds: number;
  readonly endSeconds: number;
  readonly stepSeconds: number;
}

/** Prometheus refuses more than 11,000 points of a series in one answer. */
const POINTS_PER_REQUEST = 10_000;
/** A little over the two minutes after which Prometheus gives up by default, so that its own error arrives. */
const TIMEOUT_MS = 130_000;

export async function queryTrace(range: RangeQuery, hints: TraceHints): Promise<Trace> {
  const { url, bearerToken, stepSeconds, endSeconds } = range;
  if ((endSeconds - range.startSeconds) / stepSeconds > MAX_TRACE_POINTS) throw tooManyPoints();
  const server = { title: `Prometheus at ${url.origin}${url.pathname}`, url, timeoutMs: TIMEOUT_MS };
  const client = new PrometheusClient({ ...server, bearerToken: bearerToken || undefined });
  const pages: PointSeries[][] = [];
  let points = 0;
  let partial = false;
  for (let start = range.startSeconds; start <= endSeconds; start += POINTS_PER_REQUEST * stepSeconds) {
    const end = Math.min(endSeconds, start + (POINTS_PER_REQUEST - 1) * stepSeconds);
    const reply = await fetchPage(client, { ...range, startSeconds: start, endSeconds: end });
    const page = seriesIn(reply);
    partial ||= isPartial(reply);
    points += page.reduce((sum, series) => sum + series.points.length, 0);
    if (points > MAX_TRACE_POINTS) throw tooManyPoints();
    pages.push(page);
  }
  const all = joinByName(pages.flat());
  if (all.length === 0) throw new InputError(`the query ${quoted(range.query)} found no series in that time.`);
  // A sum over everything has no labels.
  const named = all.map((series) => (series.name === '{}' ? { ...series, name: range.query } : series));
  const trace = assemble(range.query, readPoints(named, hints), hints);
  return partial ? { ...trace, notes: [...trace.notes, PARTIAL] } : trace;
}

function fetchPage(client: PrometheusClient, range: RangeQuery): Promise<Reply> {
  const { query, startSeconds, endSeconds, stepSeconds } = range;
  const parameters = { query, start: String(startSeconds), end: String(endSeconds), step: String(stepSeconds) };
  return client.query('query_range', parameters, MAX_TRACE_BYTES).catch((error: unknown) => {
    throw error instanceof SourceError && error.reason === 'InvalidQuery' ? new InputError(error.message) : error;
  });
}
