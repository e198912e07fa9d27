import type { SQL, SQLWrapper } from 'drizzle-orm';
import type { Dialect } from '../../schema/dialect.js';
import type { Column, Table } from '../../schema/model.js';

/** How one connection spells names in SQL. */
interface Naming {
  columnName(column: Column): string;
  tableName(table: Table): string;
}

/** How one dialect's SQL is written and sent, where the shared queries cannot be written once for all. */
export interface Syntax {
  readonly dialect: Dialect;
  /** Drizzle's class for its sessions, and its methods for a statement that returns rows and one that does not. */
  readonly sessionKind: string;
  readonly methods: { readonly query: string; readonly run: string };
  /** The drivers to suggest in place of one without transactions. */
  readonly driverAdvice: string;
  readonly parameterLimit: number;
  placeholder(position: number): string;
  /** SQL that gives a list of bound values the types of these columns, if the database needs that. */
  typedRow(naming: Naming, columns: readonly Column[]): string[] | undefined;
  /** SQL for what the column would make of a bound value. */
  asStored(column: Column, value: string): string;
  /** What to append to a computed value, so that the driver reads it as it would read the column. */
  castSuffix(column: Column): string;
  /** SQL for a stored value at the precision of the JavaScript value that it is read as. */
  asRead(column: Column, stored: string): string;
  /** An aggregate that lists whole numbers, with commas between them. */
  commaList(value: string): string;
  /** The SQL before and after a bound JSON array that makes it a list of the column's values, if it can be one. */
  jsonList(column: Column): [before: string, after: string] | undefined;
  differs(column: Column, stored: string, wanted: string): string;
  /** Selects an integer as text, at least where no number holds it. An array comes as JSON. */
  withDigits(value: SQLWrapper, isArray: boolean): SQL;
  /** SQL for `seeder-records.ts`. */
  readonly records: {
    /** Counts the record's `schemas` and `tables`, without needing a right to them. */
    readonly presence: string;
    /** The present time in UTC, as ISO 8601. */
    readonly now: string;
    /** Lists each `id` by which a table can be named, with that table's `whole` id. */
    readonly tableIds: string;
  };
}
