import type { Catalog, CatalogTable } from '../schema/catalog.js';
import type { Dialect } from '../schema/dialect.js';
import type { Column, ForeignKey, Row, SqlExpression, Table, ViewName } from '../schema/model.js';
import type { CatalogReader } from './catalog-cache.js';
import type { Connection } from './connection/connection.js';
import type { Transaction } from './transaction/transaction.js';
import type { Waiters } from './transaction/watchdog.js';

/** A row by column position. `undefined` leaves a column to its default. */
export type Cells = unknown[];

/** From this many rows on, it pays to drop a table's indexes and rebuild them afterwards. */
export const LARGE_LOAD = 10_000;

/** In milliseconds. */
export const DEFAULT_LOCK_TIMEOUT = 5000;

export interface WriterOptions {
  /** Most rows in one statement. */
  readonly batchSize: number;
  /** Whether a large load may drop plain indexes and foreign keys, and build them again at its end. */
  readonly rebuildIndexes: boolean;
}

/** Writes the rows of one call. */
export interface Writer {
  /** The next values of a column's sequence, or nothing if they cannot be had before the insert. */
  reserve(column: Column, count: number): Promise<unknown[] | undefined>;
  /** Whether a reserved id is safe from every other insert, such as a hook's or a trigger's. */
  readonly holdsReservations: boolean;
  /** Keeps the sequence from giving out these ids, which later rows set explicitly. */
  avoid(column: Column, ids: readonly unknown[]): Promise<void>;
  /** Returns the rows as they were stored. */
  insert(table: Table, rows: Cells[]): Promise<Row[]>;
  /**
   * Inserts rows by the fastest means. `expected` estimates the table's rows in the whole call. Returns how many were
   * stored.
   */
  load(table: Table, rows: Cells[], expected: number): Promise<number>;
  /** Puts off checking a key until `finish`, if the database allows that. */
  defer(key: ForeignKey): Promise<boolean>;
  /** Waits for every write, and restores the indexes and keys that were dropped for speed. */
  settle(): Promise<void>;
  finish(): Promise<void>;
  /** Puts back the settings that a rollback would not. Called last, whether the call succeeded or failed. */
  close(): Promise<void>;
}

export interface TransactionOptions {
  /** Take the lock that lets one run at a time write. */
  readonly lock?: boolean;
  /** Milliseconds to wait for a lock. Default: the run's lock is awaited for as long as it takes. */
  readonly lockTimeout?: number;
  /** Whether it is a savepoint in a transaction that the application opened, and may end at any time. */
  readonly isInApplications?: boolean;
}

export interface WipeRequest {
  /** Children before their parents. */
  readonly tables: readonly Table[];
  /** The schema's other tables, which are kept or filtered out. */
  readonly spared: readonly Table[];
  /** Count and check, but delete nothing. */
  readonly dryRun: boolean;
  readonly lockTimeout: number;
}

export interface WipeResult {
  /** How many rows each emptied table had. */
  readonly deleted: Record<string, number>;
  /** The tables that were not emptied after all, each with the reason. */
  readonly left: Record<string, string>;
  /**
   * Whether a record of run-once seeders may exist. A wipe learns this anyway, which saves a query where there is none.
   */
  readonly mayHaveRecords: boolean;
}

/** Whether a table has rows. `hidden`: it shows none, but may have some that the role cannot see. */
export type Occupancy = 'empty' | 'filled' | 'hidden';

export interface SchemaEntry {
  readonly name: string;
  /** False for one that belongs to a tool, an extension or the platform. */
  readonly isApplications: boolean;
  /** Whether `$user` in a search path stands for this schema. */
  readonly isNamedAfterRole?: boolean;
}

/** What differs between Postgres and SQLite. */
export interface Adapter {
  readonly dialect: Dialect;
  /** A transaction, or a savepoint where one is open. */
  transaction<T>(
    connection: Connection,
    work: (inner: Connection) => Promise<T>,
    options: TransactionOptions,
  ): Promise<T>;
  isInTransaction(connection: Connection): boolean;
  /** Whether a failed statement here makes later ones fail too, unless it has a transaction or savepoint of its own. */
  isHarmedByFailure(connection: Connection): boolean;
  /** False where a trigger can fail a statement and keep its rows, as with SQLite's `RAISE(FAIL)`. */
  readonly undoesFailedStatement: boolean;
  /** False if the connection is known to have left the transaction that it was in. */
  isActive(connection: Connection): boolean;
  waitersFor(transaction: Transaction): Waiters | undefined;
  writer(connection: Connection, options: WriterOptions): Writer;
  /** A number that no other open transaction has, from 0. */
  takeLane(connection: Connection): Promise<number>;
  /** Moves sequences past the ids that this transaction wrote, to these tables or any other. */
  syncSequences(connection: Connection, tables: readonly Table[]): Promise<void>;
  /**
   * Postgres only. These tell `syncSequences` which ids were stored when a run began, and what the user's statements
   * write.
   */
  noteStoredIds?(connection: Connection, tables: readonly Table[], withRows: readonly Table[]): Promise<void>;
  beforeUserStatement?(transaction: Transaction, text: string): Promise<void>;
  /** Keeps the planner from comparing each row of a long list with each row of the table. */
  withLinearJoins?<T>(connection: Connection, table: Table, work: () => Promise<T>): Promise<T>;

  /** The database's name. Undefined if it is in memory. */
  name(connection: Connection): Promise<string | undefined>;
  isProtected(connection: Connection): Promise<boolean>;
  setProtected(connection: Connection, on: boolean): Promise<void>;
  readonly readCatalog: CatalogReader;
  /** Sets the transaction up for such tables, before any of them is read. Undefined if they need nothing. */
  prepareFor?(connection: Connection, catalog: Catalog): Promise<unknown> | undefined;
  /** A text that changes with each new trigger or deferred constraint, at a cost that does not grow with the schema. */
  newestRule(connection: Connection): Promise<string>;
  listSchemas(connection: Connection): Promise<SchemaEntry[]>;
  /**
   * Postgres only. These declare a materialised view for Drizzle, and refresh views, saying why any stays out of date.
   */
  declareView?(view: CatalogTable): Promise<object>;
  refreshViews?(connection: Connection, views: readonly ViewName[]): Promise<Record<string, string>>;
  /** Whether the database itself can check a password against a bcrypt hash. */
  checksBcrypt?(connection: Connection): Promise<boolean>;
  /** Where constraints can wait for COMMIT: runs the checks of these, or of all, and leaves them waiting. */
  checkDeferred?(connection: Connection, constraints?: readonly string[]): Promise<void>;
  /** Runs these triggers, which wait for the commit, for the rows so far. */
  fireDeferred?(connection: Connection, constraints: readonly string[]): Promise<void>;

  occupancy(connection: Connection, table: Table): Promise<Occupancy>;
  /** Runs `delete` statements so that the keys among their tables are checked only after the last. */
  deleteTogether(connection: Connection, statements: readonly SqlExpression[], isDistributed: boolean): Promise<void>;
  /** Fails, or leaves a table as it is, if emptying it would reach a row of any other. */
  wipe(connection: Connection, request: WipeRequest): Promise<WipeResult>;
}
