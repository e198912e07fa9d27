// A column's value as JSON and back. Fixture files have the converters, but forgive what a spreadsheet does to a value,
// so a request's value reaches them only if it is written as the API would write it.
import { isDeepStrictEqual } from 'node:util';
import { convertCustom, isSql } from '../schema/internals.js';
import type { Column, ColumnType, Kind } from '../schema/model.js';
import { isWideInteger } from '../schema/wide-integers.js';
import { convertArray } from '../seeder/fixture/arrays.js';
import { type CellFormat, convertCell } from '../seeder/fixture/cells.js';
import { Convention } from '../seeder/fixture/convention.js';
import { type Json, JsonNumber, parseJson, plainJson } from '../seeder/fixture/json.js';
import { messageOf } from '../support/errors.js';
import { Refusal } from './failures.js';

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const NOT_FINITE = /^(NaN|-?Infinity)$/;
/** NUL, and half a surrogate pair. SQLite would take what Postgres cannot. */
const UNSTORABLE = /[\0\p{Cs}]/u;

const FORMAT: CellFormat = {
  textual: false,
  nulls: new Set(),
  notation: {
    dateOrder: new Convention('dateOrder', 'day-first'),
    centuryStart: undefined,
    decimal: new Convention('decimal', '.'),
    usualDecimal: '.',
  },
};

type Shape = readonly [expected: string, accepts: (json: Json, type: ColumnType) => boolean];

const matches = (json: Json, pattern: RegExp): boolean => typeof json === 'string' && pattern.test(json);

/** The string that a response has for an integer which no number holds. */
const isTooLong = (json: Json): json is string => matches(json, /^-?[1-9]\d*$/) && !Number.isSafeInteger(Number(json));

const FILLED: Shape = ['a string that is not empty', (json) => matches(json, /\S/)];
const MOMENT: Shape = ['an ISO date, such as 2025-01-31T09:30:00Z', (json) => matches(json, /^\d{4}-\d\d-\d\d/)];
const NUMBERS: Shape = ['an array or an object of numbers', (json) => Array.isArray(json) || json instanceof Map];
const NUMERIC: Shape = [
  'a number',
  (json, { form }) => json instanceof JsonNumber || (form !== 'number' && matches(json, NUMBER)),
];

const SHAPES: Partial<Record<Kind, Shape>> = {
  integer: NUMERIC,
  decimal: NUMERIC,
  float: NUMERIC,
  boolean: ['true or false', (json) => typeof json === 'boolean'],
  text: ['a string', (json) => typeof json === 'string'],
  enum: ['one of', (json, { values }) => values!.includes(json as string)],
  json: ['JSON', () => true],
  timestamp: MOMENT,
  date: MOMENT,
  vector: NUMBERS,
  point: NUMBERS,
  line: NUMBERS,
};

/** JSON in which big integers, bytes and numbers that are not finite are strings. */
export function stringify(document: unknown): string {
  return JSON.stringify(document, function (this: Record<string, unknown>, key, value: unknown) {
    // `value` has been through `toJSON`, which a Buffer has.
    const original = this[key];
    if (original instanceof Uint8Array) return `base64:${Buffer.from(original).toString('base64')}`;
    return typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
  });
}

function isStorable(json: Json): boolean {
  if (json instanceof Map) return [...json].every(([key, { value }]) => isStorable(key) && isStorable(value));
  return Array.isArray(json) ? json.every(isStorable) : !matches(json, UNSTORABLE);
}

function builtInValue(json: Json, column: Column): unknown {
  const { type, table } = column;
  if (type.kind === 'float' && table.dialect.storesNaN && matches(json, NOT_FINITE)) return Number(json);
  if (isWideInteger(column) && isTooLong(json)) return convertCell(new JsonNumber(json), column, FORMAT);
  const [expected, accepts] = SHAPES[type.kind] ?? FILLED;
  if (!accepts(json, type)) throw new Error(`Expected ${expected}${type.values ? ` ${type.values.join(', ')}` : ''}.`);
  const value = convertCell(json, column, FORMAT);
  // The converter normalizes accents, and a key has to stay as it was sent.
  return type.kind === 'text' ? json : value;
}

/** The application's own value, as a GET shows it. Only the type's `fromDriver` can make a Date or a class of it. */
function customValue(json: Json, column: Column): unknown {
  const given = plainJson(json);
  try {
    const decoded = convertCell(json, column, FORMAT);
    if (isDeepStrictEqual(JSON.parse(stringify(decoded)), given)) return decoded;
  } catch {
    // The value is not in the column's stored form, but `toDriver` may still convert it.
  }
  return given;
}

function elementValue(json: Json, column: Column): unknown {
  const { type } = column;
  if (!type.custom) return builtInValue(json, column);
  const value = customValue(json, column);
  const stored = convertCustom(column.drizzle, 'toDriver', value);
  if (isSql(stored)) return value;
  const storedJson = parseJson(stringify(stored));
  if (type.kind !== 'json' && storedJson instanceof Map) throw new Error('Expected a single value.');
  if (type.kind !== 'other') convertCell(storedJson, { ...column, type: { ...type, custom: false } }, FORMAT);
  return value;
}

/** What Drizzle takes for a value in a body. It is data throughout, so never a function, SQL or a factory. */
export function valueOfJson(json: Json, column: Column): unknown {
  const { type } = column;
  const element: Column = { ...column, type: { ...type, dimensions: [] } };
  try {
    if (json === null && column.notNull) throw new Error('It cannot be null.');
    if (json === null) return null;
    if (!isStorable(json)) throw new Error('It holds a NUL character or half a surrogate pair.');
    if (type.dimensions.length === 0) return elementValue(json, element);
    if (!Array.isArray(json)) throw new Error('Expected an array.');
    return convertArray(json, type, (item) => elementValue(item, element));
  } catch (error) {
    throw new Refusal('INVALID_VALUE', `Column "${column.property}": ${messageOf(error)}`);
  }
}

/** The same for a value in a URL, where numbers and booleans are text too. */
export function valueOfText(text: string, column: Column): unknown {
  const shape = SHAPES[column.type.kind];
  if (shape === NUMERIC && column.type.form === 'number' && NUMBER.test(text))
    return valueOfJson(new JsonNumber(text), column);
  const isBoolean = column.type.kind === 'boolean' && /^(true|false)$/.test(text);
  return valueOfJson(isBoolean ? text === 'true' : text, column);
}
