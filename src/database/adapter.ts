import type { Dialect } from '../schema/dialect.js';
import type { Column, ForeignKey, Row, Table } from '../schema/model.js';
import type { Connection } from './connection/connection.js';

/** A row by column position. `undefined` leaves a column to its default. */
export type Cells = unknown[];

/** From this many rows, it pays to set a table's indexes aside. */
export const LARGE_LOAD = 10_000;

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
  /** False if a trigger or rule may change or skip rows. */
  storesAsGiven(table: Table): Promise<boolean>;
  /** Returns the rows as they were stored. */
  insert(table: Table, rows: Cells[]): Promise<Row[]>;
  /** The fastest way in. `expected` estimates the table's rows in the whole call. Returns how many were stored. */
  load(table: Table, rows: Cells[], expected: number): Promise<number>;
  /** Puts off checking a key until `finish`, if the database allows that. */
  defer(key: ForeignKey): Promise<boolean>;
  /** Waits for every write, and puts back what was set aside for speed. */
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
}

/** A foreign key in the live database. Tables are quoted SQL names. */
export interface LiveReference {
  readonly table: string;
  readonly label: string;
  readonly columns: readonly string[];
  readonly target: Table;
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
  /** Whether a failed statement would spoil the transaction that the connection is in. */
  failureAborts(connection: Connection): boolean;
  writer(connection: Connection, options: WriterOptions): Writer;
  /** Moves sequences past the ids of these tables, and of any other that this transaction wrote to. */
  syncSequences(connection: Connection, tables: readonly Table[]): Promise<void>;

  /** Nothing for an in-memory database. */
  name(connection: Connection): Promise<string | undefined>;
  isProtected(connection: Connection): Promise<boolean>;
  setProtected(connection: Connection, on: boolean): Promise<void>;
  /** Keys that point into these tables from any other. */
  referencesInto(connection: Connection, tables: readonly Table[]): Promise<LiveReference[]>;
  /** Keeps others from writing to the tables, or fails naming who is in the way. */
  lockTables(connection: Connection, tables: readonly Table[]): Promise<void>;
  /** Empties the tables, given children first, and restarts their ids. Returns one that still has rows, if any does. */
  wipe(connection: Connection, tables: readonly Table[]): Promise<Table | undefined>;
}
