// SQL's functions and operators. None of these is given a null or an unknown argument.
import { addMonths, DAY, HOUR, MINUTE, parseTime, SECOND, sqlTimestamp, startOfDay } from '../../support/time.js';
import { parseInterval, type SqlValue, UNKNOWN } from '../sql-value.js';
import { JSON_FUNCTIONS } from './json-functions.js';
import { regexOf } from './patterns.js';

export type SqlFunction = (args: SqlValue[], clock: () => number) => SqlValue | boolean | undefined;

const numeric =
  (compute: (...numbers: number[]) => number): SqlFunction =>
  (args) => {
    const result = compute(...args.map(Number));
    // Drops the residue of binary fractions, which a `numeric` does not have.
    return Number.isInteger(result) ? result : Number.isFinite(result) ? Number(result.toPrecision(14)) : undefined;
  };
const textual =
  (compute: (...texts: string[]) => SqlValue | boolean): SqlFunction =>
  (args) =>
    compute(...args.map(String));

const list = (value: SqlValue | undefined): SqlValue[] | undefined =>
  Array.isArray(value) ? value.flat(9 as 1) : undefined;
const within = (inner?: SqlValue[], outer?: SqlValue[]): boolean | undefined =>
  inner && outer && inner.every((item) => outer.some((other) => equal(item, other)));

/** SQLite takes a text for the number that it starts with. */
export const isTrue = (value: SqlValue): boolean =>
  Boolean(typeof value === 'string' ? parseFloat(value) : Number(value));

export function equal(a: SqlValue, b: SqlValue): boolean {
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((item, i) => equal(item, b[i]!));
  if (typeof a === typeof b || a === null || b === null) return a === b;
  return !Array.isArray(a) && !Array.isArray(b) && String(a) === String(b);
}

/** Nothing where the answer would depend on the database's collation, unless a third argument says to go by bytes. */
function order([a, b, isBinary]: SqlValue[]): number | undefined {
  if (typeof a !== 'string' || typeof b !== 'string')
    return Array.isArray(a) || Number.isNaN(Number(a) - Number(b)) ? undefined : Number(a) - Number(b);
  if (isBinary) return Buffer.compare(Buffer.from(a), Buffer.from(b));
  const bytewise = a < b ? -1 : Number(a > b);
  return Math.sign(a.localeCompare(b, 'en')) === bytewise ? bytewise : undefined;
}

const ordered =
  (holds: (sign: number) => boolean): SqlFunction =>
  (args) => {
    const sign = order(args);
    return sign === undefined ? undefined : holds(sign);
  };

function trim(text: string, characters = ' ', left = true, right = true): string {
  let [start, end] = [0, text.length];
  while (left && start < end && characters.includes(text[start]!)) start++;
  while (right && end > start && characters.includes(text[end - 1]!)) end--;
  return text.slice(start, end);
}

