// Turns a plain idea of a value (a text, a number, a Date) into one that a column accepts.
import type { Column } from '../schema/model.js';
import { memoized } from '../support/collections.js';
import { DAY, SECOND, sqlTimestamp } from '../support/time.js';

/** Cuts at a word's end where there is one. */
export function shorten(text: string, length: number | undefined): string {
  if (length === undefined || text.length <= length) return text;
  const cut = [...text].slice(0, length + 1).join('');
  const boundary = cut.search(/[\s,.-]+\S*$/);
  return boundary > length / 2 ? cut.slice(0, boundary) : [...text].slice(0, length).join('').trimEnd();
}

/** Nothing if it is out of the column's range. */
export function fitNumber({ type }: Column, number: number): unknown {
  const { kind, form, min = -Infinity, max = Infinity } = type;
  const scale = kind === 'integer' ? 0 : type.scale;
  const isAsStored = scale === undefined || Math.round(number * 10 ** scale) / 10 ** scale === number;
  if (form === 'number' && isAsStored) return number >= min && number <= max ? number || 0 : undefined;
  // toFixed turns to exponents from 1e21, which the range of every column with a scale rules out.
  const text = scale === undefined ? String(number) : number.toFixed(Math.min(scale, 12));
  const rounded = Number(text) || 0;
  if (!(rounded >= min && rounded <= max) || Number.isNaN(number)) return undefined;
  if (form === 'bigint') return BigInt(rounded);
  return form === 'string' ? (rounded === 0 ? text.replace('-', '') : text) : rounded;
}

function countsMilliseconds({ table, type, name, default: fallback }: Column): boolean {
  if (table.dialect.hasSizedTypes || /big/i.test(type.sql)) return type.max! > 2 ** 31;
  return /(_ms|Ms|millis)$/.test(name) || (fallback?.kind === 'sql' && /1000|86400000/.test(fallback.text));
}

/** How a column keeps a time. */
interface TimeFormat {
  /** Milliseconds between two times that it stores as different. */
  readonly resolution: number;
  write(time: number): unknown;
}

const iso = (time: number): string => new Date(time).toISOString();
const DAY_TEXT: TimeFormat = { resolution: DAY, write: (time) => iso(time).slice(0, 10) };

function textTimeFormat({ table, name, type: { length = Infinity } }: Column): TimeFormat {
  if (length < 10) return { resolution: DAY, write: () => undefined };
  // Text that is compared with CURRENT_TIMESTAMP must be spelled like it.
  const usesSqlClock = table.columns.some(
    (other) => other.default?.kind === 'sql' && /current_timestamp|datetime\(/i.test(other.default.text),
  );
  if (/date$|day$|_on$/i.test(name) || length < (usesSqlClock ? 19 : 24)) return DAY_TEXT;
  return usesSqlClock ? { resolution: SECOND, write: sqlTimestamp } : { resolution: 1, write: iso };
}

function findTimeFormat(column: Column): TimeFormat {
  const { kind, form, resolution = 1, custom, sql } = column.type;
  if (kind === 'integer') {
    const unit = countsMilliseconds(column) ? 1 : SECOND;
    return { resolution: unit, write: (time) => fitNumber(column, time / unit) };
  }
  if (kind !== 'date' && kind !== 'timestamp') return textTimeFormat(column);
  if (form === 'date') return { resolution: kind === 'date' ? DAY : resolution, write: (time) => new Date(time) };
  if (kind === 'date') return DAY_TEXT;
  const hasZone = /tz|with time/.test(sql) || custom;
  return { resolution, write: hasZone ? iso : (time) => iso(time).slice(0, 23).replace('T', ' ') };
}

const timeFormatOf = memoized(findTimeFormat);

/** Milliseconds between two times that the column stores as different. */
export function timeResolution(column: Column): number {
  return timeFormatOf(column).resolution;
}

/** Also for the text and integer columns in which applications keep times. */
export function fitTime(column: Column, time: number): unknown {
  if (!(Math.abs(time) < 2.5e14)) return undefined;
  const { resolution, write } = timeFormatOf(column);
  return write(Math.floor(time / resolution) * resolution);
}
