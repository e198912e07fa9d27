import { type Catalog, catalogOf } from '../schema/catalog.js';
import type { Internal } from '../schema/internals.js';
import type { Check, Column, Row, SqlExpression, Table } from '../schema/model.js';
import { invalid } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import type { Adapter, TransactionOptions, Writer, WriterOptions } from './adapter.js';
import { Connection, type DrizzleDatabase } from './connection/connection.js';
import { enclose, innermost } from './transaction/enclosing.js';
import { findStored, judge, type Update, updateRows } from './queries/matching.js';
import { postgres } from './postgres/adapter.js';
import { countRows, evaluateDefault, hasRows, idRun, scan } from './queries/reading.js';
import { sqlite } from './sqlite/adapter.js';
import { takeTurn } from './transaction/turns.js';

const ADAPTERS = [postgres, sqlite];

const UNDO = new Error('The trial is over.');

/** All that the layers above ask of a Drizzle database or transaction. */
export class Database {
  readonly adapter: Adapter;

  private constructor(readonly connection: Connection) {
    this.adapter = ADAPTERS.find(({ dialect }) => dialect === connection.dialect)!;
  }

  static of(db: DrizzleDatabase): Database {
    // Behind `withReplicas`, reads would go to a replica that lags.
    return new Database(new Connection(innermost((db as Internal)?.$primary ?? db)));
  }

  /** What hooks and seeders are given. */
  get db(): DrizzleDatabase {
    return this.connection.db;
  }

  get catalog(): Catalog {
    return catalogOf(this.db);
  }

  /** The same for a database and its transactions. */
  get identity(): object {
    return this.connection.db.dialect;
  }

  assertHolds(table: Table): void {
    const { dialect } = this.connection;
    if (table.dialect !== dialect)
      throw invalid(`Table "${table.id}" is defined for ${table.dialect.title}, but the database is ${dialect.title}.`);
  }

  private inTurn<T>(work: () => Promise<T>): Promise<T> {
    const { client, isPool } = this.connection;
    return isPool ? work() : takeTurn(client, work);
  }

  /** Where a transaction is open already, a savepoint. */
  transaction<T>(work: (inner: Database) => Promise<T>, options: TransactionOptions = {}): Promise<T> {
    return this.inTurn(() =>
      this.adapter.transaction(
        this.connection,
        (inner) => enclose(this.db, inner.db, () => work(new Database(inner))),
        options,
      ),
    );
  }

  /** For a single statement, which is atomic without a transaction. Its failure leaves the caller's usable. */
  statement<T>(work: (inner: Database) => Promise<T>): Promise<T> {
    return this.adapter.failureAborts(this.connection) ? this.transaction(work) : this.inTurn(() => work(this));
  }

  /** A transaction that is always undone. */
  async trial<T>(work: (inner: Database) => Promise<T>, options?: TransactionOptions): Promise<T> {
    let result: T;
    try {
      await this.transaction(async (inner) => {
        result = await work(inner);
        throw UNDO;
      }, options);
    } catch (error) {
      if (error !== UNDO) throw error;
    }
    return result!;
  }

  writer(options: WriterOptions): Writer {
    return this.adapter.writer(this.connection, options);
  }

  count(table: Table): Promise<number> {
    return countRows(this.connection, table);
  }

  hasRows(table: Table): Promise<boolean> {
    return hasRows(this.connection, table);
  }

  async exists(table: Table): Promise<boolean> {
    try {
      await this.statement((inner) => inner.hasRows(table));
      return true;
    } catch (error) {
      if (error instanceof FurrowError && error.code === 'NOT_MIGRATED') return false;
      throw error;
    }
  }

  scan(table: Table, columns: readonly Column[], where?: SqlExpression): AsyncIterable<Row[]> {
    return scan(this.connection, table, columns, where);
  }

  idRun(columns: readonly Column[]): Promise<{ first: number; size: number } | undefined> {
    return idRun(this.connection, columns);
  }

  evaluateDefault(column: Column, expression: SqlExpression, count: number): Promise<unknown[]> {
    return evaluateDefault(this.connection, column, expression, count);
  }

  /** Equal for two expressions with the same text and values. */
  fingerprint(expression: SqlExpression): string {
    const { sql, params } = this.connection.render(expression);
    return JSON.stringify([sql, params], (_, value: unknown) => (typeof value === 'bigint' ? String(value) : value));
  }

  findStored(key: readonly Column[], rows: readonly Row[]): Promise<Set<number>> {
    return findStored(this.connection, key, rows);
  }

  update(update: Update, rows: readonly Row[]): Promise<number> {
    return updateRows(this.connection, update, rows);
  }

  async judge(check: Check, columns: readonly Column[], rows: readonly Row[]): Promise<Set<number>> {
    await this.connection.idle();
    return this.statement(({ connection }) => judge(connection, check, columns, rows));
  }

  syncSequences(tables: readonly Table[]): Promise<void> {
    return this.adapter.syncSequences(this.connection, tables);
  }

  /** Nothing for an in-memory database. */
  name(): Promise<string | undefined> {
    return this.adapter.name(this.connection);
  }

  isProtected(): Promise<boolean> {
    return this.adapter.isProtected(this.connection);
  }

  setProtected(on: boolean): Promise<void> {
    return this.adapter.setProtected(this.connection, on);
  }
}
