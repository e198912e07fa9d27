// Values as the database compares them, so that CHECKs and unique keys can be decided without asking it.
import { isPadded, isReal, sqlTypeOf } from '../schema/column-type.js';
import { convertCustom, isSql } from '../schema/internals.js';
import type { Column, Row } from '../schema/model.js';
import { isPlainObject } from '../support/arguments.js';
import { DAY, HOUR, MINUTE, parseTime, SECOND, startOfDay } from '../support/time.js';

/** A value that only the database can work out. */
export const UNKNOWN = Symbol('unknown');

/** Booleans are 1 and 0, JSON is its text, and times and intervals are milliseconds (on SQLite, the stored unit). */
export type SqlValue = null | number | bigint | string | typeof UNKNOWN | SqlValue[];

const UNITS: [RegExp, months: number, milliseconds: number][] = [
  [/^(y|yrs?|years?)$/, 12, 0],
  [/^(mons?|months?)$/, 1, 0],
  [/^(w|weeks?)$/, 0, 7 * DAY],
  [/^(d|days?)$/, 0, DAY],
  [/^(h|hrs?|hours?)$/, 0, HOUR],
  [/^(m|mins?|minutes?)$/, 0, MINUTE],
  [/^(s|secs?|seconds?|)$/, 0, SECOND],
];

export function parseInterval(text: string): { months: number; milliseconds: number } | undefined {
  const span = { months: 0, milliseconds: 0 };
  const spelled = text
    .toLowerCase()
    .replace(/(-?)(\d+):(\d+)(?::([\d.]+))?/, (_, sign, h, m, s = 0) => `${sign}${h} h ${sign}${m} m ${sign}${s} s`);
  const rest = spelled.replace(/([+-]?[\d.]+)\s*([a-z]*)/g, (whole, amount: string, unit: string) => {
    const [, months, milliseconds] = UNITS.find(([pattern]) => pattern.test(unit)) ?? [];
    if (months === undefined) return whole;
    span.months += Number(amount) * months;
    span.milliseconds += Number(amount) * milliseconds!;
    return '';
  });
  return rest.trim() === '' ? span : undefined;
}

export function intervalLength(text: string): SqlValue {
  const span = parseInterval(text);
  return span ? span.months * 30 * DAY + span.milliseconds : UNKNOWN;
}

/** Milliseconds in one unit of a timestamp column's SQL value. */
export function timeUnit({ table, type }: Column): number {
  return table.dialect.hasTimeTypes ? 1 : (type.resolution ?? 1);
}

function toNumber(value: unknown): SqlValue {
  const number = Number(value);
  if (Number.isNaN(number)) return UNKNOWN;
  return Math.abs(number) > Number.MAX_SAFE_INTEGER && /^-?\d+$/.test(String(value)) ? BigInt(String(value)) : number;
}

function toTime(column: Column, value: unknown): SqlValue {
  const time = typeof value === 'string' ? parseTime(value) : Number(value);
  if (Number.isNaN(time)) return UNKNOWN;
  const { kind, resolution = 1 } = column.type;
  if (kind === 'date') return startOfDay(time);
  // Drizzle cuts to seconds for SQLite; Postgres rounds to the column's precision.
  return column.table.dialect.hasTimeTypes ? Math.round(time / resolution) * resolution : Math.floor(time / resolution);
}

/** Halves go away from zero, by the decimal digits. `toFixed` goes by the binary ones, and makes 1.005 into 1.00. */
function roundDecimal(value: unknown, scale: number): unknown {
  const [, sign, digits, exponent = 0] = /^\s*([+-]?)([\d.]+)(?:e([+-]?\d+))?\s*$/i.exec(String(value)) ?? [];
  const scaled = Math.round(Number(`${digits}e${Number(exponent) + scale}`));
  return Number.isSafeInteger(scaled) ? Number(`${sign}${scaled}e${-scale}`) || 0 : value;
}

/** With seconds, and rounded to the precision of the type. */
function toClockTime(given: string, digits = Infinity): string {
  const text = given.replace(/^\d:/, '0$&');
  const time = parseTime(`1970-01-01 ${text}`);
  if (digits > 3 || Number.isNaN(time)) return text.replace(/^\d\d:\d\d$/, '$&:00').replace(/\.0*$|(?<=\.\d+?)0+$/, '');
  const step = 10 ** (3 - digits);
  return new Date(Math.round(time / step) * step)
    .toISOString()
    .slice(11, 23)
    .replace(/\.000$|(?<=\.\d+?)0+$/, '');
}

