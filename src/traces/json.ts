/** The answers of monitoring systems, each known by its keys, and plain lists of records. */
import * as z from 'zod';
import { InputError } from '../input-error.ts';
import { isPartial } from '../metrics/prometheus/reply.ts';
import { parseJson } from './json-text.ts';
import { joinByName, pointsOf, readPoints, textOf, type Point, type PointSeries } from './points.ts';
import { isRecord, tablesIn, type JsonRecord } from './records.ts';
import { readTable } from './table.ts';
import { problemAt, quoted, type Reading, type TraceHints } from './trace.ts';

/** Unlike `z.array`, it makes no copy. */
const longList = <T>(isItem: (item: unknown) => boolean, items: string): z.ZodType<T[]> =>
  z.custom<T[]>((list) => Array.isArray(list) && list.every(isItem), `it must be a list of ${items}`);
const scalars = longList<unknown>((item) => item === null || typeof item !== 'object', 'numbers or texts');
const records = longList<JsonRecord>(isRecord, 'objects');
const pairs = longList<Point>((item) => Array.isArray(item) && item.length === 2, '[time, value]').transform((list) =>
  pointsOf(list, (point) => point),
);
const labels = z.record(z.string(), z.string()).default({});
const text = z.string().nullish();

const prometheus = z.array(
  z
    .object({ metric: labels, values: pairs })
    .transform(({ metric: { __name__, ...rest }, values }) => ({ name: nameOf(__name__, rest), points: values })),
);

const metricData = z
  .object({ Id: text, Label: text, Timestamps: scalars, Values: scalars })
  .refine(({ Timestamps, Values }) => Timestamps.length === Values.length, 'it needs one value for each timestamp')
  .transform(({ Id, Label, Timestamps, Values }) => ({
    name: [Id, Label].join(' ').trim(),
    points: pointsOf(Timestamps, (time, index) => [time, Values[index]]),
  }));

const datadog = z
  .object({ expression: text, metric: text, scope: text, pointlist: pairs })
  .transform(({ expression, metric, scope, pointlist }) => ({
    name: expression ?? `${metric ?? ''}{${scope ?? ''}}`,
    points: pointlist,
  }));

const datadogV2 = z
  .object({
    series: z.array(z.object({ query_index: z.number().default(0), group_tags: z.array(z.string()).default([]) })),
    times: scalars,
    values: z.array(scalars),
  })
  .transform(({ series, times, values }) =>
    series.map(({ query_index, group_tags }, row) => ({
      name: `query${query_index + 1}{${group_tags.join(',')}}`,
      points: pointsOf(times, (time, index) => [time, values[row]?.[index]]),
    })),
  );

const azureName = z.object({ value: z.string() });
const azureDimensions = z.array(z.object({ name: azureName, value: z.string() })).nullish();
const azure = z
  .object({ name: azureName, timeseries: z.array(z.object({ metadatavalues: azureDimensions, data: records })) })
  .transform(({ name, timeseries }) =>
    timeseries.flatMap(({ metadatavalues, data }) => {
      const dimensions = Object.fromEntries((metadatavalues ?? []).map((pair) => [pair.name.value, pair.value]));
      return statisticsOf(data, 'timeStamp', `${nameOf(name.value, dimensions)} `);
    }),
  );

const labelled = z.object({ type: text, labels }).optional();
const gcp = z
  .object({ metric: labelled, resource: labelled, metricKind: text, points: records })
  .transform(({ metric, resource, metricKind, points }) => ({
    name:
      nameOf(metric?.type, { ...resource?.labels, ...metric?.labels }) +
      (metricKind === 'CUMULATIVE' ? ' cumulative' : ''),
    isNoCounter: metricKind === 'DELTA' || metricKind === 'GAUGE',
    points: pointsOf(points, ({ interval, value }) => [
      isRecord(interval) ? interval.endTime : interval,
      isRecord(value) ? Object.values(value)[0] : value,
    ]),
  }));

