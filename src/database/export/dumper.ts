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
  readonly primaryKey: readonly string[];
  readonly foreignKeys: readonly DumpedKey[];
  /** An insert, up to its first row. */
  readonly insertHead: string;
  readonly rows: readonly Literals[];
}

/** What holds data and is no table, such as a sequence or a full-text index. */
export interface DumpedState {
  /** Differs whenever the data does. */
  readonly mark: string;
  /** Bring it to this state, once the rows are in. */
  readonly statements: readonly string[];
}

export interface Dump {
  readonly tables: ReadonlyMap<string, DumpedTable>;
  readonly states: ReadonlyMap<string, DumpedState>;
}

export interface TableChanges {
  readonly table: DumpedTable;
  /** How many rows the migrations leave in it. */
  readonly migratedRows: number;
  readonly added: readonly Literals[];
  /** Statements on rows that the migrations made. */
  readonly updates: readonly string[];
  readonly deletes: readonly string[];
}

/** One table, or all of those whose keys form a cycle. */
export interface TableGroup {
  readonly changes: readonly TableChanges[];
  readonly isCycle: boolean;
}

/** How one dialect's rows are read as SQL, and written back. A statement has no semicolon. */
export interface Dumper {
  readonly dialect: Dialect;
  /** It needs a transaction. */
  read(connection: Connection): Promise<Dump>;
  inserts(group: TableGroup): string[];
  /** What comes before and after the writes, so that keys hold and triggers do not fire a second time. */
  frame(connection: Connection, groups: readonly TableGroup[]): Promise<{ before: string[]; after: string[] }>;
  /** What the user should know before running the statements. */
  warnings(statements: readonly string[]): string[];
}

const STATEMENT_BYTES = 50_000;

/** Each row in brackets, in lists that make a statement of modest size. */
export function batchesOf(rows: readonly Literals[], mostBytes = STATEMENT_BYTES): string[][] {
  const batches: string[][] = [];
  let bytes = 0;
  for (const row of rows) {
    const tuple = `(${row.join(', ')})`;
    const size = Buffer.byteLength(tuple) + 2;
    if (batches.length === 0 || bytes + size > mostBytes) {
      batches.push([]);
      bytes = 0;
    }
    batches.at(-1)!.push(tuple);
    bytes += size;
  }
  return batches;
}
