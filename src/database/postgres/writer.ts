import { distributionColumnOf, isSelfReference } from '../../schema/keys.js';
import type { Column, ForeignKey, Row, Table } from '../../schema/model.js';
import { chunks } from '../../support/collections.js';
import { type Cells, LARGE_LOAD, type Writer, type WriterOptions } from '../adapter.js';
import type { Connection } from '../connection/connection.js';
import { applyDefaults, inForm } from '../connection/parameters.js';
import { insertRows } from '../queries/insert.js';
import { copyData } from './copy-format.js';
import { copyIn } from './copy.js';
import { insertInOrder } from './distributed-writes.js';
import { setAsideIndexes } from './index-rebuild.js';
import { advance, nextValues } from './sequences.js';
import { signUpFallbacks } from './supabase/sign-up.js';
import { catchUp } from './written-ids.js';

const COPY_FROM_ROWS = 100;

const isWholeNumber = (cell: unknown): cell is number | bigint | string =>
  typeof cell === 'string' ? /^-?\d+$/.test(cell) : typeof cell === 'bigint' || Number.isInteger(cell);

export class PostgresWriter implements Writer {
  readonly holdsReservations = true;
  private readonly loaded = new Set<Table>();
  /** The lowest and highest id that each sequence has given to this call. The sequence is past every id in between. */
  private readonly reserved = new Map<Column, [bigint, bigint]>();
  private rebuilds: { table: Table; statements: string[] }[] = [];
  private readonly deferred: string[] = [];
  private mayRebuild: boolean;

  constructor(
    private readonly connection: Connection,
    private readonly options: WriterOptions,
  ) {
    this.mayRebuild = options.rebuildIndexes;
  }

  async reserve(column: Column, count: number): Promise<unknown[] | undefined> {
    await catchUp(this.connection, column.table);
    const ids = await nextValues(this.connection, column, count);
    if (!ids) return undefined;
    const ends = [...(this.reserved.get(column) ?? []), BigInt(ids[0]!), BigInt(ids.at(-1)!)];
    ends.sort((a, b) => (a < b ? -1 : 1));
    this.reserved.set(column, [ends[0]!, ends.at(-1)!]);
    return ids.map(inForm(column));
  }

  async avoid(column: Column, cells: readonly unknown[]): Promise<void> {
    const [low, high] = this.reserved.get(column) ?? [1, 0];
    const explicit = cells.filter(isWholeNumber).filter((id) => (id as number) < low || (id as number) > high);
    if (explicit.length > 0) await advance(this.connection, column, explicit.map(BigInt));
  }

  async insert(table: Table, rows: Cells[]): Promise<Row[]> {
    const spreadBy = rows.length > 1 ? distributionColumnOf(table) : undefined;
    if (spreadBy?.default?.kind === 'sequence') await this.number(spreadBy, rows);
    const columns = await this.prepare(table, rows);
    const insert = async (some: Cells[]): Promise<Row[]> => (await this.insertRows(table, columns, some, true)).rows;
    return spreadBy ? insertInOrder(spreadBy, rows, insert) : insert(rows);
  }

  async load(table: Table, rows: Cells[], expected: number): Promise<number> {
    const { connection } = this;
    const columns = await this.prepare(table, rows);
    if (expected < COPY_FROM_ROWS || !this.canCopy(table, columns, rows)) {
      return (await this.insertRows(table, columns, rows, false)).count;
    }
    if (this.mayRebuild && expected >= LARGE_LOAD && !this.loaded.has(table)) {
      this.rebuilds.push({ table, statements: await setAsideIndexes(connection, table) });
    }
    this.loaded.add(table);
    const { batchSize } = this.options;
    const isSetAside = this.rebuilds.some((rebuild) => rebuild.table === table && rebuild.statements.length > 0);
    // A COPY into a distributed table starts one for each shard, which costs more than early checks gain.
    const checksKeys =
      !isSetAside &&
      !table.behaviour.distribution &&
      table.foreignKeys.length > 0 &&
      !table.foreignKeys.some(isSelfReference);
    for (const batch of chunks(rows, batchSize)) {
      if (batchSize < Infinity) await connection.idle();
      const data = copyData(connection, columns, batch);
      if (data === undefined) await this.insertRows(table, columns, batch, false);
      else await copyIn(connection, table, columns, data, checksKeys);
    }
    return rows.length;
  }

  async defer({ deferral, table }: ForeignKey): Promise<boolean> {
    if (deferral && !deferral.isInitial) {
      // SET CONSTRAINTS does not reach the shards.
      if (table.behaviour.distribution) return false;
      await this.connection.run(`set constraints ${deferral.constraint} deferred`);
      this.deferred.push(deferral.constraint);
    }
    return deferral !== undefined;
  }

  async settle(): Promise<void> {
    await this.connection.idle();
    const { rebuilds } = this;
    [this.rebuilds, this.mayRebuild] = [[], false];
    for (const { table, statements } of rebuilds) {
      for (const statement of statements) await this.connection.run(statement, [], table);
    }
  }

  async finish(): Promise<void> {
    await this.settle();
    if (this.deferred.length > 0) await this.connection.run(`set constraints ${this.deferred.join(', ')} immediate`);
  }

  async close(): Promise<void> {}

  /** Gives ids now to the rows that have none, so that the returned rows can be matched to them. */
  private async number(column: Column, rows: Cells[]): Promise<void> {
    const { index } = column;
    const unset = rows.filter((row) => row[index] === undefined);
    if (unset.length === 0) return;
    await this.avoid(
      column,
      rows.map((row) => row[index]),
    );
    const ids = await this.reserve(column, unset.length);
    for (const [i, row] of unset.entries()) row[index] = ids?.[i];
  }

  /** Moves sequences past explicit ids first, so that the other rows of the batch cannot draw one of them. */
  private async prepare(table: Table, rows: Cells[]): Promise<Column[]> {
    await catchUp(this.connection, table);
    const columns = applyDefaults(table, rows);
    for (const column of columns) {
      if (column.default?.kind === 'sequence')
        await this.avoid(
          column,
          rows.map((row) => row[column.index]),
        );
    }
    return columns;
  }

  private insertRows(
    table: Table,
    columns: Column[],
    rows: Cells[],
    returning: boolean,
  ): ReturnType<typeof insertRows> {
    const setsId = columns.some((column) => column.default?.kind === 'sequence');
    return insertRows(this.connection, {
      table,
      columns,
      rows,
      returning,
      batchSize: this.options.batchSize,
      clause: setsId ? 'overriding system value ' : '',
      unset: () => 'default',
      fallbacks: signUpFallbacks(table),
    });
  }

  private canCopy(table: Table, columns: Column[], rows: Cells[]): boolean {
    const { connection } = this;
    // The native and the pipelining clients cannot run a copy stream.
    const { client } = connection;
    if (
      connection.driver !== 'pg' ||
      !connection.gate ||
      !client.connection?.stream ||
      client.pipeline ||
      columns.length === 0 ||
      signUpFallbacks(table).size > 0
    )
      return false;
    const needsDefault = ({ storedDefault, index }: Column): boolean =>
      storedDefault !== undefined && rows.some((row) => row[index] === undefined);
    return !table.behaviour.altersRows && !table.behaviour.isSecured && !columns.some(needsDefault);
  }
}
