import { quoteText } from '../../schema/internals.js';
import { serialOf } from '../../schema/keys.js';
import type { Column, Row, Table } from '../../schema/model.js';
import { exactInteger } from '../../schema/wide-integers.js';
import { type Cells, LARGE_LOAD, type Writer, type WriterOptions } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { type Insert, insertRows } from '../queries/insert.js';
import { applyDefaults } from '../connection/parameters.js';
import { BulkMode } from './bulk-mode.js';
import { type Deferral, deferForeignKeys } from './deferral.js';
import { PreparedInserts } from './prepared-insert.js';
import { ReplacedRows } from './replaced-rows.js';
import { reservedIds } from './reserved-ids.js';

const GROUP_SIZE = 50;

type Id = number | bigint;

const greater = (a: Id, b: Id): Id => (b > a ? b : a);
const plus = (id: Id, step: number): Id =>
  typeof id === 'number' && Number.isSafeInteger(id + step) ? id + step : exactInteger(BigInt(id) + BigInt(step));

export async function hasAutoincrement(connection: Connection): Promise<boolean> {
  return (await connection.query("select 1 as one from sqlite_master where name = 'sqlite_sequence'")).length > 0;
}

export class SqliteWriter implements Writer {
  readonly holdsReservations = false;
  private readonly written = new Set<Table>();
  /** The tables whose rows go in several at a time. */
  private readonly grouped = new Set<Table>();
  private readonly prepared: PreparedInserts;
  private readonly bulk: BulkMode;
  private readonly replaced: ReplacedRows;
  private mayRebuild: boolean;
  private deferral: Deferral | undefined;

  constructor(
    private readonly connection: Connection,
    private readonly options: WriterOptions,
  ) {
    this.prepared = new PreparedInserts(connection);
    this.bulk = new BulkMode(connection);
    this.replaced = new ReplacedRows(connection);
    this.mayRebuild = options.rebuildIndexes;
  }

  async reserve(column: Column, count: number): Promise<Id[]> {
    const { connection } = this;
    const { table } = column;
    const highest = [`select max(${connection.columnName(column)}) as id from ${connection.tableName(table)}`];
    if (await hasAutoincrement(connection))
      highest.push(`select seq from sqlite_sequence where name = ${quoteText(table.name)} collate nocase`);
    const rows = await connection.query<{ id: string }>(
      `select cast(cast(coalesce(id, 0) as integer) as text) as id from (${highest.join(' union all ')})`,
      [],
      table,
    );
    const reserved = reservedIds(connection.client)!;
    const last = rows.map(({ id }) => exactInteger(id)).reduce(greater, reserved.get(table.id) ?? 0);
    reserved.set(table.id, plus(last, count));
    return Array.from({ length: count }, (_, i) => plus(last, i + 1));
  }

  async avoid({ table }: Column, ids: readonly unknown[]): Promise<void> {
    const reserved = reservedIds(this.connection.client)!;
    const integers = ids.filter((id): id is Id => typeof id === 'bigint' || Number.isInteger(id));
    reserved.set(table.id, integers.reduce(greater, reserved.get(table.id) ?? 0));
  }

  async insert(table: Table, rows: Cells[]): Promise<Row[]> {
    return (await insertRows(this.connection, await this.prepare(table, rows, true))).rows;
  }

  async load(table: Table, rows: Cells[], expected: number): Promise<number> {
    const { connection, bulk } = this;
    const isFirst = !this.written.has(table);
    const insert = await this.prepare(table, rows, false);
    // Rows within one statement may point at each other in any order. Rows in separate statements may not.
    const pointsAtItself = table.foreignKeys.some(
      (key) => key.target === table && insert.columns.includes(key.columns.at(-1)!),
    );
    if (connection.driver !== 'better-sqlite3' || insert.columns.length === 0 || pointsAtItself) {
      return (await insertRows(connection, insert)).count;
    }
    if (isFirst && expected >= LARGE_LOAD) {
      bulk.mapFile();
      if (this.mayRebuild) await bulk.setAsideIndexes(table);
      // A multi-row statement journals each page that it touches. With an index, that is a page for every row.
      const indexes = await connection.query('select 1 as one from pragma_index_list(?)', [table.name]);
      if (indexes.length === 0 && !table.behaviour.altersRows) this.grouped.add(table);
    }
    const groupSize = this.grouped.has(table) ? Math.min(GROUP_SIZE, this.options.batchSize) : 1;
    return connection.attempt(() => this.prepared.run(insert, groupSize), table);
  }

  async defer(): Promise<boolean> {
    this.deferral ??= await deferForeignKeys(this.connection);
    return true;
  }

  async settle(): Promise<void> {
    this.mayRebuild = false;
    this.grouped.clear();
    await this.bulk.rebuildIndexes();
  }

  async finish(): Promise<void> {
    await this.settle();
    await this.deferral?.finish();
  }

  async close(): Promise<void> {
    this.bulk.unmapFile();
    await this.deferral?.abandon();
  }

  private async prepare(table: Table, rows: Cells[], returning: boolean): Promise<Insert> {
    this.written.add(table);
    await this.avoidReservedIds(table, rows);
    const columns = applyDefaults(table, rows);
    await this.replaced.assertNone(table, rows);
    // SQLite has no DEFAULT keyword for one cell, so a default that only the DDL has is written out.
    const unset = (column: Column): string => column.storedDefault ?? 'null';
    return { table, columns, rows, returning, unset, batchSize: this.options.batchSize };
  }

  /** Numbers the rows here if SQLite could pick an id that is promised, or given later in the batch. */
  private async avoidReservedIds(table: Table, rows: Cells[]): Promise<void> {
    const id = serialOf(table);
    const reserved = reservedIds(this.connection.client);
    if (!id || !reserved) return;
    const unnumbered = rows.filter((row) => row[id.index] === undefined);
    if (unnumbered.length === 0 || (unnumbered.length === rows.length && !reserved.has(table.id))) return;
    await this.avoid(
      id,
      rows.map((row) => row[id.index]),
    );
    for (const [i, value] of (await this.reserve(id, unnumbered.length)).entries()) unnumbered[i]![id.index] = value;
  }
}
