import { and, eq, inArray, or, sql } from 'drizzle-orm';
import type { Internal } from '../../schema/internals.js';
import { distributionColumnOf, valuesIn } from '../../schema/keys.js';
import type { Column, Row, SqlExpression, Table } from '../../schema/model.js';
import { chunks, distinct } from '../../support/collections.js';
import type { Connection } from '../connection/connection.js';
import { fieldsOf, isReadAsText, valueField } from '../connection/fields.js';

const PAGE = 10_000;
const FEW_VALUES = 20;
/** Ids further apart than this say nothing of how many rows lie between. */
const WIDEST_SPAN = 100_000_000;

export function selectUncached({ builder }: Connection, fields: object | undefined, source: unknown): Internal {
  const query = builder.select(fields).from(source);
  // A cached answer would not show this transaction's rows.
  return query.$withCache?.(false) ?? query;
}

/** SQLite joins at most 500 queries. */
const QUERIES_AT_ONCE = 200;

const limited = (rows: string, most: number | undefined): string =>
  most === undefined ? rows : `(select 1 as one from ${rows} limit ${most}) as some_rows`;

/** With `most`, it stops counting there. */
export async function countRows(connection: Connection, table: Table, most?: number): Promise<number> {
  const rows = limited(connection.tableName(table), most);
  const [row] = await connection.query(`select count(*) as n from ${rows}`, [], table);
  return Number(row!.n);
}

/** Each of `selects` is the SQL that follows `select`, and gives one number, `n`. */
async function numberOfEach(connection: Connection, selects: readonly string[]): Promise<number[]> {
  const numbers: number[] = [];
  const queries = selects.map((select, i) => `select ${i} as position, ${select}`);
  for (const some of chunks(queries, QUERIES_AT_ONCE))
    for (const { position, n } of await connection.query(some.join(' union all ')))
      numbers[Number(position)] = Number(n);
  return numbers;
}

/** As `countRows`, for many tables in one round trip. Each source is the SQL that follows `from`. */
export function countEach(connection: Connection, sources: readonly string[], most?: number): Promise<number[]> {
  return numberOfEach(
    connection,
    sources.map((rows) => `count(*) as n from ${limited(rows, most)}`),
  );
}

/** The table's primary key, if that is one plain integer. */
function integerIdOf({ primaryKey: [column, ...others] }: Table): Column | undefined {
  const isPlain = column?.type.kind === 'integer' && column.type.form === 'number' && !column.type.custom;
  return isPlain && others.length === 0 ? column : undefined;
}

/**
 * The lowest and highest id, each in its own subquery so that SQLite uses the index. Undefined if either is too large
 * for a number.
 */
async function idRange(connection: Connection, id: Column): Promise<{ low: number; high: number } | undefined> {
  const end = (name: string): string =>
    `cast((select ${name}(${connection.columnName(id)}) from ${connection.tableName(id.table)}) as text)`;
  const [row] = await connection.query(`select ${end('min')} as low, ${end('max')} as high`, [], id.table);
  const [low, high] = [Number(row!.low), Number(row!.high)];
  return Number.isSafeInteger(low) && Number.isSafeInteger(high) ? { low, high } : undefined;
}

/** The number of rows or, for a large table, the span of its ids, which is no less and costs nothing to find. */
export async function countOrMore(connection: Connection, table: Table): Promise<number> {
  const id = integerIdOf(table);
  const count = await countRows(connection, table, id && PAGE);
  if (!id || count < PAGE) return count;
  const range = await idRange(connection, id);
  return range && range.high - range.low < WIDEST_SPAN ? range.high - range.low + 1 : countRows(connection, table);
}

/** With `set`, only rows in which none of those columns is null count. */
export async function hasRows(connection: Connection, table: Table, set: readonly Column[] = []): Promise<boolean> {
  const conditions = set.map((column) => `${connection.columnName(column)} is not null`);
  const rows = `${connection.tableName(table)}${set.length > 0 ? ` where ${conditions.join(' and ')}` : ''}`;
  return (await connection.query(`select 1 as one from ${rows} limit 1`, [], table)).length > 0;
}

/**
 * The first id and the count of an integer primary key without gaps, which need not be read. Undefined for other
 * columns.
 */
export async function idRun(
  connection: Connection,
  [column, ...others]: readonly Column[],
): Promise<{ first: number; size: number } | undefined> {
  const { table } = column!;
  if (others.length > 0 || integerIdOf(table) !== column) return undefined;
  const size = await countRows(connection, table);
  if (size === 0) return { first: 0, size };
  const range = await idRange(connection, column!);
  return range && range.high - range.low + 1 === size ? { first: range.low, size } : undefined;
}

