import { isSql } from '../../schema/internals.js';
import { label } from '../../schema/keys.js';
import type { Column, SqlExpression, Table } from '../../schema/model.js';
import { exactInteger } from '../../schema/wide-integers.js';
import { show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { holdsPromise, isPromise } from '../../support/promises.js';
import { errorIn, FurrowError, messageOf } from '../../support/errors.js';
import type { Cells } from '../adapter.js';
import type { Connection } from './connection.js';

/** Turns a value that is not null into what the driver is given, or fails naming the column. */
export function encoderOf(connection: Connection, column: Column): (value: unknown) => unknown {
  const encode = connection.encoder(column);
  const isNested = column.type.kind === 'json' || column.type.dimensions.length > 0;
  const isText = column.type.kind === 'text' && !column.type.custom;
  return (value) => {
    try {
      // A link without a constraint may hold a parent's integer id, which SQLite's drivers would store as `14.0`.
      if (isText && Number.isInteger(value)) return encode(String(value));
      // Drivers and JSON.stringify would store it as `{}`.
      if (typeof value === 'object' && (isNested ? holdsPromise(value) : isPromise(value)))
        throw new Error('it holds a promise. Await that first.');
      return encode(value);
    } catch (cause) {
      const message = `${label(column)} (${column.type.sql}) cannot store ${show(value)}: ${messageOf(cause)}`;
      throw new FurrowError('INVALID_VALUE', message, { cause });
    }
  };
}

/** Collects the parameters of one statement. Each method returns the SQL that stands for its value. */
export class Parameters {
  readonly values: unknown[] = [];
  /** The column that each value is for. */
  readonly columns: (Column | undefined)[] = [];
  private readonly encoders = new Map<Column, (value: unknown) => unknown>();

  constructor(private readonly connection: Connection) {}

  expression(expression: SqlExpression): string {
    const { sql, params } = this.connection.render(expression, this.values.length);
    this.values.push(...params);
    return sql;
  }

  cell(column: Column, value: unknown): string {
    if (value === null) return 'null';
    if (isSql(value)) return this.expression(value);
    const encoded = (this.encoders.get(column) ?? this.newEncoder(column))(value);
    if (isSql(encoded)) return this.expression(encoded);
    const position = this.values.push(encoded) - 1;
    this.columns[position] = column;
    return this.connection.castParameter(column, this.connection.placeholder(position));
  }

  private newEncoder(column: Column): (value: unknown) => unknown {
    return entry(this.encoders, column, () => encoderOf(this.connection, column));
  }
}

export interface Tuples {
  /** `($1, $2), ($3, $4)` */
  readonly sql: string;
  readonly parameters: Parameters;
}

/** Splits rows into statements of at most `limit` parameters and `batchSize` rows. */
export function* tuples<T>(
  connection: Connection,
  rows: readonly T[],
  { limit, batchSize = Infinity }: { limit: number; batchSize?: number },
  cellsOf: (row: T, parameters: Parameters, position: number) => string[],
): Generator<Tuples> {
  let parameters = new Parameters(connection);
  let list: string[] = [];
  for (let position = 0; position < rows.length; position++) {
    const row = rows[position]!;
    const before = parameters.values.length;
    let cells = cellsOf(row, parameters, position);
    if (list.length > 0 && (parameters.values.length > limit || list.length >= batchSize)) {
      parameters.values.length = before;
      yield { sql: list.join(', '), parameters };
      [parameters, list] = [new Parameters(connection), []];
      cells = cellsOf(row, parameters, position);
    }
    list.push(`(${cells.join(', ')})`);
  }
  if (list.length > 0) yield { sql: list.join(', '), parameters };
}

export function callDefault(column: Column, call: () => unknown): unknown {
  try {
    return call() ?? null;
  } catch (error) {
    throw errorIn(`The default function of ${label(column)}`, error, 'FACTORY_FAILED');
  }
}

/** Fills in the defaults that Drizzle, not the database, would supply. Returns the columns that any row sets. */
export function applyDefaults(table: Table, rows: Cells[]): Column[] {
  return table.columns.filter((column) => {
    const { index, default: fallback } = column;
    if (column.generated) return false;
    if (fallback?.kind === 'function' || (table.dialect.sendsDefaults && fallback && fallback.kind !== 'sequence')) {
      for (const row of rows) {
        if (row[index] !== undefined) continue;
        if (fallback.kind === 'function') row[index] = callDefault(column, fallback.call);
        else row[index] = fallback.kind === 'constant' ? fallback.value : fallback.expression;
      }
      return true;
    }
    return rows.some((row) => row[index] !== undefined);
  });
}

/** Converts an id to the JavaScript type that its column uses. */
export function inForm({ type }: Column): (id: string | number) => unknown {
  return type.form === 'bigint' ? BigInt : type.form === 'string' ? String : exactInteger;
}
