// A script gives its items as an API shows them, with dates and ids as text. This turns one into a row.
import { isDate } from 'node:util/types';
import { columnByProperty, columnBySqlName, label, looseName } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { invalid, isPlainObject, show } from '../../support/arguments.js';
import { FurrowError, messageOf } from '../../support/errors.js';
import { isPromise } from '../../support/promises.js';
import { convertCell } from '../fixture/cells.js';
import { Convention, Undecided } from '../fixture/convention.js';
import { type Json, JsonNumber } from '../fixture/json.js';
import { MAX_DEPTH, nestedTooDeeply } from '../fixture/limits.js';

const ISO_DAY = /^\d{4}-\d\d-\d\d(?=T)/;
const NO_NULLS = new Set<string>();

function jsonOf(value: unknown, column: Column, depth = 0): Json {
  const { kind, scale } = column.type;
  if (depth > MAX_DEPTH) throw nestedTooDeeply();
  if (value === null || value === undefined) return null;
  if (isDate(value)) return jsonOf(value.toISOString(), column);
  // faker gives a moment for a birthday and a float for a price, which a database too would cut and round.
  if (typeof value === 'string') return (kind === 'date' && ISO_DAY.exec(value)?.[0]) || value;
  if (typeof value === 'number' && kind === 'decimal' && scale !== undefined)
    return new JsonNumber(value.toFixed(Math.min(Math.max(scale, 0), 100)));
  if (typeof value === 'number' || typeof value === 'bigint') return new JsonNumber(String(value));
  if (typeof value === 'boolean') return value;
  if (Array.isArray(value)) return value.map((item) => jsonOf(item, column, depth + 1));
  if (!isPlainObject(value)) throw new Error(`Expected a value, but got ${show(value)}.`);
  return new Map(
    Object.entries(value).map(([key, item]) => [key, { value: jsonOf(item, column, depth + 1), line: 0 }]),
  );
}

function convert(value: unknown, column: Column): unknown {
  const { kind, custom } = column.type;
  if (typeof value === 'function' || isPromise(value)) throw new Error(`Expected a value, but got ${show(value)}.`);
  if (value !== null && (custom || value instanceof Uint8Array)) return value;
  if (value !== null && kind === 'json') return JSON.parse(JSON.stringify(value));
  const notation = {
    dateOrder: new Convention<'day-first'>('dateOrder', undefined),
    centuryStart: undefined,
    decimal: new Convention('decimal', '.'),
    usualDecimal: '.',
  } as const;
  return convertCell(jsonOf(value, column), column, { notation, textual: false, nulls: NO_NULLS });
}

/** By its name in TypeScript or in SQL, in any casing. */
export function columnCalled(table: Table, name: string): Column {
  return (
    table.columnsByProperty.get(name) ??
    columnBySqlName(table, name) ??
    table.columns.find(({ property }) => looseName(property) === looseName(name)) ??
    columnByProperty(table, name)
  );
}

export function rowOfItem(table: Table, item: unknown): Row {
  if (isPromise(item)) throw invalid(`A row of "${table.id}" is a promise. Await it first: seed([await …]).`);
  if (!isPlainObject(item)) {
    const hint = item === undefined ? ' An arrow function returns one in brackets: () => ({ … }).' : '';
    throw invalid(`A row of "${table.id}" must be an object, but is ${show(item)}.${hint}`);
  }
  const row: Row = {};
  for (const [name, value] of Object.entries(item)) {
    const column = columnCalled(table, name);
    // The API shows a generated column like any other.
    if (value === undefined || column.generated) continue;
    try {
      row[column.property] = convert(value, column);
    } catch (error) {
      const problem = error instanceof Undecided ? `${show(value)} is ambiguous. Write it like 2024-01-31.` : error;
      throw new FurrowError('INVALID_VALUE', `${label(column)}: ${messageOf(problem)}`);
    }
  }
  return row;
}
