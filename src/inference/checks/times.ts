// SQL's functions on dates and times.
import { addMonths, DAY, HOUR, MINUTE, parseTime, SECOND, startOfDay } from '../../support/time.js';
import type { SqlValue } from '../sql-value.js';
import { INVALID, type SqlFunction } from './sql-function.js';

/** The Julian day of 1970-01-01, in milliseconds. */
export const JULIAN_EPOCH = 210_866_760_000_000;

const DATE_PARTS: Record<string, (date: Date) => number> = {
  year: (date) => date.getUTCFullYear(),
  month: (date) => date.getUTCMonth() + 1,
  day: (date) => date.getUTCDate(),
  hour: (date) => date.getUTCHours(),
  minute: (date) => date.getUTCMinutes(),
  second: (date) => (date.getUTCSeconds() * SECOND + date.getUTCMilliseconds()) / SECOND,
  dow: (date) => date.getUTCDay(),
  isodow: (date) => date.getUTCDay() || 7,
  epoch: (date) => date.getTime() / SECOND,
};

export const TRUNCATIONS: Record<string, (time: number) => number> = {
  year: (time) => Date.UTC(new Date(time).getUTCFullYear(), 0),
  month: (time) => new Date(startOfDay(time)).setUTCDate(1),
  week: (time) => startOfDay(time) - ((new Date(time).getUTCDay() + 6) % 7) * DAY,
  day: startOfDay,
  hour: (time) => Math.floor(time / HOUR) * HOUR,
  minute: (time) => Math.floor(time / MINUTE) * MINUTE,
  second: (time) => Math.floor(time / SECOND) * SECOND,
};

/** What SQLite's functions of these names are short for. */
export const TIME_FORMATS = { date: '%Y-%m-%d', datetime: '%Y-%m-%d %H:%M:%S', time: '%H:%M:%S' };

/** Where each field of `strftime` is in an ISO text. */
const ISO_FIELDS: Record<string, [number, number]> = {
  Y: [0, 4],
  m: [5, 7],
  d: [8, 10],
  H: [11, 13],
  M: [14, 16],
  S: [17, 19],
  f: [17, 23],
};

const isInRange = (time: number): boolean => time >= Date.UTC(1000, 0) && time < Date.UTC(10_000, 0);

/** SQLite's `strftime`. Undefined for a field that is not known here. */
export function formatTime(format: string, time: number): string | undefined {
  if (!isInRange(time) || /%[^YmdHMSfsw]|%$/.test(format)) return undefined;
  const date = new Date(time);
  return format.replace(/%(.)/g, (_, field: string) => {
    if (field === 's') return String(Math.floor(time / SECOND));
    return field === 'w' ? String(date.getUTCDay()) : date.toISOString().slice(...ISO_FIELDS[field]!);
  });
}

const SQLITE_TIME =
  /^(?:(\d{4}-\d\d-\d\d)(?:[T ](?=\d)|$))?(([01]\d|2[0-3]):\d\d(:\d\d(\.\d{1,3})?)?(Z|[+-](0\d|1[0-4]):\d\d)?)?$/;
/** How every time that SQLite takes begins. The last is a number of days. */
const MAY_BE_TIME = /^(-?\d{4}-\d\d-\d\d|\d\d:\d\d|now$|subsec|[\s+-]*[\d.][\d\s.e+-]*$)/i;
const SHIFT = /^([+-]?\d+) (second|minute|hour|day|month|year)s?$/;
const SPANS: Record<string, number> = { second: SECOND, minute: MINUTE, hour: HOUR, day: DAY };

function readTime(text: string, clock: () => number): number | typeof INVALID | undefined {
  if (text === 'now') return clock();
  if (!MAY_BE_TIME.test(text)) return INVALID;
  const [whole, day = '2000-01-01', rest = '00:00'] = SQLITE_TIME.exec(text) ?? [];
  const [midnight, time] = [parseTime(day), parseTime(`${day} ${rest}`)];
  // Versions of SQLite differ on the 30th of February.
  return whole && formatTime(TIME_FORMATS.date, midnight) === day && isInRange(time) ? time : undefined;
}

function modified(time: number, modifier: string): number | undefined {
  const [, start] = /^start of (day|month|year)$/.exec(modifier) ?? [];
  if (start) return TRUNCATIONS[start]!(time);
  const [, amount, unit] = SHIFT.exec(modifier) ?? [];
  if (!unit) return undefined;
  if (unit in SPANS) return time + Number(amount) * SPANS[unit]!;
  // A month after the 31st of January is in March.
  return new Date(time).setUTCMonth(new Date(time).getUTCMonth() + Number(amount) * (unit === 'year' ? 12 : 1));
}

/** One of SQLite's date functions: a time, then modifiers such as '-18 years'. */
const sqliteTime =
  (format: (time: number) => SqlValue | undefined): SqlFunction =>
  ([start = 'now', ...modifiers], clock) => {
    let time = typeof start === 'string' ? readTime(start, clock) : undefined;
    for (const modifier of modifiers) if (typeof time === 'number') time = modified(time, String(modifier));
    return typeof time !== 'number' ? time : isInRange(time) ? format(time) : undefined;
  };

const formatted = (format: string): SqlFunction => sqliteTime((time) => formatTime(format, time));

const ofPart =
  (compute: (part: string, time: number) => number | undefined): SqlFunction =>
  ([part, time]) => {
    const result = typeof time === 'number' ? compute(String(part).toLowerCase(), time) : undefined;
    return Number.isFinite(result) ? result : undefined;
  };

export const TIME_FUNCTIONS: Record<string, SqlFunction> = {
  now: (_, clock) => clock(),
  add_months: ([time, months]) => addMonths(Number(time), Number(months)) || undefined,
  date_part: ofPart((part, time) => DATE_PARTS[part]?.(new Date(time))),
  date_trunc: ofPart((part, time) => TRUNCATIONS[part]?.(time)),

  unixepoch: sqliteTime((time) => Math.floor(time / SECOND)),
  julianday: sqliteTime((time) => (time + JULIAN_EPOCH) / DAY),
  strftime: ([format, ...rest], clock) => formatted(String(format))(rest, clock),
  ...Object.fromEntries(Object.entries(TIME_FORMATS).map(([name, format]) => [name, formatted(format)])),
};
