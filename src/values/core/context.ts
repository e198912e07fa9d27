import type { Faker } from '@faker-js/faker';
import type { DrizzleTable } from '../../schema/model.js';
import { invalid } from '../../support/arguments.js';
import type { Scope } from './scope.js';

/**
 * What a layer function or a hook receives.
 *
 * @example
 * defineFactory(users, ({ faker, seq }) => ({ handle: `${faker.word.noun()}${seq}` }));
 */
export interface Context {
  /** Follows the seed, `now` and the locale. It is seeded anew for each column of each row. */
  readonly faker: Faker;
  /** Counts from 1 for each table, across calls, and past the rows already stored. */
  readonly seq: number;
  /** Counts from 0 within the call, or within the parent under `has`. */
  readonly index: number;
  /** The moment that dates are relative to. */
  readonly now: Date;
}

/**
 * What a column function receives.
 *
 * @example
 * defineFactory(users, { handle: ({ row, seq }) => `${row.name}${seq}` });
 */
export interface ColumnContext<TRow = Record<string, unknown>> extends Context {
  /** The row's other columns, computed when they are read. */
  readonly row: Readonly<TRow>;
  /** The row's parent in that table, or an ancestor further up. `via` names the column where several lead there. */
  readonly parent: <T extends DrizzleTable>(table: T, options?: { via?: string }) => Readonly<T['$inferSelect']>;
}

/** Where a context keeps its scope, for the column functions that furrow ships. */
const SCOPE: unique symbol = Symbol.for('furrow.scope');

/** Marks a column function whose values must also differ from those already stored in its column. */
export const UNIQUE: unique symbol = Symbol.for('furrow.unique');

function withoutParents(): never {
  throw invalid('parent() can be called only in a column function of a factory.');
}

/**
 * A class, not a literal: once a few literals had survived a collection, V8 would put every row's in the old
 * generation.
 */
class RowContext<TRow> implements ColumnContext<TRow> {
  readonly faker: Faker;
  readonly now: Date;
  readonly [SCOPE]: Scope;

  constructor(
    scope: Scope,
    readonly seq: number,
    readonly index: number,
    readonly row: TRow,
    readonly parent: ColumnContext['parent'],
  ) {
    this.faker = scope.faker;
    this.now = new Date(scope.now);
    this[SCOPE] = scope;
  }
}

export function createContext<TRow>(
  scope: Scope,
  seq: number,
  index: number,
  row: TRow,
  parent: (table: DrizzleTable, options?: { via?: string }) => object = withoutParents,
): ColumnContext<TRow> {
  return new RowContext(scope, seq, index, row, parent as ColumnContext['parent']);
}

export function scopeOf(context: Context): Scope {
  return (context as Context & { [SCOPE]: Scope })[SCOPE];
}
