// Turns a plain idea of a value (a text, a number, a Date) into one that a column accepts.
import { callDefault } from '../database/connection/parameters.js';
import { meaningOf } from '../meaning/meaning.js';
import { defaultFromSql } from '../schema/column-default.js';
import { isNumberKind } from '../schema/column-type.js';
import { isSql, sqlText } from '../schema/internals.js';
import type { Column, Table } from '../schema/model.js';
import { memoized } from '../support/collections.js';
import { tokenize } from '../support/sql-tokens.js';
import { DAY, SECOND, sqlTimestamp } from '../support/time.js';
import { observationsOf } from './observations.js';

/** Cuts at a word's end where there is one. */
export function shorten(text: string, length: number | undefined): string {
  if (length === undefined || text.length <= length) return text;
  const cut = [...text].slice(0, length + 1).join('');
  const boundary = cut.search(/[\s,.-]+\S*$/);
  return boundary > length / 2 ? cut.slice(0, boundary) : [...text].slice(0, length).join('').trimEnd();
}

/** Undefined if it is out of the column's range. */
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

const MILLISECOND_FACTORS = ['1000', '1000.0', '86400000', '86400000.0'];

function countsMilliseconds(column: Column): boolean {
  const { table, type, default: fallback } = column;
  if (type.kind === 'integer' && (table.dialect.hasSizedTypes || /big/i.test(type.sql))) return type.max! > 2 ** 31;
  return meaningOf(column).timeUnit === 'millisecond' || defaultHas(fallback, table, MILLISECOND_FACTORS);
}

/** Whether a default's SQL has one of these words or numbers. */
function defaultHas(fallback: Column['default'], { dialect }: Table, tokens: readonly string[]): boolean {
  return (
    fallback?.kind === 'sql' &&
    tokenize(fallback.text, dialect.lexicon).some(({ value }) => tokens.includes(value.toLowerCase()))
  );
}

/** How a column keeps a time. */
interface TimeFormat {
  /** Milliseconds between two times that it stores as different. */
  readonly resolution: number;
  write(time: number): unknown;
}

const iso = (time: number): string => new Date(time).toISOString();
const DAY_TEXT: TimeFormat = { resolution: DAY, write: (time) => iso(time).slice(0, 10) };

const SQL_TEXT: TimeFormat = { resolution: SECOND, write: sqlTimestamp };
const ISO_TEXT: TimeFormat = { resolution: 1, write: iso };

const countOf = (column: Column, unit: number): TimeFormat => ({
  resolution: unit,
  // SQLite keeps a number in a `datetime` column as it is.
  write: (time) => (['timestamp', 'date'].includes(column.type.kind) ? time / unit : fitNumber(column, time / unit)),
});

/** The format of this example of the column's values, if it is a time in one that furrow can write. */
function formatLike(column: Column, example: unknown): TimeFormat | undefined {
  const count = ['number', 'bigint', 'string'].includes(typeof example) ? Number(example) : NaN;
  if (count >= 1e8 && count < 1e14) return countOf(column, count < 1e11 ? SECOND : 1);
  if (typeof example !== 'string' || !/^\d{4}-\d\d-\d\d($|[T ]\d\d:\d\d:\d\d)/.test(example)) return undefined;
  return example.length === 10 ? DAY_TEXT : example[10] === 'T' ? ISO_TEXT : SQL_TEXT;
}

/** For a time in a text or a number: how its `$defaultFn` writes it, which only a call can tell. */
const formatOfFunction = memoized((column: Column): TimeFormat | undefined => {
  const { default: fallback, type, table } = column;
  if (fallback?.kind !== 'function' || type.custom || type.form === 'date' || !meaningOf(column).time) return undefined;
  const value = callDefault(column, fallback.call);
  if (!isSql(value)) return formatLike(column, value);
  const inSql = defaultFromSql(sqlText(value).trim(), table.dialect);
  if (inSql?.kind !== 'sql' || inSql.gives !== 'now') return undefined;
  if (type.kind === 'timestamp' || type.kind === 'date') return undefined;
  if (type.kind === 'text') return defaultHas(inSql, table, ['current_timestamp', 'datetime']) ? SQL_TEXT : undefined;
  return countOf(column, defaultHas(inSql, table, MILLISECOND_FACTORS) ? 1 : SECOND);
});

/** Whether its `$defaultFn` gives a time, in a format that furrow can write too. */
export const hasClockFunction = (column: Column): boolean => formatOfFunction(column) !== undefined;

function textTimeFormat(column: Column): TimeFormat {
  const {
    table,
    type: { length = Infinity },
  } = column;
  if (length < 10) return { resolution: DAY, write: () => undefined };
  // Text that is compared with CURRENT_TIMESTAMP must be spelled like it.
  const usesSqlClock = table.columns.some(
    (other) =>
      defaultHas(other.default, table, ['current_timestamp', 'datetime']) || formatOfFunction(other) === SQL_TEXT,
  );
  if (meaningOf(column).timeUnit === 'day' || length < (usesSqlClock ? 19 : 24)) return DAY_TEXT;
  return usesSqlClock ? SQL_TEXT : ISO_TEXT;
}

function findTimeFormat(column: Column): TimeFormat {
  const { kind, form, resolution = 1, custom, sql } = column.type;
  const own = formatOfFunction(column) ?? formatLike(column, observationsOf(column).example);
  if (own) return own;
  // SQLite keeps the text of CURRENT_TIMESTAMP in a numeric column too.
  const isText =
    form === 'string' &&
    !column.table.dialect.hasSizedTypes &&
    defaultHas(column.default, column.table, ['current_timestamp']);
  if (isNumberKind(kind) && !isText) return countOf(column, countsMilliseconds(column) ? 1 : SECOND);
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

/** The flag's value in its own type. */
export const flagValue = (column: Column, isOn: boolean): unknown =>
  column.type.kind === 'boolean' ? isOn : fitNumber(column, Number(isOn));

/** What says no in a flag, or "not yet" in a time. */
export const flagOff = (column: Column): unknown => (meaningOf(column).time ? null : flagValue(column, false));
