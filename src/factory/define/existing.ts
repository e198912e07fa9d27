import { isColumn, isSql } from '../../schema/internals.js';
import type { SqlExpression } from '../../schema/model.js';
import { assertOptions, invalid, show } from '../../support/arguments.js';
import { assertDistribution, type Distribution } from '../../values/core/grid.js';

const EXISTING: unique symbol = Symbol.for('furrow.existing');

interface ExistingOptions {
  /** A Drizzle condition on the parent table. */
  where?: SqlExpression | undefined;
  /** How the rows are shared among the parents, taken in the order of their key. Default: evenly. */
  distribution?: Distribution;
  /** The column to take the value from, where no foreign key says so. */
  from?: { readonly name: string; readonly columnType: string };
}

/** What `existing()` returns. */
export class Existing {
  readonly [EXISTING] = true;

  constructor(readonly options: ExistingOptions) {}
}

export function isExisting(value: unknown): value is Existing {
  return typeof value === 'object' && value !== null && EXISTING in value;
}

/**
 * On a foreign key: draws the parent from the rows in the database, and never makes one.
 *
 * @example
 * defineFactory(posts, { authorId: existing({ where: eq(users.role, 'editor') }) });
 */
export function existing(options: ExistingOptions = {}): Existing {
  assertOptions(options, ['where', 'distribution', 'from'], 'existing()');
  const { where, distribution, from } = options;
  if (where !== undefined && !isSql(where))
    throw invalid(`existing(): where must be a Drizzle condition, such as eq(…), but is ${show(where)}.`);
  if (from !== undefined && !isColumn(from))
    throw invalid(`existing(): from must be a column, such as users.id, but is ${show(from)}.`);
  assertDistribution(distribution);
  return new Existing(options);
}
