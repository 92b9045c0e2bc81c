/** Reads one written date and time. `Date.parse` will not do: it guesses, and it uses the machine's time zone. */

/** A moment as it was written. Where 01/02 could be either of two days, the two readings differ. */
export interface WrittenDate {
  /** NaN where the date makes no sense in that order. */
  readonly dmyMs: number;
  readonly mdyMs: number;
  /** The zone's name where that alone gives the offset, `utc` where the offset is certain, or nothing. */
  readonly zone: string;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*$/;
const CLOCK = new RegExp(
  String.raw`(?:^|[\st_])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*` +
    // A zone's name, an offset, and a name that only repeats the offset.
    String.raw`(z|utc|msk|[a-z]{4,}/[a-z_/]+|(?!oct|sept|sat)[a-z]{2,4}t)?(?:([+-])(\d\d?):?(\d\d)?(?: utc| [a-z]{2,4}t$|\[.*\])?)?` +
    String.raw`(?: utc| \(.*\))?(?=$|[\s,])`,
);
/** Forms that are first written out in full: 20250313T1330, 2025031313, 2025-03-13 13 and 13/Mar/2025:13:30. */
const COMPACT = /^((?:19|20)\d\d)-?(\d\d)-?(\d\d)(?:[t _-]?(\d\d|(?<= )\d)(\d\d)?(\d\d)?(z?)$|$|(?=[t _]))/;
const ACCESS_LOG = /^\[?(\d\d\/[a-z]{3}\/\d{4}):(\d\d)(:[^\]]*)?\]?$/;
const LONGEST_DATE = 100;

/** Hours ahead of UTC. Where countries share a name, it is read as in North America or Britain. */
export const ZONE_HOURS = new Map(
  Object.entries({
    ...{
      utc: 0,
      wet: 0,
      west: 1,
      bst: 1,
      cet: 1,
      cest: 2,
      eet: 2,
      eest: 3,
      msk: 3,
      jst: 9,
      kst: 9,
      aest: 10,
      aedt: 11,
    },
    ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7, nzst: 12, nzdt: 13 },
  }),
);

export function parseDate(cell: string): WrittenDate | undefined {
  if (cell.length > LONGEST_DATE) return undefined;
  const text = inFull(cell.toLowerCase());
  const clock = CLOCK.exec(text);
  const sinceMidnightMs = clock === null ? 0 : clockMs(clock);
  const [dmyMs, mdyMs] = midnightsMs(clock === null ? text : text.replace(clock[0], ' '));
  if (Number.isNaN(sinceMidnightMs) || (Number.isNaN(dmyMs) && Number.isNaN(mdyMs))) return undefined;
  return { dmyMs: dmyMs + sinceMidnightMs, mdyMs: mdyMs + sinceMidnightMs, zone: clock === null ? '' : zoneOf(clock) };
}

/** The milliseconds since midnight of a cell that holds a time of day and no date, or else NaN. */
export function parseClock(cell: string): number {
  const clock = cell.length > LONGEST_DATE ? null : CLOCK.exec(cell.toLowerCase());
  return clock?.[0].length === cell.length ? clockMs(clock) : NaN;
}

function inFull(text: string): string {
  return text
    .replace(ACCESS_LOG, (_, date: string, hour: string, rest?: string) => `${date} ${hour}${rest ?? ':00'}`)
    .replace(COMPACT, (_, ...parts: (string | undefined)[]) => {
      const [year, month, day, hour, minute = '00', second = '00', zone = ''] = parts;
      return [year, month, day].join('-') + (hour === undefined ? '' : ` ${hour}:${minute}:${second}${zone}`);
    });
}

function zoneOf([, , , , , name = '', sign]: RegExpExecArray): string {
  return sign !== undefined || name === 'z' || name === 'gmt' ? 'utc' : name;
}

function clockMs(clock: RegExpExecArray): number {
  const [, hours, minutes, seconds = '0', half, , sign, zoneHours, zoneMinutes] = clock;
  const [hour, minute, second] = [Number(hours), Number(minutes), Number(seconds.replace(',', '.'))];
  const lastHour = half === undefined ? (minute + second === 0 ? 24 : 23) : 12;
  if (hour > lastHour || minute > 59 || second >= 61) return NaN;
  const hourOfDay = half === undefined ? hour : (hour % 12) + (half === 'p' ? 12 : 0);
  const offsetHours = Number(zoneHours ?? ZONE_HOURS.get(zoneOf(clock)) ?? 0);
  const offsetMinutes = (sign === '-' ? -1 : 1) * (offsetHours * 60 + Number(zoneMinutes ?? 0));
  return Math.round(((hourOfDay * 60 + minute - offsetMinutes) * 60 + second) * 1000);
}

/** The day's start when read day first, and when read month first. */
function midnightsMs(text: string): [number, number] {
  const words = text.split(/[\s,./@-]+/).filter((word) => word !== '' && word !== 'at' && !WEEKDAY.test(word));
  const [first = '', second = '', third = ''] = words;
  const certain = (ms: number): [number, number] => [ms, ms];
  if (words.length !== 3) return certain(NaN);
  if (first.length === 4 && /^\d+$/.test(first)) return certain(midnightMs(first, second, third));
  if (/^[a-z]/.test(first)) return certain(midnightMs(third, first, second));
  // No country writes the month first with dots.
  if (/^[a-z]/.test(second) || /\d\.\s?\d+\./.test(text)) return certain(midnightMs(third, second, first));
  return [midnightMs(third, second, first), midnightMs(third, first, second)];
}

function midnightMs(yearText: string, monthText: string, dayText: string): number {
  if (!/^(\d\d){1,2}$/.test(yearText) || !/^\d\d?(st|nd|rd|th)?$/.test(dayText)) return NaN;
  const century = yearText.length === 4 ? 0 : Number(yearText) < 70 ? 2000 : 1900;
  const month = /^\d\d?$/.test(monthText)
    ? Number(monthText) - 1
    : MONTHS.findIndex((name) => monthText.length >= 3 && name.startsWith(monthText));
  const ms = Date.UTC(century + Number(yearText), month, parseInt(dayText, 10));
  // Date.UTC would turn 31 February into March.
  return new Date(ms).getUTCMonth() === month ? ms : NaN;
}
