/** The answers of Prometheus's `query_range` and of CloudWatch's `get-metric-data` and `get-metric-statistics`. */
import * as z from 'zod';
import { InputError } from '../input-error.ts';
import { messageOf } from '../message-of.ts';
import { chooseSeries } from './choose-series.ts';
import { readTimes } from './time-column.ts';
import { problemAt, quoted, type RawSeries, type TraceHints } from './trace.ts';

type Scalar = string | number | null;

export interface JsonSeries {
  readonly name: string;
  readonly points: readonly (readonly [time: Scalar, value: Scalar])[];
}

const scalar = z.union([z.string(), z.number(), z.null()]);
const matrix = z.array(
  z.object({ metric: z.record(z.string(), z.string()).default({}), values: z.array(z.tuple([scalar, scalar])) }),
);
const metricData = z.array(
  z
    .object({
      Id: z.string().nullish(),
      Label: z.string().nullish(),
      Timestamps: z.array(scalar),
      Values: z.array(scalar),
    })
    .refine(({ Timestamps, Values }) => Timestamps.length === Values.length, 'it needs one value for each timestamp'),
);
const datapoints = z.array(
  z.looseObject({ Timestamp: scalar, ExtendedStatistics: z.record(z.string(), scalar).optional() }),
);
const envelope = z.looseObject({ data: z.looseObject({}).optional() });

export function readJson(text: string, hints: TraceHints): RawSeries {
  const document = parseJson(text);
  const series = rawSeriesOf(chooseSeries(seriesIn(document), hints.column), hints);
  const isPartial = typeof envelope.safeParse(document).data?.NextToken === 'string';
  return isPartial ? { ...series, notes: [...series.notes, 'This is one page of a longer answer.'] } : series;
}

export function rawSeriesOf({ points }: JsonSeries, hints: TraceHints): RawSeries {
  const placeOf = (index: number): string => `point ${index + 1}`;
  const times = points.map(([time]) => String(time).trim());
  const values = points.map(([, value], index) => {
    if (value === null || value === 'NaN' || value === '') return NaN;
    if (typeof value === 'number' || /^\s*[+-]?[\d.]+(e[+-]?\d+)?\s*$/i.test(value)) {
      if (!Number.isNaN(Number(value))) return Number(value);
    }
    throw problemAt(placeOf(index), `${quoted(String(value))} is not a finite number.`);
  });
  return { ...readTimes(times, '', placeOf, hints), values, unit: '', placeOf };
}

export function seriesIn(document: unknown): JsonSeries[] {
  // promtool prints the result without its envelope.
  if (Array.isArray(document)) return fromPrometheus(document);
  const { data: body = {} } = envelope.safeParse(document);
  if (body.status === 'error') throw new InputError(`Prometheus answered with an error: ${quoted(String(body.error))}`);
  const { resultType, result } = body.data ?? body;
  if (resultType === 'vector' || resultType === 'scalar') {
    throw new InputError('this is the answer to an instant query. Use query_range.');
  }
  if (result !== undefined) return fromPrometheus(result);
  if (body.MetricDataResults !== undefined) return fromMetricData(body.MetricDataResults);
  if (body.Datapoints !== undefined) return fromDatapoints(body.Datapoints);
  throw new InputError(
    "this JSON is not an answer of Prometheus's query_range, or CloudWatch's get-metric-data or get-metric-statistics.",
  );
}

function fromPrometheus(result: unknown): JsonSeries[] {
  return checked(matrix, result, 'Prometheus result').map(({ metric: { __name__ = '', ...labels }, values }) => {
    const pairs = Object.entries(labels).map(([label, value]) => `${label}=${value}`);
    return { name: `${__name__}{${pairs.sort().join(',')}}`, points: values };
  });
}

function fromMetricData(results: unknown): JsonSeries[] {
  return joinByName(
    checked(metricData, results, 'MetricDataResults').map(({ Id, Label, Timestamps, Values }) => ({
      name: [Id, Label].join(' ').trim(),
      points: Timestamps.map((time, index) => [time, Values[index] ?? null]),
    })),
  );
}

function fromDatapoints(input: unknown): JsonSeries[] {
  return joinByName(
    checked(datapoints, input, 'Datapoints').flatMap(({ Timestamp, ExtendedStatistics, ...statistics }) =>
      Object.entries({ ...statistics, ...ExtendedStatistics })
        .filter(([name]) => name !== 'Unit')
        .map(([name, value]): JsonSeries => ({ name, points: [[Timestamp, checked(scalar, value, quoted(name))]] })),
    ),
  );
}

/** An answer that came in pages names each series once per page. */
export function joinByName(parts: readonly JsonSeries[]): JsonSeries[] {
  const byName = new Map<string, JsonSeries['points'][]>();
  for (const { name, points } of parts) {
    const known = byName.get(name);
    if (known === undefined) byName.set(name, [points]);
    else known.push(points);
  }
  return [...byName].map(([name, pages]) => ({ name, points: pages.flat() }));
}

function checked<T>(schema: z.ZodType<T>, input: unknown, name: string): T {
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw problemAt([name, ...(issue?.path ?? [])].join('.'), `${issue?.message ?? ''}.`);
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const message = messageOf(error);
    const line = text.slice(0, faultIndex(text, message)).split('\n').length;
    throw problemAt(`line ${line}`, `the JSON is damaged or cut short: ${quoted(message)}`);
  }
}

/** V8 gives a position, or an excerpt that begins ten characters before the fault, or nothing at the end of the text. */
function faultIndex(text: string, message: string): number {
  const [, position] = /position (\d+)/.exec(message) ?? [];
  const [, dots, excerpt] = /, (\.{3})?"(.*)"/s.exec(message) ?? [];
  if (position !== undefined) return Number(position);
  if (excerpt === undefined) return text.trimEnd().length;
  return dots === undefined ? 0 : text.indexOf(excerpt) + 10;
}
