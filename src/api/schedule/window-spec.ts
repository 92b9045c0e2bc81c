import * as z from 'zod';
import { MAX_REPLICAS, whole, withRules } from '../rules.ts';
import { isTimeZone } from './wall-clock.ts';

export const DAYS = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'] as const;
export const MAX_WINDOWS = 64;

const timeOfDay = withRules(z.string().max(16), {
  cel: "self.matches('^([01][0-9]|2[0-3]):[0-5][0-9]$')",
  holds: (self) => /^([01]\d|2[0-3]):[0-5]\d$/.test(self),
  message: 'write a time from "00:00" to "23:59", such as "08:00"',
}).optional();

const rfc3339 = z.iso.datetime({ offset: true });
const instant = z
  .string()
  .max(40)
  .refine((self) => rfc3339.safeParse(self).success, 'write a date-time with its offset, such as 2027-11-26T07:00:00Z')
  .meta({ format: 'date-time' })
  .optional();

const fields = z.object({
  name: z.string().min(1).max(63).describe('What the status calls this window.'),
  days: z.array(z.enum(DAYS)).min(1).max(7).optional().describe('The days on which it opens. By default all.'),
  start: timeOfDay.describe('When it opens, such as "08:00".'),
  end: timeOfDay.describe('When it closes. An end at or before start is on the next day.'),
  // No CEL: the zones that count are those that the operator knows.
  timeZone: z
    .string()
    .max(64)
    .refine(isTimeZone, {
      error: ({ input }) =>
        `${JSON.stringify(input)} is an unknown time zone: write an IANA name, such as Europe/Berlin`,
    })
    .optional()
    .describe('The IANA zone of days, start and end, such as Europe/Berlin. By default UTC.'),
  from: instant.describe('When a window that opens only once does so, such as 2027-11-26T07:00:00Z.'),
  until: instant.describe('When that window closes.'),
  minReplicas: whole(0, MAX_REPLICAS).optional().describe('The fewest replicas while it is open.'),
  maxReplicas: whole(0, MAX_REPLICAS)
    .optional()
    .describe('The most replicas while it is open. 0 turns the target off.'),
});

export type WindowSpec = z.output<typeof fields>;

const window = withRules(
  fields,
  {
    cel: 'has(self.from) ? has(self.until) && !(has(self.start) || has(self.end) || has(self.days) || has(self.timeZone)) : has(self.start) && has(self.end) && !has(self.until)',
    holds: ({ from, until, start, end, days, timeZone }) =>
      from === undefined
        ? start !== undefined && end !== undefined && until === undefined
        : until !== undefined && (start ?? end ?? days ?? timeZone) === undefined,
    message: 'write either start and end, with any days and timeZone, or only from and until',
  },
  {
    cel: '!has(self.from) || !has(self.until) || self.from < self.until',
    holds: ({ from = '', until = '' }) => !(Date.parse(from) >= Date.parse(until)),
    message: 'write an until that is later than from',
    field: 'until',
  },
  {
    cel: 'has(self.minReplicas) || has(self.maxReplicas)',
    holds: (self) => (self.minReplicas ?? self.maxReplicas) !== undefined,
    message: 'this window sets nothing: write minReplicas, maxReplicas or both',
  },
  {
    cel: '!has(self.minReplicas) || !has(self.maxReplicas) || self.minReplicas <= self.maxReplicas',
    holds: (self) => (self.minReplicas ?? 0) <= (self.maxReplicas ?? Infinity),
    message: 'write a minReplicas that is at most maxReplicas',
    field: 'minReplicas',
  },
);

export const schedulesSpec = z
  .array(window)
  .max(MAX_WINDOWS)
  .refine(
    (windows) => new Set(windows.map(({ name }) => name)).size === windows.length,
    'a name is a duplicate: give each window its own',
  )
  .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['name'] });
