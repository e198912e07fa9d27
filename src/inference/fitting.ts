// Turns a plain idea of a value (a text, a number, a Date) into one that a column accepts.
import type { Column } from '../schema/model.js';
import { sqlTimestamp } from '../support/time.js';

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

/** Also for the text and integer columns in which applications keep times. */
export function fitTime(column: Column, time: number): unknown {
  const { kind, form, resolution = 1, length = Infinity, custom } = column.type;
  if (!(Math.abs(time) < 2.5e14)) return undefined;
  if (kind === 'integer') return fitNumber(column, countsMilliseconds(column) ? time : Math.floor(time / 1000));
  const date = new Date(Math.floor(time / resolution) * resolution);
  const day = date.toISOString().slice(0, 10);
  if (kind === 'date') return form === 'date' ? new Date(day) : day;
  if (kind === 'timestamp')
    return form === 'date'
      ? date
      : /tz|with time/.test(column.type.sql) || custom
        ? date.toISOString()
        : date.toISOString().slice(0, 23).replace('T', ' ');
  // Text that is compared with CURRENT_TIMESTAMP must be spelled like it.
  const usesSqlClock = column.table.columns.some(
    (other) => other.default?.kind === 'sql' && /current_timestamp|datetime\(/i.test(other.default.text),
  );
  const text = /date$|day$|_on$/i.test(column.name) ? day : usesSqlClock ? sqlTimestamp(time) : date.toISOString();
  return text.length <= length ? text : day.length <= length ? day : undefined;
}
