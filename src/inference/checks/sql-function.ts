import type { SqlValue } from '../sql-value.js';

/** What a function gives for an argument that it cannot use, as in `date('soon')`: null in SQLite, an error in Postgres. */
export const INVALID = Symbol('invalid');

/** It is given no null and no unknown argument. It returns nothing where only the database can tell. */
export type SqlFunction = (args: SqlValue[], clock: () => number) => SqlValue | boolean | typeof INVALID | undefined;