/** Whether a value read from the column finds its row again. A Date, for one, has lost the microseconds. */
export const isExact = ({ type }: Column): boolean =>
  !type.custom && type.dimensions.length === 0 && ['integer', 'text', 'uuid', 'enum'].includes(type.kind);

const isSortable = ({ type }: Column): boolean => !['json', 'point', 'line', 'other'].includes(type.kind);

/** Some of a table's rows: those that meet a condition, and have these values. */
export interface Selection {
  readonly where?: SqlExpression | undefined;
  readonly values?: ReadonlyMap<Column, unknown> | undefined;
}

const isPageable = ({ primaryKey }: Table): boolean => primaryKey.length > 0 && primaryKey.every(isExact);

const bound = (column: Column, value: unknown): Internal => sql.param(value, column.drizzle as Internal);

function conditionOf({ where, values = new Map() }: Selection): Internal {
  const equalities = [...values].map(([column, value]) =>
    value === null ? sql`${column.drizzle} is null` : sql`${column.drizzle} = ${bound(column, value)}`,
  );
  return and(where && sql`(${where})`, ...equalities);
}

/** Up to `limit` whole rows, in no order. */
export function firstRows(connection: Connection, table: Table, selection: Selection, limit: number): Promise<Row[]> {
  const query = selectUncached(connection, fieldsOf(connection, table.columns), table.drizzle).where(
    conditionOf(selection),
  );
  return connection.attempt(() => query.limit(limit), table);
}

/** 0 if there is no such row. */
export async function highest(connection: Connection, column: Column, selection: Selection): Promise<number> {
  const most = sql`cast(max(${column.drizzle}) as text)`;
  const query = selectUncached(connection, { most }, column.table.drizzle);
  const [row] = await connection.attempt<Row[]>(() => query.where(conditionOf(selection)), column.table);
  return Number(row!.most);
}

/** As `highest`, for whole tables, in one round trip. */
export async function highestOfEach(connection: Connection, columns: readonly Column[]): Promise<number[]> {
  const selects = columns.map(
    (column) => `max(${connection.columnName(column)}) as n from ${connection.tableName(column.table)}`,
  );
  return numberOfEach(connection, selects);
}

/** Rows in a stable order. With `page`, that many after a row, by the primary key. */
function readRows(
  connection: Connection,
  table: Table,
  columns: readonly Column[],
  selection: Selection,
  page?: { size: number; after?: Row | undefined },
): Promise<Row[]> {
  const ordering = page ? table.primaryKey : columns.filter(isSortable);
  const order: Internal[] = ordering.map((column) => column.drizzle);
  const fields = fieldsOf(connection, distinct([...columns, ...ordering]));
  const { after } = page ?? {};
  const condition = and(
    conditionOf(selection),
    after && sql`${order} > ${ordering.map((column) => bound(column, after[column.property]))}`,
  );
  const query = selectUncached(connection, fields, table.drizzle)
    .where(condition)
    .orderBy(...order);
  return connection.attempt(() => (page ? query.limit(page.size) : query), table);
}

/** Reads some columns of every row, in a stable order, a page at a time where the primary key allows. */
export async function* scan(
  connection: Connection,
  table: Table,
  columns: readonly Column[],
  selection: Selection = {},
): AsyncGenerator<Row[]> {
  if (!isPageable(table)) return yield await readRows(connection, table, columns, selection);
  for (let after: Row | undefined; ;) {
    const rows = await readRows(connection, table, columns, selection, { size: PAGE, after });
    yield rows;
    if (rows.length < PAGE) return;
    after = rows.at(-1);
  }
}

/** The rows of a table that have one of these keys in these columns. */
export interface KeyedRows {
  readonly columns: readonly Column[];
  readonly keys: readonly (readonly unknown[])[];
}

/** Many values go as one parameter: Drizzle and the database both take far longer over thousands. */
function isAmong({ syntax }: Connection, column: Column, values: readonly unknown[]): Internal {
  const isPlain = (value: unknown): boolean =>
    column.type.kind === 'integer' ? Number.isSafeInteger(value) : typeof value === 'string';
  const list = values.length > FEW_VALUES && isExact(column) && values.every(isPlain) && syntax.jsonList(column);
  if (!list) return inArray(column.drizzle as Internal, [...values]);
  return sql`${column.drizzle} in (${sql.raw(list[0])}${JSON.stringify(values)}${sql.raw(list[1])})`;
}

