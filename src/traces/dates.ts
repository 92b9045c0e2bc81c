/** Reads one written date and time. `Date.parse` will not do: it guesses, and it uses the machine's time zone. */

/** A moment as it was written. Where 01/02 could be either of two days, the two readings differ. */
export interface WrittenDate {
  /** NaN where the date makes no sense in that order. */
  readonly dmyMs: number;
  readonly mdyMs: number;
  readonly hasZone: boolean;
}

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*$/;
const CLOCK =
  /(?:^|[\st_])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(z|utc|gmt)?(?:([+-])(\d\d?):?(\d\d)?)?(?: utc| \(.*\))?(?=$|[\s,])/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)t?(\d\d)(\d\d)(\d\d)?(z?)$/;
const LONGEST_DATE = 100;

export function parseDate(cell: string): WrittenDate | undefined {
  if (cell.length > LONGEST_DATE) return undefined;
  const text = cell.toLowerCase().replace(COMPACT, (_, ...parts: (string | undefined)[]) => {
    const [year, month, day, hour, minute, second = '00', zone] = parts;
    return `${[year, month, day].join('-')} ${[hour, minute, second].join(':')}${zone ?? ''}`;
  });
  const clock = CLOCK.exec(text);
  const sinceMidnightMs = clock === null ? 0 : clockMs(clock);
  const [dmyMs, mdyMs] = midnightsMs(clock === null ? text : text.replace(clock[0], ' '));
  if (Number.isNaN(sinceMidnightMs) || (Number.isNaN(dmyMs) && Number.isNaN(mdyMs))) return undefined;
  const hasZone = (clock?.[5] ?? clock?.[6]) !== undefined;
  return { dmyMs: dmyMs + sinceMidnightMs, mdyMs: mdyMs + sinceMidnightMs, hasZone };
}

/** Whether a cell holds a time of day and no date. */
export function isClock(cell: string): boolean {
  return cell.length <= LONGEST_DATE && CLOCK.exec(cell.toLowerCase())?.[0].length === cell.length;
}

function clockMs([, hours, minutes, seconds = '0', half, , sign, zoneHours, zoneMinutes]: RegExpExecArray): number {
  const [hour, minute, second] = [Number(hours), Number(minutes), Number(seconds.replace(',', '.'))];
  const lastHour = half === undefined ? (minute + second === 0 ? 24 : 23) : 12;
  if (hour > lastHour || minute > 59 || second >= 61) return NaN;
  const hourOfDay = half === undefined ? hour : (hour % 12) + (half === 'p' ? 12 : 0);
  const offsetMinutes = (sign === '-' ? -1 : 1) * (Number(zoneHours ?? 0) * 60 + Number(zoneMinutes ?? 0));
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
