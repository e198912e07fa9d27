import { DEFAULT_LOCK_TIMEOUT } from '../database/adapter.js';
import type { Database } from '../database/database.js';
import { isToolsLedger } from '../database/ledgers.js';
import { forgetTriggerRows } from '../factory/write/trigger-rows.js';
import { orderTables } from '../schema/graph.js';
import type { DrizzleTable, Table } from '../schema/model.js';
import type { Schema } from '../schema/registry.js';
import { assertCount } from '../support/arguments.js';
import { FurrowError } from '../support/errors.js';
import { currentScope } from '../values/core/scope.js';
import { performFill } from './fill.js';
import type { FillSettings } from './filling/fill-job.js';
import { assertFillOptions, type FillOptions, type FillReport, tablesIn } from './filling/options.js';
import {
  findMigrationRows,
  type MigrationInserts,
  type MigrationRows,
  readMigrationInserts,
} from './migration-rows.js';
import { orderSeeders } from './order.js';
import { clearRecords } from './reset-records.js';
import { environmentOf, type RunOptions, type RunReport } from './run-options.js';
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
  /** The folder of the migrations. It is only read, for the report's `migrationRows`. */
  migrations?: string | URL;
  /** Fills the tables that the seeders leave empty, in the same transaction: `true`, or the options of `fill`. */
  fill?: boolean | FillOptions;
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
  /** The emptied tables into which migrations had inserted rows, and the `keep` that saves those. */
  migrationRows?: MigrationRows;
  /** With the option `fill`: what that did. */
  fill?: FillReport;
}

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

async function assertConfirmed(
  database: Database,
  { confirm, lockTimeout }: Pick<ResetOptions, 'confirm' | 'lockTimeout'>,
): Promise<void> {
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
  /** Those of `kept` that belong to a migration tool. */
  readonly ledgers: readonly Table[];
  readonly inserts: MigrationInserts;
}

export interface ResetLimits {
  readonly keep?: unknown;
  readonly migrationsTable?: string | undefined;
  readonly migrationFolders?: readonly string[];
  /** False for a table that the project's filters leave out, which then counts as outside the schema. */
  readonly manages?: (table: Table) => boolean;
}

export function planReset(schema: Schema, limits: ResetLimits): ResetPlan {
  const { keep, migrationsTable, migrationFolders = [], manages = () => true } = limits;
  const ledgers = schema.tables.filter(({ name }) => name === migrationsTable || isToolsLedger(name));
  const kept = [...tablesIn(schema, keep, 'keep'), ...ledgers];
  const emptied = schema.tables.filter((table) => !kept.includes(table) && manages(table));
  return { kept, ledgers, emptied, inserts: readMigrationInserts(migrationFolders, emptied, schema) };
}

export function migrationRowsOf(
  database: Database,
  schema: Schema,
  { emptied, inserts }: ResetPlan,
  { willMigrate, lockTimeout = DEFAULT_LOCK_TIMEOUT }: Pick<ResetOptions, 'lockTimeout'> & RunSettings,
): Promise<MigrationRows> {
  return findMigrationRows(database, { schema, inserts, emptied, willMigrate, lockTimeout });
}

export async function performReset(
  database: Database,
  schema: Schema,
  plan: ResetPlan,
  options: Omit<ResetOptions, 'fill'> & RunSettings & { readonly fill?: FillSettings | undefined },
): Promise<ResetReport & { migrationRows: MigrationRows }> {
  const { emptied, kept } = plan;
  const { dryRun = false, seeders = {}, lockTimeout = DEFAULT_LOCK_TIMEOUT } = options;
  assertCount(lockTimeout, 'lockTimeout', 1);
  for (const table of emptied) database.assertHolds(table);
  orderSeeders(seeders, schema.registry, options.only);
  if (options.fill) assertFillOptions(options.fill);
  await assertMayReset(database, options);
  if (!dryRun) await assertConfirmed(database, options);
  const migrationRows = await migrationRowsOf(database, schema, plan, options);

  const work = async (inner: Database): Promise<ResetReport> => {
    const steps = await stepsOf(inner, seeders, schema.registry, options);
    const tables: Table[] = [];
    for (const table of orderTables(emptied).order.reverse())
      if (!options.willMigrate || (await inner.exists(table))) tables.push(table);
    const spared = schema.tables.filter((table) => !emptied.includes(table));
    const { deleted, left, mayHaveRecords } = await inner.wipe({ tables, spared, dryRun, lockTimeout });
    if (!dryRun) forgetTriggerRows(currentScope());
    const reasons = [
      ...spared.map((table) => [table.id, kept.includes(table) ? 'is kept' : 'is left out by the filters'] as const),
      ...Object.entries(left).map(([id, reason]) => [id, `is left as it is, since ${reason}`] as const),
    ];
    const wiped = { emptied: Object.keys(deleted), isPartial: spared.some((table) => !plan.ledgers.includes(table)) };
    const run = new Run({
      ...options,
      records: mayHaveRecords ? await clearRecords(inner, steps, wiped, dryRun) : new Map(),
      untouchable: new Map(reasons.map(([id, reason]) => [id, `"${id}" ${reason}`])),
      views: schema.views,
      emptied: new Set(Object.keys(deleted)),
    });
    const inOrder = emptied.filter(({ id }) => id in deleted).map(({ id }) => [id, deleted[id]!]);
    const report = { ...(await run.perform(inner, steps)), deleted: Object.fromEntries(inOrder), left };
    if (!options.fill) return report;
    // In a dry run, the rows that would be gone are still there, and those of the seeders are not.
    const seeded = steps
      .filter((_, i) => report.seeders[i]!.status === 'ran')
      .flatMap((step) => step.tables.map(({ id }) => id));
    const stillEmpty = new Set(dryRun ? Object.keys(deleted).filter((id) => !seeded.includes(id)) : []);
    const { untouchable } = run.settings;
    const settings = {
      ...options,
      only: undefined,
      force: false,
      ...options.fill,
      dryRun,
      untouchable,
      emptied: stillEmpty,
    };
    return { ...report, fill: await performFill(inner, schema, settings) };
  };
  return { ...(await inRun(database, options, work, lockTimeout)), migrationRows };
}
