import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import type { TableRegistry } from '../schema/registry.js';
import { orderSeeders } from './order.js';
import { assertRunOptions, type RunOptions, type RunReport } from './run-options.js';
import { inRun, Run, type RunSettings, type Step } from './run.js';
import type { Seeder } from './seeder.js';
import { stepOf } from './steps.js';

export function stepsOf(seeders: unknown, registry: TableRegistry, options: RunOptions): Step[] {
  return orderSeeders(seeders, registry, options.only).map((seeder) => stepOf(seeder, registry, options));
}

export async function performSeeders(
  database: Database,
  seeders: unknown,
  registry: TableRegistry,
  settings: RunSettings,
): Promise<RunReport> {
  const run = new Run(settings);
  const steps = stepsOf(seeders, registry, settings);
  return inRun(database, settings, (inner) => run.perform(inner, steps));
}

/**
 * Runs seeders in the order of their foreign keys, in one transaction under a lock, and skips those whose tables have
 * rows. It is safe to call from every process of an application as it starts.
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
  return performSeeders(database, seeders, database.registry, options);
}
