import { and, sql } from 'drizzle-orm';
import type { Internal } from '../../schema/internals.js';
import type { Column, Row, SqlExpression, Table } from '../../schema/model.js';
import { distinct } from '../../support/collections.js';
import type { Connection } from '../connection/connection.js';

const PAGE = 10_000;

export function selectUncached({ db }: Connection, fields: object | undefined, source: unknown): Internal {
  const query = db.select(fields).from(source);
  // A cached answer would not show this transaction's rows.
  return query.$withCache?.(false) ?? query;
}

export async function countRows(connection: Connection, table: Table): Promise<number> {
  const [row] = await connection.query(`select count(*) as n from ${connection.tableName(table)}`, [], table);
  return Number(row!.n);
}

export async function hasRows(connection: Connection, table: Table): Promise<boolean> {
  return (await connection.query(`select 1 as one from ${connection.tableName(table)} limit 1`, [], table)).length > 0;
}

/** The start and size of an integer primary key that has no gaps, which spares reading it. Nothing for any other columns. */
export async function idRun(
  connection: Connection,
  [column, ...others]: readonly Column[],
): Promise<{ first: number; size: number } | undefined> {
  const { table, type } = column!;
  const isId = others.length === 0 && table.primaryKey.length === 1 && table.primaryKey[0] === column;
  if (!isId || type.kind !== 'integer' || type.form !== 'number' || type.custom) return undefined;
  const name = connection.columnName(column!);
  const [row] = await connection.query(
    `select min(${name}) as low, max(${name}) as high, count(*) as n from ${connection.tableName(table)}`,
    [],
    table,
  );
  const [first, last, count] = [row!.low, row!.high, row!.n].map(Number) as [number, number, number];
  return count === 0 || (last - first + 1 === count && Number.isSafeInteger(last)) ? { first, size: count } : undefined;
}

/** Whether a value read from the column finds its row again. A Date, for one, has lost the microseconds. */
const isExact = ({ type }: Column): boolean =>
  !type.custom && type.dimensions.length === 0 && ['integer', 'text', 'uuid', 'enum'].includes(type.kind);

const isSortable = ({ type }: Column): boolean => !['json', 'point', 'line', 'other'].includes(type.kind);

/** Reads some columns of every row, in a stable order, a page at a time where the primary key allows. */
export async function* scan(
  connection: Connection,
  table: Table,
  columns: readonly Column[],
  where?: SqlExpression,
): AsyncGenerator<Row[]> {
  const { primaryKey } = table;
  const paged = primaryKey.length > 0 && primaryKey.every(isExact);
  const order: Internal[] = (paged ? primaryKey : columns.filter(isSortable)).map((column) => column.source);
  const fields = Object.fromEntries(
    distinct([...columns, ...(paged ? primaryKey : [])]).map((column) => [column.key, column.source]),
  );
  const filter = where && sql`(${where})`;

  for (let rest: Internal; ;) {
    const query = selectUncached(connection, fields, table.source)
      .where(and(filter, rest))
      .orderBy(...order);
    const rows: Row[] = await connection.attempt(() => (paged ? query.limit(PAGE) : query), table);
    yield rows;
    if (!paged || rows.length < PAGE) return;
    const last = primaryKey.map((column) => sql.param(rows.at(-1)![column.key], column.source as Internal));
    rest = sql`${order} > ${last}`;
  }
}

/** Has the database compute an expression for a column, such as its default, once for each value. */
export async function evaluateDefault(
  connection: Connection,
  column: Column,
  expression: SqlExpression,
  count: number,
): Promise<unknown[]> {
  const cast = connection.syntax.castSuffix(column);
  const value = sql`(${expression})${sql.raw(cast)}`.mapWith(column.source as Internal);
  const source = sql.raw(`(values ${Array<string>(count).fill('(1)').join(', ')}) as series`);
  const rows: Row[] = await connection.attempt(() => selectUncached(connection, { value }, source), column.table);
  return rows.map((row) => row.value);
}
