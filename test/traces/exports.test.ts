/** Files in the shapes that monitoring systems, SQL clients and shells write. */
import { readFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { describe, expect, test } from '@jest/globals';
import { InputError } from '../../src/input-error.ts';
import { readTrace } from '../../src/traces/read.ts';
import { MAX_TRACE_POINTS, peakOf, spanMsOf, type TraceHints } from '../../src/traces/trace.ts';

const read = (file: string, hints: TraceHints = {}) => readTrace('-', Readable.from([Buffer.from(file)]), hints);
const fixture = (name: string) => readFileSync(`test/traces/fixtures/${name}`, 'utf8');

const DEMAND = [950, 1200, 1430, 1810, 2200, 1900, 1500, 1100, 980, 1020, 1340, 1600];
const START = 1_741_874_400;
const iso = (seconds: number) => new Date(seconds * 1000).toISOString();
const each = <T>(of: (seconds: number, value: number, index: number) => T) =>
  DEMAND.map((value, index) => of(START + 60 * index, value, index));
const lines = (heading: string, of: Parameters<typeof each<string>>[0], end = '') =>
  [heading, ...each(of), end].join('\n');
const clock = (seconds: number) => iso(seconds).slice(11, 16);
const json = JSON.stringify;

describe('reads the demand, and names its series and its time', () => {
  const check = async (file: string, series: string, timeColumn: string, hints?: TraceHints) => {
    const trace = await read(file, hints);
    expect({ ...trace, values: [...trace.values] }).toMatchObject({ values: DEMAND, series: [series], timeColumn });
    expect(spanMsOf(trace)).toBe(660_000);
  };

  test.each<[string, string, string, TraceHints?]>([
    ['numeric-headings.csv', '200', 'Time', { column: '200' }],
    ['numeric-headings-epoch.csv', '200', 'Time', { column: '200' }],
    ['series-in-rows-staggered.csv', 'web-a', 'Time', { column: 'web-a' }],
    ['series-in-rows.csv', 'hits', 'time', { column: 'hits' }],
    ['equal-rows-per-pod.csv', 'web-b', 'time', { column: '2' }],
    ['equal-rows-per-pod.csv', 'rps', 'time', { repeats: 'mean' }],
    ['gcp-labels.csv', 'id-a 2xx', 'column 1', { column: '2xx' }],
    ['promtool.txt', '{job="web"}', 'timestamp'],
    ['zone-name.csv', 'requests', 'time'],
    ['clock-only.csv', 'Count of records', '@timestamp per minute', { decimalMark: 'point' }],
    ['access-log-counts.txt', 'column 1', 'column 2'],
    ['influx.csv', '_value', '_time'],
    ['headerless.csv', 'column 2', 'column 1', { column: '2' }],
    ['datadog.json', 'web.hits{*}', 'timestamp'],
    ['azure.json', 'Requests{} total', 'timeStamp'],
  ])('%s: %s', (...[name, series, timeColumn, hints]) => check(fixture(name), series, timeColumn, hints));

  // prettier-ignore
  test.each<[string, string, string, string, TraceHints?]>([
    ['numbers for headings, in any language', lines('Čas,200,500', (t, v) => `${iso(t)},${v},1`), '200', 'Čas', { column: '200' }],
    ['numbers for headings, and none over the time', lines(',200,500', (t, v) => `${t},${v},1`), '200', 'column 1', { column: '200' }],
    ['equal headings', lines('Time,Value,Value', (t, v) => `${t},1,${v}`), 'Value (2)', 'Time', { column: '2' }],
    ['GCP with numbers for labels', lines('TimeSeries ID,a,b\ncode,200,500\ninstance_id,4417418744001,4417418744001', (t, v) => `${iso(t)},${v},1`), 'a 200', 'column 1', { column: '200' }],
    ["CloudWatch's console", lines('Id,m1\nStatusCode,Complete\nMessages,\nLabel,RequestCount', (t, v) => `${iso(t)},${v}`), 'RequestCount', 'column 1'],
    ['status codes in rows', lines('time,status,count', (t, v) => `${t},200,${v}\n${t},500,1`), '200', 'time', { column: '200' }],
    ['a whole word before a part of one', lines('time,pod,rps,errors', (t, v) => `${t},web-1,${v},0\n${t},web-10,1,0`), 'web-1 rps', 'time', { column: 'web-1 rps' }],
    ['a series named like a total', lines('stat,time,value', (t, v) => `sum,${t},${v}\nmax,${t},1`), 'sum', 'time', { column: 'sum' }],
    ['a state that comes and goes', lines('time,state,rps', (t, v, i) => `${t},${i % 3 ? 'ok' : 'warn'},${v}`), 'rps', 'time'],
    ['numbers for labels, under any heading', lines('time,worker,rps', (t, v) => `${t},7,${v}\n${t + 9},8,1`), '7', 'time', { column: '7' }],
    ['a series named like a label', lines('time,us,id', (t, v) => `${t},1,${v}`), 'id', 'time', { column: '2' }],
    ["a series' number, which counts numeric labels", lines('time,status,rps,errors', (t, v) => `${t},200,${v},1`), 'rps', 'time', { column: '2' }],
    ['the first series as number 1', lines('', (t, v) => `${t},${v},1`), 'column 2', 'column 1', { column: '1' }],
    ['elapsed seconds under any heading', lines('step,seconds', (t, v) => `${t - START},${v}`), 'seconds', 'step'],
    ['elapsed minutes', lines('minuteIndex,rps', (_, v, i) => `${i + 1},${v}`), 'rps', 'minuteIndex'],
    ['seconds of the day', lines('second_of_day,rps', (t, v) => `${t % 86_400},${v}`), 'rps', 'second_of_day'],
    ['labels that take turns', lines('time,version,note,rps', (t, v, i) => `${t},${i < 6 ? 'old' : 'new'},${i % 5 ? '' : 'alert'},${v}`), 'rps', 'time'],
    ['the time of the export in each row', lines('exported,bucket,rps', (t, v) => `${iso(START)},${iso(t)},${v}`), 'rps', 'bucket'],
    ['two times that differ', lines('created,updated,rps', (t, v, i) => `${iso(t + i * i)},${iso(t)},${v}`), 'rps', 'updated', { timeColumn: 'updated' }],
    ['a date beside an epoch time', lines('day,ts,rps', (t, v) => `2025-03-13,${t},${v}`), 'rps', 'ts'],
    ['Splunk', lines('"_time",count,"_span"', (t, v) => `"${iso(t).replace('Z', '+0000')}",${v},60`), 'count', '_time'],
    ['psql', lines(' minute | n\n--------+---', (t, v) => ` ${iso(t)} | ${v}`, '(12 rows)'), 'n', 'minute'],
    ['MySQL', lines('+---+---+\n| t | n |\n+---+---+', (t, v) => `| ${iso(t)} | ${v} |`, '+---+---+\n12 rows in set (0.01 sec)'), 'n', 't'],
    ['ClickHouse', lines('┌───t─┬───n─┐', (t, v) => `│ ${iso(t)} │ ${v} │`, '└─────┴─────┘'), 'column 3', 'column 2'],
    ['Markdown', lines('| t | n |\n|:--|--:|', (t, v) => `| ${iso(t)} | ${v} |`), 'n', 't'],
    ['an access log with its offset', lines('', (t, v) => `  ${v} [13/Mar/2025:${clock(t)}:00 -0400]`), 'column 1', 'column 2 + column 3'],
    ['numbers for headings, below a title', lines('Over time,,\nwhen,200,500', (t, v) => `${t},${v},1`), '200', 'when', { column: '200' }],
    ["Datadog's v2", json({ data: { attributes: { series: [{ group_tags: ['a:b'] }], times: each((t) => t), values: [DEMAND] } } }), 'query1{a:b}', 'times'],
    ['New Relic', json({ data: { nrql: { results: each((t, count) => ({ beginTimeSeconds: t, endTimeSeconds: t + 60, count })) } } }), 'count', 'beginTimeSeconds'],
    ['Elasticsearch', json({ aggregations: { a: { buckets: each((t, v) => ({ key_as_string: iso(t), key: t * 1000, doc_count: v })) } } }), 'doc_count', 'key_as_string'],
    ['a record on each line', each((t, v) => json({ preview: false, result: { _time: iso(t), count: String(v) } })).join('\n'), 'result.count', 'result._time'],
    ['InfluxDB 1', json({ results: [{ series: [{ columns: ['time', 'mean'], values: each((t, v) => [iso(t), v]) }] }] }), 'mean', 'time'],
    ["GCP's API", json({ timeSeries: [{ metric: { type: 'm' }, points: each((t, v) => ({ interval: { endTime: iso(t) }, value: { int64Value: String(v) } })).reverse() }] }), 'm{}', 'endTime'],
    ["Azure's command line", json({ value: [{ name: { value: 'R' }, timeseries: [{ metadatavalues: [{ name: { value: 'a' }, value: 'b' }], data: each((t, total) => ({ average: null, timeStamp: iso(t), total })) }] }] }), 'R{a=b} total', 'timeStamp'],
  ])('%s', (...[, file, series, timeColumn, hints]) => check(file, series, timeColumn, hints));
});

test.each([
  ['2025031314', '2025031401', 11],
  ['20250313', '20250315', 48],
  ['2025-03-13 14', '2025-03-13T16', 2],
  ['13/Mar/2025:14', '13/Mar/2025:16', 2],
  ['2025-03-30 01:00:00 CET', '2025-03-30 03:00:00 CEST', 1],
  ['Sun Nov 2 01:00:00 PDT 2025', 'Sun Nov 2 01:00:00 PST 2025', 1],
  ['2025-03-13 14:00:00 +0100 CET', '2025-03-13T15:00+01:00[Europe/Berlin]', 1],
  ['2025-03-13 14:00:00.000 Europe/Berlin', '2025-03-13 15:00:00.000 Europe/Berlin', 1],
  ['2025-03-13 14:00 IST', '2025-03-13 15:00 IST', 1],
])('from %s to %s are %d hours', async (first, second, hours) => {
  expect(spanMsOf(await read(`time,value\n${first},1\n${second},2\n`))).toBe(hours * 3_600_000);
});

test('the hour may have a column of its own', async () => {
  expect(
    spanMsOf(
      await read(
        fixture('yyyymmddhh.csv')
          .replace('hour', 'date,hour')
          .replace(/^\d{8}/gm, '$&,'),
      ),
    ),
  ).toBe(39_600_000);
});

describe('--sum', () => {
  const sum = async (file: string, hints?: TraceHints) => [...(await read(file, { sum: true, ...hints })).values];

  test('adds columns, rows and the series that --column matches', async () => {
    const times = (factor: number) => DEMAND.map((value) => factor * value);
    expect(await sum(fixture('headerless.csv'))).toEqual(times(111));
    expect(await sum(fixture('equal-rows-per-pod.csv'), { column: 'rps' })).toEqual(times(3));
    const perPod = lines('time,pod,rps,failed rps', (t, v) => `${t},a,${v},1\n${t},b,${v},1`);
    expect(await sum(perPod, { column: 'rps' })).toEqual(times(2));
  });

  test('adds staggered series, with no dip at the ends', async () => {
    const values = await sum(fixture('series-in-rows-staggered.csv'));
    expect([values[0], values.at(-1)]).toEqual([3 * 950, 3 * 1600]);
    // At 14:04:07 one is at its peak of 4,400, and the other 7 s on its way from 2,200 to 1,900.
    expect(Math.max(...values)).toBe(4400 + 2200 - (300 * 7) / 60);
  });

  test('bridges a short gap, and counts nothing for a series that is absent', async () => {
    const file = lines('time,steady,gap,late,away', (t, _, i) =>
      [t, 1, i === 3 ? '' : 10, i < 10 ? '' : 100, i > 1 && i < 9 ? '' : 1000].join(),
    );
    expect(await sum(file)).toEqual([1011, 1011, 11, 11, 11, 11, 11, 11, 11, 1011, 1111, 1111]);
  });

  test.each<TraceHints>([{ sum: true }, { repeats: 'sum' }])('counts a row for each request: %j', async (hints) => {
    expect(peakOf(await read(fixture('one-row-per-request.csv'), hints))).toBe(11);
  });
});

describe('reads', () => {
  const gcpPoint = (t, _, i) => ({ interval: { endTime: iso(t) }, value: { int64Value: `${100 + i}` } });
  const gcpRamp = (metricKind) =>
    json({ timeSeries: [{ metric: { type: 'request_count' }, metricKind, points: each(gcpPoint) }] });

  test.each([
    ['a column that is empty throughout as no series', lines('time,comment,n', (t, v) => `${iso(t)},,${v}`)],
    ['records with elapsed times', each((t, v) => json({ timestamp: t - START, n: v })).join('\n')],
  ])('%s', async (_, file) => {
    const trace = await read(file);
    expect([trace.series, [...trace.values], spanMsOf(trace)]).toEqual([['n'], DEMAND, 660_000]);
  });

  test('a first row with no value as data, and not as the heading', async () => {
    const trace = await read(lines('Time,Value', (t, v, i) => `${iso(t).slice(0, 19)},${i < 2 ? 'null' : v}`));
    expect([trace.series, trace.timeColumn, [...trace.values]]).toEqual([['Value'], 'Time', DEMAND.slice(2)]);
    expect(trace.notes).toContain('Times without a value, left out: 2.');
  });

  test('a rising count as demand if its metricKind says so', async () => {
    expect(peakOf(await read(gcpRamp('DELTA')))).toBe(111);
    await expect(read(gcpRamp('CUMULATIVE'))).rejects.toThrow('needs rate()');
  });
});

describe('a log of requests', () => {
  /** For two minutes 12 requests a minute, and then 120, each of size 100. */
  const times = [...Array(24).keys()].map((i) => 5 * i).concat([...Array(241).keys()].map((i) => 120 + i / 2));
  const log = ['time,tokens', ...times.map((t, i) => `${iso(START + t + 0.01 + (i % 3) / 10)},100`)].join('\n');

  test.each<TraceHints>([{}, { repeats: 'sum' }])('is not taken for samples with %j', async (hints) => {
    await expect(read(log, hints)).rejects.toThrow('--rows count');
  });

  test.each([
    ['count', 0.2],
    ['sum', 20],
  ] as const)('shows its tenfold rise with --rows %s', async (rows, quiet) => {
    const { values } = await read(log, { rows });
    expect([...values].map((value) => Math.round(value / quiet))).toEqual([1, 1, 10, 10]);
  });

  test('has its rows without a value counted in a note', async () => {
    expect((await read(log.replace(',100', ','), { rows: 'sum' })).notes).toContain(
      'Rows without a value, left out: 1.',
    );
  });

  test('is read as samples on request, and samples that are a little late need no request', async () => {
    expect((await read(log, { rows: 'samples' })).values).toHaveLength(times.length);
    expect([...(await read(lines('time,n', (t, v, i) => `${iso(t + (i % 3) + 0.25)},${v}`))).values]).toEqual(DEMAND);
  });
});

test.each<[string, string, TraceHints?]>([
  [lines('time,n', (t, v, i) => `${iso(t).slice(0, 19)},${i === 0 ? 'inf' : v}`), 'line 2: "inf" is not a number'],
  [lines('time,n', (t, v, i) => `${t},${i === 3 ? -v : v}`), 'is negative', { rows: 'sum' }],
  [`time,n\n${START},1\n${START},2\n`, 'two times or more', { rows: 'count' }],
  [fixture('numeric-headings.csv'), '1  "200"\n  2  "500"'],
  [fixture('series-in-rows-staggered.csv'), '1  "web-a"\n  2  "web-b"'],
  [fixture('series-in-rows-staggered.csv'), 'there are 2 series', { repeats: 'sum' }],
  [fixture('series-in-rows.csv'), '1  "hits"\n  2  "errors"'],
  [fixture('equal-rows-per-pod.csv'), 'there are 3 series. --sum adds them up'],
  [fixture('one-row-per-request.csv'), 'line 3: it has the time and the value of line 2'],
  [fixture('no-time-column.csv'), 'no column looks like the time. Choose it with --time-column'],
  [fixture('raw-counter.json'), 'needs rate()'],
  [fixture('long-names.csv'), 'pod_name:web-c"'],
  [fixture('headerless.csv'), '2  "column 2"\n  3  "column 3"'],
  [fixture('clock-only.csv'), 'Pass --decimal-mark'],
  [fixture('datadog.json'), 'Leave out --time-column', { timeColumn: 'start' }],
  [fixture('zone-name.csv'), 'no column matches "when"', { timeColumn: 'when' }],
  [lines('created,updated,rps', (t, v, i) => `${iso(t + i * i)},${iso(t)},${v}`), 'more than one column looks like'],
  [lines('replicas,response_time', (_, v, i) => `${i},${v}`), 'no column looks like the time'],
  [lines('time,hits_total', (t, _, i) => `${t},${(i % 8) * 70}`), 'needs rate()'],
  [lines('time,a,b', (t, v) => `${t},${v} B,${v}%`), 'different units', { sum: true }],
  ['time,n\n23:58,1\n23:59,2\n00:00,3\n', 'line 4: "00:00" has no date'],
  ['time,n\n2503131400,1\n2503131401,2\n', 'a date in a form that is not clear'],
  ['hour,n\n1303202514,1\n1303202515,2\n', 'a date in a form that is not clear'],
  ['time,n\n1458,1\n1459,2\n1500,3\n', 'a date in a form that is not clear'],
  ['date,n\n250301,1\n250302,2\n', 'a date in a form that is not clear'],
  [lines('hits_per_second,latency', (_, v, i) => `${100 * i},${v}`), 'no column looks like the time'],
  [lines('memory,rps', (_, v) => `${1.5e9 + 1000 * v},${v}`), 'no column looks like the time'],
  [lines('', (_, v, i) => `${v},${i % 3}`), 'no column looks like the time'],
  [lines('time,from,n', (t, v) => `${t},10.0.0.1,${v}\n${t + 7},10.0.0.2,1`), '1  "10.0.0.1"\n  2  "10.0.0.2"'],
  [json([{ metric: {}, value: [START, '1'] }]), 'instant query'],
  [json({ status: 'error', error: 'bad query', series: [] }), 'bad query'],
  ['time,n\n2025-03-13 14:00 IST,1\n2025-03-30 14:00 IDT,2\n', 'an unknown time zone'],
  ['time,n\nMar 13 14:00,1\nMar 13 14:01,2\n', 'A date needs a year'],
  ['{job="web"} => 5 @[1741874400]\n', 'instant query'],
  [`${fixture('promtool.txt')}oops\n`, 'line 14: "oops" is not a point'],
])('asks or refuses: case %#', async (...[file, message, hints]) => {
  const error = await read(file, hints).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect((error as Error).message).toContain(message);
});

test.each([
  [fixture('raw-counter.json').replace('"__name__": "http_requests_total", ', ''), 'a counter needs rate()'],
  [lines('time,n', (t, v) => `${1000 * t + v},1`), 'If each row is a request'],
  [lines('time,rps_total', (t, _, i) => `${t},${i}`), 'keeps rising'],
  [json({ isPartial: true, data: { result: [{ values: each((t, v) => [t, v]) }] } }), 'some of its data is missing'],
  [fixture('zone-name.csv'), 'The zone CET is read as UTC+1.'],
  [`${fixture('zone-name.csv')}2025-03-13 14:11:00 CET,1600\n`, 'Rows that repeat another, left out: 1.'],
])('says what it assumed: case %#', async (file, note) => {
  expect((await read(file)).notes.join('\n')).toContain(note);
});

// Each file is damaged at its start, so reading it would give another error.
test.each([
  ['CSV', `time,value\n${START},1\n${START},1,1\n${'0,1\n'.repeat(MAX_TRACE_POINTS - 1)}`],
  ['JSON', `[{oops "values": [${'[0,1],'.repeat(MAX_TRACE_POINTS)}[0,1]]}]`],
])('%s with one point too many is refused before it is parsed', async (_, file) => {
  await expect(read(file)).rejects.toThrow('more than 2000000 points');
});
