import { expect, jest, test } from '@jest/globals';
import { parseSpec } from '../../src/api/parse-spec.ts';
import { openWindowsAt } from '../../src/api/schedule/open-windows.ts';
import { settingsAt } from '../../src/api/settings.ts';
import { timestamp } from '../../src/api/status.ts';
import { QUEUE, settingsOf } from '../decision/world.ts';

const daily = (start, end, fields) => ({ name: 'a', start, end, minReplicas: 5, ...fields });
const berlin = (start, end, fields) => daily(start, end, { timeZone: 'Europe/Berlin', ...fields });

/** What is open at `from`, and each change in the days after it, in UTC. */
function changes(windows, from, days) {
  const seen = [];
  for (let ms = Date.parse(`${from}Z`); ms < Date.parse(`${from}Z`) + days * 86_400_000;) {
    const { open, untilMs } = openWindowsAt(windows, ms);
    seen.push(`${timestamp(ms).slice(8, 16)} ${open.map(({ name }) => name).join('+') || '-'}`);
    // A successor, which has no earlier answer, agrees up to the last millisecond.
    if (untilMs < Infinity) expect(openWindowsAt([...windows], untilMs - 1)).toMatchObject({ open, untilMs });
    ms = untilMs;
  }
  return seen.join(', ');
}

// In 2027, Berlin skips from 02:00 to 03:00 on 28 March, and repeats that hour on 31 October. 1 January is a Friday.
test.each([
  [
    'past midnight, from the day named',
    [daily('22:00', '06:00', { days: ['Fri'] })],
    '2027-01-01T00:00',
    7,
    '01T00:00 -, 01T22:00 a, 02T06:00 -',
  ],
  ['up to midnight', [daily('18:00', '00:00')], '2027-01-01T00:00', 1.5, '01T00:00 -, 01T18:00 a, 02T00:00 -'],
  [
    'whole days in a row',
    [daily('00:00', '00:00', { days: ['Sat', 'Sun'] })],
    '2027-01-01T00:00',
    7,
    '01T00:00 -, 02T00:00 a, 04T00:00 -',
  ],
  ['always', [berlin('00:00', '00:00')], '2027-01-01T00:00', 400, '01T00:00 a'],
  [
    'in a half-hour zone',
    [daily('22:00', '06:00', { timeZone: 'Asia/Kolkata' })],
    '2027-01-01T00:00',
    1,
    '01T00:00 a, 01T00:30 -, 01T16:30 a',
  ],
  [
    'west of UTC by half hours',
    [daily('22:00', '23:00', { timeZone: 'America/St_Johns', days: ['Fri'] })],
    '2027-01-01T00:00',
    7,
    '01T00:00 -, 02T01:30 a, 02T02:30 -',
  ],
  [
    "on the zone's day, not UTC's",
    [daily('08:00', '09:00', { timeZone: 'Pacific/Kiritimati', days: ['Sat'] })],
    '2027-01-01T00:00',
    7,
    '01T00:00 -, 01T18:00 a, 01T19:00 -',
  ],
  [
    'at the same hours in spring',
    [berlin('08:00', '19:00')],
    '2027-03-27T00:00',
    2,
    '27T00:00 -, 27T07:00 a, 27T18:00 -, 28T06:00 a, 28T17:00 -',
  ],
  [
    'at the same hours in autumn',
    [berlin('22:00', '06:00')],
    '2027-10-30T12:00',
    1.5,
    '30T12:00 -, 30T20:00 a, 31T05:00 -, 31T21:00 a',
  ],
  [
    'with the jump, if its start is skipped',
    [berlin('02:30', '04:00')],
    '2027-03-28T00:00',
    1,
    '28T00:00 -, 28T01:00 a, 28T02:00 -',
  ],
  [
    'not at all, if all of it is skipped',
    [berlin('02:15', '02:45')],
    '2027-03-28T00:00',
    1.02,
    '28T00:00 -, 29T00:15 a',
  ],
  [
    'once in the hour that is repeated',
    [berlin('02:15', '02:45')],
    '2027-10-31T00:00',
    1,
    '31T00:00 -, 31T00:15 a, 31T00:45 -',
  ],
  [
    'where summer time is half an hour',
    [daily('02:15', '03:00', { timeZone: 'Australia/Lord_Howe' })],
    '2027-10-02T12:00',
    1,
    '02T12:00 -, 02T15:30 a, 02T16:00 -',
  ],
  [
    'where midnight is skipped',
    [daily('00:00', '02:00', { timeZone: 'America/Havana' })],
    '2027-03-14T00:00',
    1,
    '14T00:00 -, 14T05:00 a, 14T06:00 -',
  ],
  [
    'as another closes, in the skipped hour',
    [berlin('20:00', '02:30'), berlin('02:30', '20:00', { name: 'b' })],
    '2027-03-28T00:00',
    1,
    '28T00:00 a, 28T01:00 b, 28T18:00 a',
  ],
  [
    'as another closes, in the repeated hour',
    [berlin('20:00', '02:30'), berlin('02:30', '20:00', { name: 'b' })],
    '2027-10-31T00:00',
    1,
    '31T00:00 a, 31T00:30 b, 31T19:00 a',
  ],
  [
    'once, over another',
    [daily('08:00', '19:00'), { name: 'b', from: '2027-01-01T12:00:00+02:00', until: '2027-01-01T20:00:00Z' }],
    '2027-01-01T00:00',
    1,
    '01T00:00 -, 01T08:00 a, 01T10:00 a+b, 01T19:00 b, 01T20:00 -',
  ],
])('a window opens %s', (_, windows, from, days, expected) => {
  expect(changes(windows, from, days)).toBe(expected);
});

