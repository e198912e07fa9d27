import type { Dialect } from '../../schema/dialect.js';
import type { Connection } from '../connection/connection.js';

/** A row as SQL literals, in the order of its table's columns. */
export type Literals = readonly string[];

export interface DumpedKey {
  readonly columns: readonly string[];
  readonly target: string;
  readonly targetColumns: readonly string[];
}

/** A table as the database has it, declared in Drizzle or not. Every name is quoted for SQL. */
export interface DumpedTable {
  readonly name: string;
  /** Without the generated ones. */
  readonly columns: readonly string[];
  /** Of each column, where an expression must be cast to it. */
  readonly types?: readonly string[];
  readonly primaryKey: readonly string[];
  readonly foreignKeys: readonly DumpedKey[];
  /** An insert, up to its first row. */
  readonly insertHead: string;
  readonly rows: readonly Literals[];
}

/** Something that holds data but is not a table. */
export interface DumpedState {
  /** Differs whenever the data does. */
  readonly mark: string;
  /** The statements that restore this state, once the rows are in. */
  readonly statements: readonly string[];
}

export interface Dump {
  readonly tables: ReadonlyMap<string, DumpedTable>;
  /** Sequences and materialized views. */
  readonly states: ReadonlyMap<string, DumpedState>;
  /** Full-text indexes that hold no text. Two with the same entries have the same mark, in any database. */
  readonly indexes: ReadonlyMap<string, DumpedState>;
}

/** Statements that must succeed or fail as one. Keys are checked after the last. */
export interface Write {
  readonly statements: readonly string[];
  /** The tables that they may change. */
  readonly tables: readonly string[];
  /** Others that they may read. */
  readonly reads: readonly string[];
}

/** Keeps triggers from firing a second time while the file loads. Between the file's statements, they work as usual. */
export interface Frame {
  readonly before: readonly string[];
  /** If one of the statements fails, the write has changed no row. */
  statementsOf(write: Write): string[];
  readonly after: readonly string[];
}

/** How one dialect's rows are read as SQL, and written back. A statement has no semicolon. */
export interface Dumper {
  readonly dialect: Dialect;
  /** It needs a transaction. */
  read(connection: Connection): Promise<Dump>;
  /** The value that a literal spells. Bytes come in hex. */
  textOf(literal: string): string;
  isBytes(literal: string): boolean;
  textLiteral(text: string): string;
  /** For one table, or for all of those whose keys form a cycle. */
  inserts(added: ReadonlyMap<DumpedTable, readonly Literals[]>): string[];
  /** `written` holds the tables as the migrations left them. */
  frame(connection: Connection, written: readonly DumpedTable[]): Promise<Frame>;
  /** The whole file, as one transaction where the dialect's hosts allow that. */
  script(statements: readonly string[]): string[];
  /** What the user should know before running the statements. */
  warnings(statements: readonly string[]): string[];
}

export function literalsIn(table: DumpedTable, row: Literals, columns: readonly string[]): string[] {
  return columns.map((column) => row[table.columns.indexOf(column)]!);
}

export const tupleOf = (row: Literals): string => `(${row.join(', ')})`;

const STATEMENT_BYTES = 50_000;

/** The items in lists that make a statement of modest size. */
export function batchesOf<T>(items: readonly T[], sqlOf: (item: T) => string): T[][] {
  const batches: T[][] = [];
  let bytes = 0;
  for (const item of items) {
    const size = Buffer.byteLength(sqlOf(item)) + 2;
    if (batches.length === 0 || bytes + size > STATEMENT_BYTES) {
      batches.push([]);
      bytes = 0;
    }
    batches.at(-1)!.push(item);
    bytes += size;
  }
  return batches;
}
