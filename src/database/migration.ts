import { driverError, FurrowError, messageOf } from '../support/errors.js';
import { type Client, type KnownDriver, loadMigrator } from './connection/drivers.js';
import { translate } from './connection/failures.js';
import { migrateInProcess, migrateServer } from './postgres/migration.js';
import { migrateSynchronously, migrateLibsql } from './sqlite/migration.js';

export interface MigrationConfig {
  readonly migrationsFolder: string;
  readonly migrationsTable?: string | undefined;
  readonly migrationsSchema?: string | undefined;
}

/** Drizzle's migrator, bound to a project's migrations. It is synchronous where the driver is. */
export type Migrator = (db: unknown) => unknown;

const RUNNERS: Record<KnownDriver, (client: Client, migrator: Migrator) => Promise<void>> = {
  pg: migrateServer,
  'postgres.js': migrateServer,
  neon: migrateServer,
  'bun:sql': migrateServer,
  'bun:sqlite': migrateSynchronously,
  pglite: migrateInProcess,
  'better-sqlite3': migrateSynchronously,
  'node:sqlite': migrateSynchronously,
  libsql: migrateLibsql,
};

export function migrationError(error: unknown): FurrowError {
  const translated = translate(error);
  if (['CONNECTION_FAILED', 'MISSING_DEPENDENCY', 'MIGRATION_FAILED'].includes(translated.code)) return translated;
  // The advice for a failed seeder, such as to migrate first, would mislead here.
  const cause = driverError(translated.cause ?? error);
  return new FurrowError('MIGRATION_FAILED', `A migration failed: ${messageOf(cause).slice(0, 300)}`, { cause });
}

/** Applies pending migrations, one process at a time. On a Postgres server that takes two connections. */
export async function applyMigrations(client: Client, config: MigrationConfig): Promise<void> {
  const { migrate } = await loadMigrator(client.driver);
  try {
    await RUNNERS[client.driver](client, (db) => migrate(db, config));
  } catch (error) {
    throw migrationError(error);
  }
}
