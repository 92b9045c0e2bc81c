import { Readable } from 'node:stream';
import { describe, expect, test } from '@jest/globals';
import { InputError } from '../../src/input-error.ts';
import { readTrace } from '../../src/traces/read.ts';
import { MAX_TRACE_POINTS, type TraceHints } from '../../src/traces/trace.ts';

const read = (file: string | Buffer, hints: TraceHints = {}) =>
  readTrace('-', Readable.from([Buffer.from(file)]), hints);
const pointsOf = async (file: string | Buffer, hints?: TraceHints) => {
  const { timesMs, values } = await read(file, hints);
  return Array.from(timesMs, (timeMs, index) => [timeMs, values[index]]);
};

const [A, B] = ['2025-03-13T00:00:00Z', '2025-03-13T13:30:00Z'];
const [A_MS, B_MS] = [Date.parse(A), Date.parse(B)];
const CLEAN = `time,value\n${A},950\n${B},1200.5\n`;
const POINTS = [
  [A_MS, 950],
  [B_MS, 1200.5],
];
const matrix = (...result: object[]) => JSON.stringify({ status: 'success', data: { resultType: 'matrix', result } });
const SAMPLES = [
  [A_MS / 1000, '950'],
  [B_MS / 1000, '1200.5'],
];

describe("gives the clean file's points", () => {
  test.each<[string, string | Buffer, TraceHints?]>([
    ['as it is', CLEAN],
    ['without headings', `${A},950\n${B},1200.5`],
    ['from Grafana for Excel', `\uFEFFsep=,\r\n"Time","a, b"\r\n${A},950 req/s\r\n${B},1.2005K req/s`],
    ['in UTF-16 with tabs', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['in a legacy code page', Buffer.from(`Zeit;Größe\n${A};950\n${B};1\xa0200,5\n`, 'latin1')],
    ['with semicolons and decimal commas', `Zeit;Wert\n${A};950\n${B};1.200,5\n`],
    ['with quoted thousands', `time,value\n${A},950\n${B},"1,200.50"\n`],
    ['aligned with spaces', `time    value\n${A}     950\n${B}  1200.5\n`],
    ['below a title, and above a total', `Requests, March\nExported,2025-03-20\n\n${CLEAN}Total,2150.5\n`],
    ['with comments and a repeated heading', `# web\ntime,value\n${A},950\n# 2\ntime,value\n${B},1200.5\n`],
    ['with an index, a label and the value first', `,pod,value,time\n0,web,950,${A}\n1,web,1200.5,${B}\n`],
    ['with the date and the time apart', 'Date,Time,value\n2025-03-13,00:00,950\n2025-03-13,13:30,1200.5\n'],
    ['unsorted and repeated', `time,value\n${B},1200.5\n${A},950\n${B},1200.5\n`],
    ['with missing values', `${CLEAN}2025-03-13T01:00Z,\n2025-03-13T02:00Z,NaN\n2025-03-13T03:00Z\n`],
    ['with parts to add', `time,value\n${A},900\n${A},50\n${B},1200.5\n`, { repeats: 'sum' }],
    ['with parts to average', `time,value\n${A},900\n${A},900\n${A},1050\n${B},1200.5\n`, { repeats: 'mean' }],
    ['chosen by name', `time,rps errors,RPS\n${A},1,950\n${B},2,1200.5\n`, { column: 'rps' }],
    ['chosen by name above a row of units', `time,a,web\n,-,req/s\n${A},1,950\n${B},2,1200.5\n`, { column: 'web' }],
    ['chosen by name below a padded title', `Over time,,\nwhen,a,web\n${A},1,950\n${B},2,1200.5\n`, { column: 'web' }],
    ['chosen by number', `time,a,b\n${A},1,950\n${B},2,1200.5\n`, { column: '2' }],
    ['from Prometheus', matrix({ metric: {}, values: [...SAMPLES, [B_MS / 1000 + 60, 'NaN']] })],
    ['from promtool', JSON.stringify([{ metric: {}, values: SAMPLES }])],
    [
      'from one of the series of Prometheus',
      matrix({ metric: { job: 'api' }, values: [] }, { metric: { job: 'web' }, values: SAMPLES }),
      { column: 'job=web' },
    ],
    ['from get-metric-data', JSON.stringify({ MetricDataResults: [{ Timestamps: [B, A], Values: [1200.5, 950] }] })],
    [
      'from get-metric-statistics',
      JSON.stringify({ Datapoints: POINTS.map(([ms, Sum]) => ({ Timestamp: new Date(ms), Sum, Unit: 'Count' })) }),
    ],
  ])('%s', async (...[, file, hints]) => {
    expect(await pointsOf(file, hints)).toEqual(POINTS);
  });

  test.each([
    ['2025-03-13 00:00:00', '2025-03-13 13:30:00.000'],
    ['2025-03-13', '2025/03/13 13:30'],
    ['2025-03-13T02:00:00+02:00', '2025-03-13 08:00:00 -0530'],
    ['3/13/25 12:00 AM', '3/13/25 1:30 PM'],
    ['13/03/2025 00:00', '13/03/2025 13:30'],
    ['13.03.2025 00:00', '13.03.2025 13:30'],
    ['Thu, 13 Mar 2025 00:00:00 GMT', 'Thu Mar 13 13:30:00 UTC 2025'],
    ['Mar 13, 2025 @ 00:00:00.000', '13-Mar-25 13:30'],
    ['20250313T000000Z', '20250313T133000Z'],
    ['1741824000', '1741872600.0'],
    ['1741824000000', '1.7418726E+12'],
    ['1741824000000000', '1741872600000000000'],
  ])('with times such as %s', async (first, second) => {
    expect(await pointsOf(`time\tvalue\n${first}\t950\n${second}\t1200.5\n`)).toEqual(POINTS);
  });
});

test.each<[string, string, number[], string, TraceHints?]>([
  ['45%', '7.5 %', [45, 7.5], '%'],
  ['0', '1.5 Mil', [0, 1_500_000], ''],
  ['512 KiB', '1 MiB', [2 ** 19, 2 ** 20], 'B'],
  ['250m', '2', [0.25, 2], ''],
  ['5 msg/s', '1.1K msg/s', [5, 1100], 'msg/s'],
  ['1.234', '2.345', [1.234, 2.345], ''],
  ['1,234', '0,345', [1.234, 0.345], ''],
  ['1,234', '2,345', [1234, 2345], '', { decimalMark: 'point' }],
  ['1,234', '2,345', [1.234, 2.345], '', { decimalMark: 'comma' }],
])('reads the values %s and %s', async (...[first, second, values, unit, hints]) => {
  const trace = await read(`time\tvalue\n${A}\t${first}\n${B}\t${second}\n`, hints);
  expect({ values: [...trace.values], unit: trace.unit }).toEqual({ values, unit });
});

test('--date-order settles a date that could be either of two days', async () => {
  const file = 'time,value\n01/02/2025 00:00,1\n01/02/2025 01:00,1\n';
  expect((await read(file, { dateOrder: 'dmy' })).timesMs[0]).toBe(Date.UTC(2025, 1, 1));
  expect((await read(file, { dateOrder: 'mdy' })).timesMs[0]).toBe(Date.UTC(2025, 0, 2));
});

test.each([
  ['t,value\n0,1\n15,2\n', [0, 15_000], 'elapsed seconds'],
  ['minute,value\n0,1\n1,2\n', [0, 60_000], 'elapsed minutes'],
  ['time,value\n45729,1\n45729.5625,2\n', [A_MS, B_MS], "spreadsheet's day numbers"],
])('says how it read times that are plain numbers: %j', async (file, timesMs, note) => {
  const trace = await read(file);
  expect([...trace.timesMs]).toEqual(timesMs);
  expect(trace.notes.join()).toContain(note);
});

test('a missing value is a gap, never zero demand, and is reported', async () => {
  const { values, notes } = await read('1741824000,5\n1741824060,5\n1741824120,\n1741824180,5\n');
  expect([...values]).toEqual([5, 5, 5]);
  expect(notes).toEqual([
    'Times without a value, left out: 1.',
    'Gaps bridged: 1. The longest is 120 s, and the usual step 60 s.',
  ]);
});

test.each([
  ['\n', 'is empty'],
  [`\`\`\`csv\n${CLEAN}\`\`\`\n`, 'begins with a Markdown fence'],
  ['time,value\n', 'no line has both a time and a value'],
  [`time,value\n${A},1\n`, 'values at two times or more'],
  [`time,a,b\n${A},1,2\n${B},1,2\n`, 'Choose one with --column, by name or number:\n  1  "a"\n  2  "b"'],
  [`${CLEAN}${A},951\n`, 'line 4: its time is also that of line 2'],
  [`time,value\n${A},oops\n${B},1\n`, 'line 2: "oops" is not a number'],
  [`time,value\nsoon,1\n${A},1\n${B},1\n`, 'line 2: "soon" is not a time'],
  [`time,value\nsoon,1\n0,1\n15,1\n`, 'line 2: "soon" is not a time'],
  [`${CLEAN}2025-02-31T00:00Z,1\n`, 'line 4: "2025-02-31T00:00Z" is not a time'],
  [`time,value\n${A},1,5\n${B},2,5\n`, 'line 2: there are 3 cells'],
  [`time,value\n${A},-1\n${B},1\n`, 'line 2: the value -1 is negative'],
  [`time,value\n${A},1e999\n${B},1\n`, 'line 2: the value Infinity is too large'],
  [`time,value\n${A},45%\n${B},0.5\n`, 'line 3: "0.5" is not in the unit of line 2'],
  [`time;value\n${A};1.234\n${B};2.345\n`, 'line 2: "1.234" may have decimals or thousands'],
  [`time;value\n${A};1.5\n${B};2,5\n`, 'line 3: "2,5" is not a number with a decimal point'],
  ['time,value\n01/02/2025,1\n02/02/2025,1\n', 'line 2: "01/02/2025" may have its day or its month first'],
  ['time,value\n13/02/2025,1\n02/14/2025,1\n', 'line 3: "02/14/2025" cannot have its day first'],
  [`${CLEAN}2025-03-14 00:00,1\n`, 'line 4: "2025-03-14 00:00" has no time zone'],
  [`${CLEAN}2052-03-14T00:00Z,1\n`, 'the limit is 400. Its longest step is from line 3 to line 4'],
  [`${CLEAN}"${A},1\n`, 'line 4: a quote is not closed'],
  [`${CLEAN}${A},\x1b[2J\n`, 'line 4: " [2J" is not a number'],
  ['{"data": {"resultType": "vector", "result": []}}', 'Use query_range'],
  ['{"status": "error", "error": "too many samples"}', 'too many samples'],
  ['{"rows": []}', 'not an answer of'],
  ['{\n"Datapoints": [\n{"Sum": NaN, "Unit": "Count"}]}', 'line 3: the JSON is damaged'],
  [matrix({ values: [[1741824000, '+Inf']] }), 'point 1: "+Inf" is not a finite number'],
  ['{"MetricDataResults": [{"Timestamps": [1], "Values": []}]}', 'one value for each timestamp'],
])('refuses %j', async (file, message) => {
  const error = await read(file).catch((thrown: unknown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect((error as Error).message).toContain(message);
});

test('too many lines are refused before any is read', async () => {
  await expect(read(CLEAN + 'x\n'.repeat(MAX_TRACE_POINTS + 1000))).rejects.toThrow('more than 2000000 points');
});
