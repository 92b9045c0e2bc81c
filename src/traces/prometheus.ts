/** Fetches a trace from a Prometheus, or anything else that serves its `query_range`. */
import { unescape } from 'node:querystring';
import { InputError } from '../input-error.ts';
import { readStream } from '../input/text.ts';
import { messageOf } from '../message-of.ts';
import { assemble } from './assemble.ts';
import { chooseSeries } from './choose-series.ts';
import { joinByName, parseJson, rawSeriesOf, seriesIn, type JsonSeries } from './json.ts';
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
  const { stepSeconds, endSeconds } = range;
  if ((endSeconds - range.startSeconds) / stepSeconds > MAX_TRACE_POINTS) throw tooManyPoints();
  const pages: JsonSeries[][] = [];
  let points = 0;
  for (let start = range.startSeconds; start <= endSeconds; start += POINTS_PER_REQUEST * stepSeconds) {
    const end = Math.min(endSeconds, start + (POINTS_PER_REQUEST - 1) * stepSeconds);
    const page = await fetchPage({ ...range, startSeconds: start, endSeconds: end });
    points += page.reduce((sum, series) => sum + series.points.length, 0);
    if (points > MAX_TRACE_POINTS) throw tooManyPoints();
    pages.push(page);
  }
  const all = joinByName(pages.flat());
  if (all.length === 0) throw new InputError(`the query ${quoted(range.query)} found no series in that time.`);
  return assemble(range.query, rawSeriesOf(chooseSeries(all, hints.column), hints), hints.repeats);
}

async function fetchPage(range: RangeQuery): Promise<JsonSeries[]> {
  const { origin, pathname, search } = range.url;
  const endpoint = `${origin}${pathname.replace(/\/$/, '')}/api/v1/query_range`;
  const response = await fetch(endpoint + search, {
    method: 'POST',
    headers: headersOf(range),
    body: new URLSearchParams({
      query: range.query,
      start: String(range.startSeconds),
      end: String(range.endSeconds),
      step: String(range.stepSeconds),
    }),
    // Following one would turn the POST into a GET, or take the credentials elsewhere.
    redirect: 'manual',
    signal: AbortSignal.timeout(TIMEOUT_MS),
  }).catch((error: unknown) => {
    throw new Error(`cannot reach ${endpoint}: ${messageOf((error as Error).cause ?? error)}`);
  });

  const isJson = response.headers.get('content-type')?.includes('json') ?? false;
  // Prometheus explains a wrong query in the body of a 400 or a 422.
  if (response.body === null || !isJson || ![200, 400, 422].includes(response.status)) {
    await response.body?.cancel();
    const hint = [401, 403].includes(response.status) ? 'Check the credentials' : "Check that it is Prometheus's URL";
    throw new Error(`${endpoint} answered with status ${response.status} and no result. ${hint}.`);
  }
  const body = response.body as unknown as AsyncIterable<Uint8Array>;
  return seriesIn(parseJson(await readStream(body, "Prometheus's answer", MAX_TRACE_BYTES)));
}

function headersOf({ url, bearerToken }: RangeQuery): Record<string, string> {
  if (bearerToken !== '') return { authorization: `Bearer ${bearerToken}` };
  if (url.username === '' && url.password === '') return {};
  const pair = `${unescape(url.username)}:${unescape(url.password)}`;
  return { authorization: `Basic ${Buffer.from(pair).toString('base64')}` };
}
