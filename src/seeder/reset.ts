import { DEFAULT_LOCK_TIMEOUT } from '../database/adapter.js';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { forgetTriggerParents } from '../factory/write/trigger-rows.js';
import { orderTables } from '../schema/graph.js';
import type { DrizzleTable, Table } from '../schema/model.js';
import { readSchema, type Schema } from '../schema/registry.js';
import { assertCount } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { currentScope } from '../values/core/scope.js';
import { tablesIn } from './filling/options.js';
import { orderSeeders } from './order.js';
import { assertRunOptions, environmentOf, type RunOptions, type RunReport } from './run-options.js';
import { stepsOf } from './run-seeders.js';
import { inRun, Run, type RunSettings } from './run.js';
import type { Seeder } from './seeder.js';

/**
 * The options of `reset`.
 *
 * @example
 * const options: ResetOptions = { confirm: 'shop_staging', keep: ['featureFlags'], seeders };
 */
export interface ResetOptions extends RunOptions {
  /** The database's name; for SQLite, the file's, such as `app.db`. An in-memory database and a dry run need none. */
  confirm?: string;
  /** Tables to leave as they are: the tables, their export names or their SQL names. */
  keep?: readonly (string | DrizzleTable)[];
  /** Run after the tables are emptied. */
  seeders?: Readonly<Record<string, Seeder>>;
  /** Milliseconds to wait for each lock that another connection holds. Default: 5,000. */
  lockTimeout?: number;
}

/**
 * A run's report, with what was deleted.
 *
 * @example
 * const { deleted }: ResetReport = await reset(db, schema, { dryRun: true });
 */
export interface ResetReport extends RunReport {
  /** How many rows each emptied table had. */
  deleted: Record<string, number>;
  /** Tables of the schema that were left as they are though not in `keep`, such as an extension's, each with the reason. */
  left: Record<string, string>;
}

const MIGRATIONS_TABLE = '__drizzle_migrations';

export async function assertMayReset(
  database: Database,
  options: Pick<ResetOptions, 'env' | 'lockTimeout'>,
): Promise<void> {
  if (environmentOf(options) === 'production') {
    throw new FurrowError(
      'PRODUCTION',
      `Nothing is reset in production. On a staging server that runs with NODE_ENV=production, pass --env staging.`,
    );
  }
  if (await database.statement((inner) => inner.isProtected(), { lockTimeout: options.lockTimeout }))
    throw new FurrowError(
      'PROTECTED',
      'This database is protected, so it is never reset. "furrow unprotect" lifts that.',
    );
}

async function assertConfirmed(database: Database, { confirm, lockTimeout }: ResetOptions): Promise<void> {
  const name = await database.statement((inner) => inner.name(), { lockTimeout });
  if (name === undefined || confirm === name) return;
  const problem = confirm === undefined ? 'A reset deletes rows' : `"${confirm}" was confirmed`;
  throw new FurrowError(
    'CONFIRMATION_REQUIRED',
    `${problem}, and this database is "${name}". If that is the one you mean, pass confirm: '${name}'.`,
  );
}

export interface ResetPlan {
  readonly emptied: readonly Table[];
  readonly kept: readonly Table[];
}

export interface ResetLimits {
  readonly keep?: unknown;
  readonly migrationsTable?: string | undefined;
  /** False for a table that the project's filters leave out, which then counts as outside the schema. */
  readonly manages?: (table: Table) => boolean;
}

export function planReset(schema: Schema, { keep, migrationsTable, manages = () => true }: ResetLimits): ResetPlan {
  const kept = [
    ...tablesIn(schema, keep, 'keep'),
    ...schema.tables.filter(({ name }) => name === migrationsTable || name === MIGRATIONS_TABLE),
  ];
  return { kept, emptied: schema.tables.filter((table) => !kept.includes(table) && manages(table)) };
}

export async function performReset(
  database: Database,
  schema: Schema,
  { emptied, kept }: ResetPlan,
  options: ResetOptions & RunSettings,
): Promise<ResetReport> {
  const { dryRun = false, seeders = {}, lockTimeout = DEFAULT_LOCK_TIMEOUT } = options;
  assertCount(lockTimeout, 'lockTimeout', 1);
  for (const table of emptied) database.assertHolds(table);
  orderSeeders(seeders, schema.registry, options.only);
  await assertMayReset(database, options);
  if (!dryRun) await assertConfirmed(database, options);

  const work = async (inner: Database): Promise<ResetReport> => {
    const steps = await stepsOf(inner, seeders, schema.registry, options);
    const tables: Table[] = [];
    for (const table of orderTables(emptied).order.reverse())
      if (!options.willMigrate || (await inner.exists(table))) tables.push(table);
    const spared = schema.tables.filter((table) => !emptied.includes(table));
    const { deleted, left } = await inner.wipe({ tables, spared, dryRun, lockTimeout });
    if (!dryRun) forgetTriggerParents(currentScope());
    const reasons = [
      ...spared.map((table) => [table.id, kept.includes(table) ? 'is kept' : 'is left out by the filters'] as const),
      ...Object.entries(left).map(([id, reason]) => [id, `is left as it is, since ${reason}`] as const),
    ];
    const run = new Run({
      ...options,
      untouchable: new Map(reasons.map(([id, reason]) => [id, `"${id}" ${reason}`])),
      views: schema.views,
      emptied: new Set(Object.keys(deleted)),
    });
    const inOrder = emptied.filter(({ id }) => id in deleted).map(({ id }) => [id, deleted[id]!]);
    return { ...(await run.perform(inner, steps)), deleted: Object.fromEntries(inOrder), left };
  };
  return inRun(database, options, work, lockTimeout);
}

/**
 * Empties the schema's tables, restarts their ids and runs the seeders, all in one transaction. It refuses in
 * production, on a protected database, and without the database's name.
 *
 * @example
 * await reset(db, schema, { confirm: 'shop_staging', keep: [schema.featureFlags], seeders });
 */
export async function reset(db: DrizzleDatabase, schema: object, options: ResetOptions = {}): Promise<ResetReport> {
  assertRunOptions(options, 'reset', ['confirm', 'keep', 'seeders', 'lockTimeout']);
  const database = Database.of(db);
  const tables = readSchema(schema, database.registry);
  return performReset(database, tables, planReset(tables, { keep: options.keep }), options);
}