test('a clock that is set back gets the answer for its time', () => {
  const windows = [daily('08:00', '19:00')];
  const openAt = (hour) => openWindowsAt(windows, Date.UTC(2027, 0, 1, hour)).open.length;
  expect([9, 7, 20, 9].map(openAt)).toEqual([1, 0, 0, 1]);
});

test('between two changes the zone is not asked again', () => {
  const windows = [berlin('08:00', '19:00')];
  const asked = jest.spyOn(Intl.DateTimeFormat.prototype, 'format', 'get');
  const counts = [9, 10, 11].map((hour) => {
    openWindowsAt(windows, openWindowsAt(windows, Date.UTC(2027, 0, 1, hour)).untilMs);
    return asked.mock.calls.length;
  });
  asked.mockRestore();
  expect(counts[0]).toBeGreaterThan(0);
  expect(new Set(counts).size).toBe(1);
});

const OFF = { minReplicas: 0, maxReplicas: 0 };
test.each(
  [
    ['a minimum alone', [{ minReplicas: 20 }], [20, 50]],
    ['a minimum below the usual', [{ minReplicas: 2 }], [2, 50]],
    ['a minimum above the usual maximum', [{ minReplicas: 80 }], [80, 80]],
    ['a maximum below the usual minimum', [{ maxReplicas: 0 }], [0, 0]],
    [
      'the highest of each',
      [
        { minReplicas: 9, maxReplicas: 10 },
        { minReplicas: 4, maxReplicas: 30 },
      ],
      [9, 30],
    ],
    ['a minimum over a maximum', [OFF, { minReplicas: 20 }], [20, 20]],
    ['no sleep that nothing could end', [OFF, { maxReplicas: 7 }], [1, 7]],
    ['a sleep that a queue can end', [OFF, { maxReplicas: 7 }], [0, 7], { metrics: [QUEUE] }],
  ].map(([what, bounds, expected, fields = {}]) => [what, bounds, expected, fields]),
)('open windows give %s', (_, bounds, expected, fields) => {
  const schedules = bounds.map((each, index) => ({ name: `w${index}`, start: '08:00', end: '19:00', ...each }));
  const spec = settingsOf({ minReplicas: 3, maxReplicas: 50, schedules, ...fields });
  const boundsAt = (hour) => {
    const { minReplicas, maxReplicas } = settingsAt(spec, Date.UTC(2027, 0, 1, hour));
    return [minReplicas, maxReplicas];
  };
  expect([8, 19].map(boundsAt)).toEqual([expected, [3, 50]]);
});

test('a zone is an IANA name, and no offset or abbreviation that only Intl knows', () => {
  const parse = (timeZone) =>
    parseSpec(
      { scaleTargetRef: { name: 'web' }, maxReplicas: 9, schedules: [daily('08:00', '19:00', { timeZone })] },
      'ignore',
    );
  for (const zone of ['UTC', 'CET', 'Etc/GMT+5', 'Europe/Kyiv', 'US/Pacific']) expect(parse(zone).kind).toBe('valid');
  for (const zone of ['Europe/Berln', 'BST', '+02:00', '']) {
    expect(parse(zone).message).toContain(`timeZone: "${zone}" is an unknown time zone`);
  }
});