const DATE_PARTS: Record<string, (date: Date) => number> = {
  year: (date) => date.getUTCFullYear(),
  month: (date) => date.getUTCMonth() + 1,
  day: (date) => date.getUTCDate(),
  hour: (date) => date.getUTCHours(),
  minute: (date) => date.getUTCMinutes(),
  second: (date) => date.getUTCSeconds(),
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

/** One of SQLite's date functions: a time, then modifiers such as '-18 years'. */
const sqliteTime =
  (format: (time: number) => SqlValue): SqlFunction =>
  ([start = 'now', ...modifiers], clock) => {
    if (typeof start !== 'string') return undefined;
    let time = start === 'now' ? clock() : parseTime(start);
    if (Number.isNaN(time)) return /^\d/.test(start) && !/^\d+[a-z]/i.test(start) ? undefined : null;
    for (const modifier of modifiers) {
      const span = parseInterval(String(modifier));
      if (!span) return undefined;
      time = addMonths(time, span.months) + span.milliseconds;
    }
    return format(time);
  };

const unixepoch = sqliteTime((time) => Math.floor(time / SECOND));

export const FUNCTIONS: Record<string, SqlFunction> = {
  '=': ([a, b]) => equal(a!, b!),
  '<': ordered((sign) => sign < 0),
  '<=': ordered((sign) => sign <= 0),
  '>': ordered((sign) => sign > 0),
  '>=': ordered((sign) => sign >= 0),
  not: ([a]) => !isTrue(a!),
  in: ([a, items]) =>
    list(items) && (list(items)!.some((item) => equal(a!, item)) || (list(items)!.includes(null) ? null : false)),

  '+': numeric((a, b) => a + b),
  '-': numeric((a, b) => a - b),
  '*': numeric((a, b) => a * b),
  '/': numeric((a, b) => a / b),
  '%': numeric((a, b) => a % b),
  div: numeric((a, b) => Math.trunc(a / b)),
  abs: numeric(Math.abs),
  floor: numeric(Math.floor),
  ceil: numeric(Math.ceil),
  trunc: numeric((a, digits = 0) => Math.trunc(a * 10 ** digits) / 10 ** digits),
  round: numeric((a, digits = 0) => (Math.sign(a) * Math.round(Math.abs(a) * 10 ** digits)) / 10 ** digits),
  number: numeric((a) => a),

  text: textual((text) => text),
  '||': (args) => (args.some(Array.isArray) ? undefined : args.join('')),
  length: textual((text) => [...text].length),
  octet_length: textual((text) => (/[\x80-\xff]/.test(text) ? UNKNOWN : Buffer.byteLength(text))),
  lower: textual((text) => text.toLowerCase()),
  nocase: ([a]) => (typeof a === 'string' ? a.replace(/[A-Z]+/g, (letters) => letters.toLowerCase()) : a),
  upper: textual((text) => text.toUpperCase()),
  trim: textual((text, characters) => trim(text, characters)),
  ltrim: textual((text, characters) => trim(text, characters, true, false)),
  rtrim: textual((text, characters) => trim(text, characters, false, true)),
  replace: textual((text, from, to) => (from ? text.split(from).join(to) : text)),
  instr: textual((text, part) => text.indexOf(part) + 1),
  left: textual((text, count) => text.slice(0, Number(count))),
  right: textual((text, count) => (Number(count) === 0 ? '' : text.slice(-Number(count)))),
  substr: textual((text, from, count = 'Infinity') =>
    Number(from) >= 1 ? text.slice(Number(from) - 1, Number(from) - 1 + Number(count)) : UNKNOWN,
  ),
  starts_with: textual((text, start) => text.startsWith(start)),
  matches: textual((text, pattern) => regexOf(pattern).test(text)),

  cardinality: ([items]) => list(items)?.length,
  array_length: ([items, dimension]) => (Array.isArray(items) && dimension === 1 ? items.length || null : undefined),
  element: ([items, position]) =>
    Array.isArray(items) && !items.some(Array.isArray) ? (items[Number(position) - 1] ?? null) : undefined,
  '<@': ([a, b]) => within(list(a), list(b)),
  '@>': ([a, b]) => within(list(b), list(a)),
  '&&': ([a, b]) => list(b) && list(a)?.some((item) => within([item], list(b))),

  ...JSON_FUNCTIONS,

  now: (_, clock) => clock(),
  add_months: numeric(addMonths),
  date_part: ([part, time]) =>
    typeof time === 'number' ? DATE_PARTS[String(part).toLowerCase()]?.(new Date(time)) : undefined,
  date_trunc: ([part, time]) => TRUNCATIONS[String(part).toLowerCase()]?.(Number(time)),
  unixepoch,
  strftime: ([format, ...rest], clock) => (format === '%s' ? unixepoch(rest, clock) : undefined),
  datetime: sqliteTime(sqlTimestamp),
  date: sqliteTime((time) => sqlTimestamp(time).slice(0, 10)),
};