/** In lower case and with the usual hyphens, where it came with braces or other ones. */
function toUuid(text: string): string {
  if (text.length === 36) return text.toLowerCase();
  const digits = text.toLowerCase().replace(/[-{}]/g, '');
  return digits.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12})$/, '$1-$2-$3-$4-$5');
}

/** Without a mask that covers the whole address, and IPv6 in its shortest form. */
function toAddress(text: string): string {
  const [host = '', mask] = text.trim().split('/');
  const isV6 = host.includes(':');
  const address = isV6 ? new URL(`http://[${host}]`).hostname.slice(1, -1) : host.replace(/\b0+(?=\d)/g, '');
  return mask === undefined || Number(mask) === (isV6 ? 128 : 32) ? address : `${address}/${Number(mask)}`;
}

/** In pairs with colons. `macaddr8` widens six bytes to eight. */
function toMacAddress(text: string, isWide: boolean): string {
  const groups = text.trim().toLowerCase().split(/[-:.]/);
  const digits = groups.map((group) => group.padStart(2, '0')).join('');
  const all = isWide && digits.length === 12 ? `${digits.slice(0, 6)}fffe${digits.slice(6)}` : digits;
  return all.replace(/..(?!$)/g, '$&:');
}

/** Postgres drops the spaces that go beyond a column's length. */
function toSizedText(text: string, column: Column): string {
  const { length } = column.type;
  if (isPadded(column)) return text.replace(/ +$/, '');
  if (length === undefined || text.length <= length) return text;
  const characters = [...text];
  return characters.slice(0, length).join('') + characters.slice(length).join('').replace(/ +$/, '');
}

/** As `jsonb` compares: the order of keys does not count. */
function withSortedKeys(_name: string, value: unknown): unknown {
  return isPlainObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1))) : value;
}

function toElement(column: Column, given: unknown): SqlValue {
  const { kind, custom, scale } = column.type;
  const { hasSizedTypes, hasStructuredTypes } = column.table.dialect;
  const value = custom ? convertCustom(column.drizzle, 'toDriver', given) : given;
  if (value === null || value === undefined) return null;
  if (typeof value === 'object' && isSql(value)) return UNKNOWN;
  switch (kind) {
    case 'integer':
    case 'boolean':
      return toNumber(value);
    case 'float':
      return isReal(column) ? Math.fround(Number(value)) : toNumber(value);
    case 'decimal':
      return toNumber(scale === undefined || !hasSizedTypes ? value : roundDecimal(value, scale));
    case 'timestamp':
    case 'date':
      return custom && !column.table.dialect.hasTimeTypes ? String(value) : toTime(column, value);
    case 'interval':
      return intervalLength(String(value));
    case 'uuid':
      return hasStructuredTypes ? toUuid(String(value)) : String(value).toLowerCase();
    case 'inet':
    case 'cidr':
      return toAddress(String(value));
    case 'macaddr':
    case 'macaddr8':
      return toMacAddress(String(value), kind === 'macaddr8');
    case 'time':
      return toClockTime(String(value), hasSizedTypes ? sqlTypeOf(column).sizes[0] : undefined);
    case 'json':
      if (custom && typeof value === 'string') return value;
      return JSON.stringify(value, hasStructuredTypes ? withSortedKeys : undefined);
    case 'bytes':
      return value instanceof Uint8Array ? Buffer.from(value).toString('latin1') : String(value);
    default:
      if (typeof value === 'object') return JSON.stringify(value);
      if (sqlTypeOf(column).ignoresCase) return String(value).toLowerCase();
      return hasSizedTypes ? toSizedText(String(value), column) : String(value);
  }
}

export function toSqlValue(column: Column, value: unknown, depth = column.type.dimensions.length): SqlValue {
  if (value === null) return null;
  if (typeof value === 'object' && isSql(value)) return UNKNOWN;
  if (depth > 0) return Array.isArray(value) ? value.map((item) => toSqlValue(column, item, depth - 1)) : UNKNOWN;
  try {
    return toElement(column, value);
  } catch {
    // The insert will fail on this value too, with a better message.
    return UNKNOWN;
  }
}

/** One text for values that the database takes to be the same in these columns. */
export function textOfKey(columns: readonly Column[], values: readonly unknown[]): string {
  return JSON.stringify(columns.map((column, i) => String(toSqlValue(column, values[i]))));
}

export function textOfRow(row: Row, columns: readonly Column[]): string {
  return textOfKey(
    columns,
    columns.map((column) => row[column.property]),
  );
}
