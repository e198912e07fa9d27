import type { Column, Row, SqlExpression, Table } from '../../schema/model.js';
import type { TableRegistry } from '../../schema/registry.js';
import type { Scope } from '../../values/core/scope.js';
import type { Known } from '../define/known-row.js';
import type { Draft } from './draft.js';

/** What only a database can supply. `build` has no database, and uses stand-ins. Any of these may pause. */
export interface DatabaseValues {
  /** How many rows a table has, or more, for `seq` to start past. */
  rowCount(table: Table): number;
  /** What a sequence or an SQL default gives this row. Undefined if that cannot be had before the insert. */
  defaultOf(draft: Draft, column: Column): unknown;
  /** Replaces the row's `sql` value with its result. */
  compute(draft: Draft, column: Column, expression: SqlExpression): void;
  resolve(promise: Promise<unknown>, column: Column): unknown;
  /** The row, which is created if it is missing. */
  known(known: Known): Row;
  /** The highest number that the column has in the stored rows with these values. */
  highest(column: Column, within: readonly Column[], values: readonly unknown[]): number;
  /** About how many more rows will need an id, which is how many are reserved when they run out. */
  demand: number;
}

/** What a row can learn of its parents. `reader` is the column that asks. Either may pause. */
export interface AncestorSource {
  latestParentTime(draft: Draft, reader: Column): number | undefined;
  ancestor(draft: Draft, reader: Column, table: Table, via: string | undefined): Row;
}

/** What a row asks of the call that it is made in. */
export interface RowEnvironment {
  readonly scope: Scope;
  readonly registry: TableRegistry;
  readonly databaseValues: DatabaseValues;
  readonly ancestors: AncestorSource;
  /** The next number of a column that counts within a parent. */
  readonly ordinals: { next(draft: Draft, column: Column): number | undefined };
  /** Whether a factory on a foreign key makes a row, and not just a value. */
  readonly makesParents: boolean;
  /** Gives a value to the column, which is part of a foreign key, and to those that are decided with it. */
  linkParents(draft: Draft, column: Column): void;
  /** The name of the group of columns, in other tables, whose values this one must have in common with them. */
  valueGroupOf(column: Column): string | undefined;
}
