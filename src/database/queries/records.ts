// Whole rows, chosen by the values of their columns: what the JSON API reads and changes.
import { and, count, or, type SQL, sql } from 'drizzle-orm';
import type { Internal } from '../../schema/internals.js';
import type { Column, Kind, Row, Table } from '../../schema/model.js';
import { FurrowError } from '../../support/errors.js';
import type { Connection } from '../connection/connection.js';
import { fieldsOf } from '../connection/fields.js';
import type { Database } from '../database.js';
import { selectUncached } from './reading.js';

/** The rows of a table that have all of these values. */
export interface Match {
  readonly table: Table;
  readonly values: ReadonlyMap<Column, unknown>;
}

export interface Page {
  readonly sort: ReadonlyMap<Column, 'asc' | 'desc'>;
  readonly offset: number;
  readonly limit: number;
}

const STRUCTURES: readonly Kind[] = ['json', 'point', 'line', 'vector', 'sparsevec', 'other'];

/** Whether every database can test the column's values for equality and order. */
export function isComparable({ type }: Column): boolean {
  return type.dimensions.length === 0 && !STRUCTURES.includes(type.kind);
}

function equals(connection: Connection, column: Column, value: unknown): SQL {
  const source: Internal = column.drizzle;
  if (value === null) return sql`${source} is null`;
  // A Date has lost the microseconds that Postgres stores, and must still find its row.
  return sql`${sql.raw(connection.syntax.asRead(column, connection.columnName(column)))} = ${sql.param(value, source)}`;
}

const condition = (connection: Connection, { values }: Match): SQL | undefined =>
  and(...[...values].map(([column, value]) => equals(connection, column, value)));

function ordering(column: Column, direction: 'asc' | 'desc'): SQL {
  // SQLite keeps a bigint as its digits in a blob, where 10 comes before 9.
  const isDigits = column.type.kind === 'integer' && column.type.sql === 'blob';
  const cast = isDigits ? 'integer' : isComparable(column) ? undefined : 'text';
  const value = cast ? sql`cast(${column.drizzle} as ${sql.raw(cast)})` : column.drizzle;
  // Left to themselves, the two databases put nulls at opposite ends.
  return sql`${value} ${sql.raw(column.notNull ? direction : `${direction} nulls last`)}`;
}

function select(connection: Connection, match: Match, fields = fieldsOf(connection, match.table.columns)): Internal {
  return selectUncached(connection, fields, match.table.drizzle).where(condition(connection, match));
}

function read(database: Database, table: Table, query: (connection: Connection) => Internal): Promise<Row[]> {
  return database.statement(({ connection }) => connection.attempt(() => query(connection), table));
}

export async function countRecords(database: Database, match: Match): Promise<number> {
  const [row] = await read(database, match.table, (connection) => select(connection, match, { total: count() }));
  return row!.total as number;
}

/** Ties are broken by the primary key, or else by every column, so that pages neither overlap nor leave gaps. */
function fullOrder(table: Table, sort: Page['sort'] = new Map()): SQL[] {
  const rest = (table.primaryKey.length > 0 ? table.primaryKey : table.columns).filter((column) => !sort.has(column));
  return [...sort.keys(), ...rest].map((column) => ordering(column, sort.get(column) ?? 'asc'));
}

/** Every row. */
export function readRecords(database: Database, table: Table): Promise<Row[]> {
  return read(database, table, (connection) =>
    select(connection, { table, values: new Map() }).orderBy(...fullOrder(table)),
  );
}

/**
 * The first rows of each match, in one query. The matches name the same columns of one table. The database says which
 * of them a row meets, since only it knows its collations.
 */
export async function listRecordsOfEach(
  database: Database,
  matches: readonly Match[],
  limit: number,
): Promise<Row[][]> {
  const lists = matches.map((): Row[] => []);
  if (matches.length === 0) return lists;
  const { table, values } = matches[0]!;
  const found = await read(database, table, (connection) => {
    const conditions = matches.map((match) => condition(connection, match));
    const marks = conditions.map((met, i) => sql`case when ${met} then ${sql.raw(`'${i},'`)} else '' end`);
    const commas = sql.raw(', ');
    const key = sql.join(
      [...values.keys()].map((column): Internal => column.drizzle),
      commas,
    );
    const inner = {
      all: sql`*`,
      rank: sql`row_number() over (partition by ${key} order by ${sql.join(fullOrder(table), commas)})`.as(
        'furrow_rank',
      ),
      positions: sql.join(marks, sql.raw(' || ')).as('furrow_positions'),
    };
    // Under the table's own name, Drizzle casts and decodes its columns as it does the table's.
    const ranked = connection.builder
      .select(inner)
      .from(table.drizzle)
      .where(or(...conditions))
      .as(table.name);
    const row = fieldsOf(connection, table.columns);
    return selectUncached(connection, { row, positions: sql`furrow_positions` }, ranked)
      .where(sql`furrow_rank <= ${limit}`)
      .orderBy(sql`furrow_rank`);
  });
  for (const { row, positions } of found)
    for (const position of (positions as string).split(',').slice(0, -1)) lists[Number(position)]!.push(row as Row);
  return lists;
}

export function listRecords(database: Database, match: Match, { sort, offset, limit }: Page): Promise<Row[]> {
  const { table } = match;
  const order = fullOrder(table, sort);
  return read(database, table, (connection) =>
    select(connection, match)
      .orderBy(...order)
      .limit(limit)
      .offset(offset),
  );
}

export async function findRecord(database: Database, match: Match): Promise<Row | undefined> {
  const [row] = await listRecords(database, match, { sort: new Map(), offset: 0, limit: 1 });
  return row;
}

/**
 * Keys that differ only in microseconds match the same value. If several rows match, the transaction must be rolled
 * back.
 */
async function changeOne({ connection }: Database, match: Match, statement: Internal): Promise<Row | undefined> {
  const { table } = match;
  const fields = fieldsOf(connection, table.columns);
  const rows: Row[] = await connection.attempt(
    () => statement.where(condition(connection, match)).returning(fields),
    table,
  );
  if (rows.length <= 1) return rows[0];
  throw new FurrowError('CONSTRAINT_VIOLATION', `${rows.length} rows of "${table.id}" have this id. None was changed.`);
}

/** Returns the row as it now is, if there is one. `$onUpdate` columns are renewed. */
export function updateRecord(database: Database, match: Match, changes: Row): Promise<Row | undefined> {
  const { table } = match;
  const setsSerial = Object.keys(changes).some((key) => table.columnsByProperty.get(key)?.default?.kind === 'sequence');
  return database.transaction(async (inner) => {
    const row = await changeOne(inner, match, inner.connection.builder.update(table.drizzle).set(changes));
    if (setsSerial) await inner.syncSequences([table]);
    return row;
  });
}

/** Returns the row as it was, if there was one. */
export function deleteRecord(database: Database, match: Match): Promise<Row | undefined> {
  return database.transaction((inner) => changeOne(inner, match, inner.connection.builder.delete(match.table.drizzle)));
}
