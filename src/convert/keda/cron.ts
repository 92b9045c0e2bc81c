/** Turns a cron trigger's start and end into weekly windows. */
import * as z from 'zod';
import { isTimeZone } from '../../api/schedule/wall-clock.ts';
import type { WindowSpec } from '../../api/schedule/window-spec.ts';
import { check, fieldError } from '../../input/fields.ts';
import type { Path } from '../../input/place.ts';
import { numberText, type Trigger } from './schema.ts';

/** In cron's order. */
const DAYS = ['Sun', 'Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat'] as const;
const DAY_MINUTES = 24 * 60;
const WEEK_MINUTES = 7 * DAY_MINUTES;

const settings = z.object({
  timezone: z.string().refine(isTimeZone, 'write a time zone such as Europe/Berlin'),
  start: z.string(),
  end: z.string(),
  desiredReplicas: numberText.pipe(z.int32().min(0)),
});

export interface Cron {
  readonly windows: readonly Pick<WindowSpec, 'days' | 'start' | 'end' | 'timeZone'>[];
  readonly desiredReplicas: number;
}

/** `path` leads to the trigger's metadata. Throws FieldError. */
export function convertCron({ metadata }: Trigger, path: Path, notes: string[]): Cron {
  const { timezone: timeZone, start, end, desiredReplicas } = check(settings, metadata, path, 'ignore');
  const [starts, ends] = [minutesOf(start, [...path, 'start']), minutesOf(end, [...path, 'end'])];
  if (start === end) throw fieldError([...path, 'end'], 'write an end that differs from the start');
  const spans = activeSpans(starts, ends);
  if (spans.length < Math.max(starts.size, ends.size) || spans.some(({ length }) => length > DAY_MINUTES)) {
    notes.push(
      `A cron trigger is active whenever its next end comes before its next start, so "${start}" to "${end}" may ` +
        'cover other times than you meant. The windows cover the same times: check them.',
    );
  }

  // A window lasts a day at most, so a longer span becomes several that touch.
  const daysByHours = new Map<string, number[]>();
  for (const { from, length } of spans) {
    for (let at = from; at < from + length; at += DAY_MINUTES) {
      const hours = `${clock(at)}-${clock(Math.min(at + DAY_MINUTES, from + length))}`;
      daysByHours.set(hours, [...(daysByHours.get(hours) ?? []), Math.floor(at / DAY_MINUTES) % 7]);
    }
  }
  const windows = [...daysByHours].map(([hours, days]) => ({
    days: days.length === 7 ? undefined : DAYS.filter((_, day) => days.includes(day)),
    start: hours.slice(0, 5),
    end: hours.slice(6),
    timeZone,
  }));
  return { windows, desiredReplicas };
}

/** KEDA keeps no state: a trigger is active unless its next start comes before its next end. */
function activeSpans(starts: ReadonlySet<number>, ends: ReadonlySet<number>): { from: number; length: number }[] {
  const origin = [...starts].find((start) => !ends.has(start));
  if (origin === undefined) return [{ from: 0, length: WEEK_MINUTES }];
  // Once round the week from a plain start. A span runs from the last such start to the last end before the next.
  const lengths = new Map<number, number>();
  for (let time = origin, from = origin; time < origin + WEEK_MINUTES; time++) {
    if (ends.has(time % WEEK_MINUTES)) lengths.set(from, time - from);
    else if (starts.has(time % WEEK_MINUTES)) from = time;
  }
  return [...lengths].map(([from, length]) => ({ from, length }));
}

/** The minutes of the week, from Sunday at 00:00, at which an expression fires. */
function minutesOf(expression: string, path: Path): Set<number> {
  const numbered = expression.replace(/[a-z]+/gi, (word) =>
    String(DAYS.findIndex((day) => day.toLowerCase() === word.toLowerCase())),
  );
  const [minute = '', hour = '', date, month, day = '', ...more] = numbered.trim().split(/\s+/);
  const [minutes, hours, days] = [valuesOf(minute, 0, 59), valuesOf(hour, 0, 23), valuesOf(day, 0, 6)];
  if (more.length > 0 || minutes.length === 0 || hours.length === 0 || days.length === 0) {
    throw fieldError(path, 'write five cron fields, such as "0 8 * * 1-5", with Sunday as 0');
  }
  if (!/^[*?]$/.test(date ?? '') || valuesOf(month ?? '', 1, 12).length < 12) {
    throw fieldError(
      path,
      'schedules repeat by the week, not by the date. Remove this trigger, convert again, ' +
        'and add a schedule with "from" and "until" for each date',
    );
  }
  return new Set(days.flatMap((d) => hours.flatMap((h) => minutes.map((m) => d * DAY_MINUTES + h * 60 + m))));
}

/** The values of a field such as `1-5,7` or `0/15`. There are none if it is wrong. */
function valuesOf(field: string, least: number, most: number): number[] {
  const values = new Set<number>();
  for (const term of field.split(',')) {
    const match = /^(?:[*?]|(\d+)(?:-(\d+))?)(?:\/(\d+))?$/.exec(term);
    if (match === null) return [];
    const [, first, last, step] = match as (string | undefined)[];
    const [from, to] = [Number(first ?? least), Number(last ?? (step === undefined ? first : undefined) ?? most)];
    if (from < least || to > most || from > to || Number(step) === 0) return [];
    for (let value = from; value <= to; value += Number(step ?? 1)) values.add(value);
  }
  return [...values];
}

function clock(minute: number): string {
  return new Date(minute * 60_000).toISOString().slice(11, 16);
}