/** Conditions that together find the rows which have one of the keys in these columns. */
export function keyConditions(connection: Connection, { columns, keys }: KeyedRows): Internal[] {
  const isRow = (key: readonly unknown[]): Internal =>
    and(...columns.map((column, i) => eq(column.drizzle as Internal, key[i])));
  const isOneOf = (some: readonly (readonly unknown[])[]): Internal =>
    columns.length === 1
      ? isAmong(
          connection,
          columns[0]!,
          some.map(([value]) => value),
        )
      : or(...some.map(isRow));
  // SQLite limits how deeply conditions nest.
  return [...chunks(keys, columns.length === 1 ? PAGE : 200)].map(isOneOf);
}

/** Citus locks rows in one shard at a time, so the conditions are split by the distribution column. */
async function forEachShard(
  connection: Connection,
  column: Column,
  conditions: readonly Internal[],
): Promise<Internal[]> {
  const split: Internal[] = [];
  for (const condition of conditions) {
    const value = sql`cast(${column.drizzle} as text)`;
    const query = selectUncached(connection, { value }, column.table.drizzle)
      .where(condition)
      .groupBy(value)
      .orderBy(value);
    for (const row of await connection.attempt<Row[]>(() => query, column.table))
      split.push(and(condition, sql`${column.drizzle} = ${row.value}`));
  }
  return split;
}

export async function findRows(
  connection: Connection,
  columns: readonly Column[],
  keys: readonly (readonly unknown[])[],
  wanted: readonly Column[],
  locks: boolean,
): Promise<Row[]> {
  const { table } = columns[0]!;
  const fields = fieldsOf(connection, distinct([...columns, ...wanted]));
  const rows: Row[] = [];
  const conditions = keyConditions(connection, { columns, keys });
  const spreadBy = locks && distributionColumnOf(table);
  for (const condition of spreadBy ? await forEachShard(connection, spreadBy, conditions) : conditions) {
    const select = selectUncached(connection, fields, table.drizzle).where(condition);
    // SQLite has no such clause, and lets only one transaction write.
    const query = locks && select.for ? select.for('no key update') : select;
    for (const row of await connection.attempt<Row[]>(() => query, table)) rows.push(row);
  }
  return rows;
}

/** Where a sample is taken: at these shares of the range of integer ids, or else after this row. */
export interface SampleStart {
  readonly shares: readonly number[];
  readonly after: Row | undefined;
}

/** Up to `size` rows, at a cost that does not grow with the table. Undefined if it has no key to go by. */
export async function sample(
  connection: Connection,
  table: Table,
  columns: readonly Column[],
  selection: Selection,
  size: number,
  start: SampleStart,
): Promise<{ rows: Row[]; isAll: boolean } | undefined> {
  if (!isPageable(table)) return undefined;
  const first = await readRows(connection, table, columns, selection, { size: size + 1 });
  if (first.length <= size) return { rows: first, isAll: true };
  const id = integerIdOf(table);
  const range = id && (await idRange(connection, id));
  const ids = range ? start.shares.map((share) => Math.floor(range.low + share * (range.high - range.low + 1))) : [];
  const where = range && and(selection.where && sql`(${selection.where})`, inArray(id.drizzle as Internal, ids));
  const scattered = where ? await readRows(connection, table, columns, { ...selection, where }, { size }) : [];
  // Gaps and conditions leave the sample short, so neighbouring rows fill it up.
  const after = range ? { [id.property]: ids[0]! - 1 } : start.after;
  const isShort = scattered.length < size / 2;
  const next = isShort && after ? await readRows(connection, table, columns, selection, { size, after }) : [];
  const byKey = new Map(
    [...scattered, ...next, ...first].map((row) => [valuesIn(row, table.primaryKey).join('\0'), row]),
  );
  return { rows: [...byKey.values()].slice(0, isShort ? size : scattered.length), isAll: false };
}

/** Has the database compute an expression for a column, such as its default, once for each value. */
export async function evaluateDefault(
  connection: Connection,
  column: Column,
  expression: SqlExpression,
  count: number,
): Promise<unknown[]> {
  const cast = connection.syntax.castSuffix(column);
  const computed = sql`(${expression})${sql.raw(cast)}`;
  const series = sql.raw(`(values ${Array<string>(count).fill('(1)').join(', ')}) as series`);
  // Reading as text names the value more than once. The offset keeps a random one from being computed each time.
  const [field, source] = isReadAsText(column)
    ? [
        sql`furrow_value`,
        sql`(select ${computed} as furrow_value from ${series} limit ${sql.raw(String(count))} offset 0) as computed`,
      ]
    : [computed, series];
  const value = valueField(connection.syntax, column, field);
  const rows: Row[] = await connection.attempt(() => selectUncached(connection, { value }, source), column.table);
  return rows.map((row) => row.value);
}