/** By the key that holds the series: what the times are called, a key of each series, and how to read them. */
const ANSWERS: Record<string, readonly [timeKey: string, seriesKey: string, z.ZodType<PointSeries[]>]> = {
  MetricDataResults: ['Timestamps', 'Timestamps', z.array(metricData).transform(joinByName)],
  Datapoints: ['Timestamp', 'Timestamp', records.transform((list) => statisticsOf(list, 'Timestamp', ''))],
  series: ['timestamp', 'pointlist', z.array(datadog)],
  value: ['timeStamp', 'timeseries', z.array(azure).transform((metrics) => metrics.flat())],
  timeSeries: ['endTime', 'points', z.array(gcp)],
};

export const PARTIAL = 'The server says that some of its data is missing.';

export function readJson(json: string, hints: TraceHints): Reading {
  const document = parseJson(json);
  const reading = readDocument(document, hints);
  const body = isRecord(document) ? document : {};
  const isPage = Boolean(body.NextToken ?? body.nextPageToken);
  const note = isPage ? 'This is one page of a longer answer.' : isPartial(body) && PARTIAL;
  return note ? { ...reading, notes: [...reading.notes, note] } : reading;
}

function readDocument(document: unknown, hints: TraceHints): Reading {
  const body = isRecord(document) ? document : {};
  if (body.status === 'error') throw new InputError(`the answer is an error: ${quoted(textOf(body.error))}`);
  const { attributes } = isRecord(body.data) ? body.data : body;
  if (isRecord(attributes) && 'times' in attributes) {
    return readPoints(checked(datadogV2, attributes, 'attributes'), hints, 'times');
  }
  for (const [key, [timeKey, seriesKey, schema]] of Object.entries(ANSWERS)) {
    if (listsItemsWith(body[key], seriesKey)) return readPoints(checked(schema, body[key], key), hints, timeKey);
  }
  const [table, another] = tablesIn(document);
  if (table !== undefined && another === undefined) return readTable(table, { decimalMark: 'point', ...hints });
  return readPoints(seriesIn(document), hints);
}

/** The series in an answer of Prometheus's `query_range`. */
export function seriesIn(document: unknown): PointSeries[] {
  // promtool prints the result without its envelope.
  const body = isRecord(document) ? document : listsItemsWith(document, 'metric', 'values') ? { result: document } : {};
  const { resultType, result } = isRecord(body.data) ? body.data : body;
  if (resultType === 'vector' || resultType === 'scalar' || (listsItemsWith(result, 'value') && result.length > 0)) {
    throw new InputError('this is the answer to an instant query. Use query_range.');
  }
  if (result !== undefined) return checked(prometheus, result, 'Prometheus result');
  throw new InputError(
    "this JSON is not an answer of Prometheus's query_range, CloudWatch, Datadog, Azure Monitor or Google Cloud " +
      'Monitoring, and not one list of records with a time and a value. Export it as CSV.',
  );
}

/** An empty list counts, so that an answer with no series is called that. */
function listsItemsWith(list: unknown, ...keys: string[]): list is unknown[] {
  if (!Array.isArray(list)) return false;
  const first: unknown = list[0];
  return first === undefined || (isRecord(first) && keys.some((key) => key in first));
}

/** A series for each statistic that has a value somewhere, such as `Sum` or `average`. */
function statisticsOf(points: readonly JsonRecord[], timeKey: string, prefix: string): PointSeries[] {
  const flat = (point: JsonRecord): JsonRecord =>
    isRecord(point.ExtendedStatistics) ? { ...point, ...point.ExtendedStatistics } : point;
  const names = new Set<string>();
  for (const point of points) {
    for (const [name, value] of Object.entries(flat(point))) if (typeof value !== 'object') names.add(name);
  }
  return [...names]
    .filter((name) => name !== timeKey && name !== 'Unit')
    .map((name) => ({ name: prefix + name, points: pointsOf(points, (point) => [point[timeKey], flat(point)[name]]) }));
}

function nameOf(metric: string | null | undefined, byLabel: Record<string, string>): string {
  const written = Object.entries(byLabel).map(([label, value]) => `${label}=${value}`);
  return `${metric ?? ''}{${written.sort().join(',')}}`;
}

function checked<T>(schema: z.ZodType<T>, input: unknown, name: string): T {
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw problemAt([name, ...(issue?.path ?? [])].join('.'), `${issue?.message ?? ''}.`);
}
