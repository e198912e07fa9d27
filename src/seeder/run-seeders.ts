import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { assertTenantNames, tenancyOf } from '../meaning/tenants/detection.js';
import { type DeclaredRegistry, type Schema, viewsOf } from '../schema/registry.js';
import { lazy } from '../support/collections.js';
import { withCallerStack } from '../support/stacks.js';
import { Scope } from '../values/core/scope.js';
import { orderSeeders, readSeeders } from './order.js';
import { assertRunOptions, type RunOptions, type RunReport } from './run-options.js';
import { inRun, Run, type RunSettings, type Step } from './run.js';
import type { Seeder } from './seeder.js';
import { stepOf } from './steps.js';

/**
 * The seeders as ordered steps. Keys that only the database has affect the order, so it needs the run's transaction.
 */
export async function stepsOf(
  database: Database,
  seeders: unknown,
  declared: DeclaredRegistry,
  options: RunOptions,
): Promise<Step[]> {
  const tables = [...readSeeders(seeders).values()].flatMap((seeder) =>
    seeder.tables.map((table) => declared.table(table)),
  );
  const registry = await database.liveRegistry(
    declared,
    tables.filter(({ dialect }) => dialect === database.connection.dialect),
    true,
  );
  const { tenantNames } = new Scope(options);
  assertTenantNames(registry, tenantNames);
  const tenancy = lazy(() => tenancyOf(registry, tenantNames));
  return orderSeeders(seeders, registry, options.only, tenancy).map((seeder) => stepOf(seeder, registry, options));
}

export async function performSeeders(
  database: Database,
  seeders: unknown,
  { registry, views }: Pick<Schema, 'registry' | 'views'>,
  settings: RunSettings,
): Promise<RunReport> {
  const run = new Run({ ...settings, views });
  readSeeders(seeders);
  return inRun(database, settings, async (inner) =>
    run.perform(inner, await stepsOf(inner, seeders, registry, settings)),
  );
}

/**
 * Runs seeders in the order of their foreign keys, in one transaction under a lock, and by default skips those whose
 * tables have rows. It is safe to call from every process of an application as it starts.
 *
 * @example
 * const report = await runSeeders(db, { roles, users, posts }, { seed: 7 });
 */
export async function runSeeders(
  db: DrizzleDatabase,
  seeders: Readonly<Record<string, Seeder>>,
  options: RunOptions = {},
): Promise<RunReport> {
  assertRunOptions(options, 'runSeeders');
  const database = Database.of(db);
  return withCallerStack(runSeeders, () =>
    performSeeders(database, seeders, { registry: database.registry, views: viewsOf(db) }, options),
  );
}
