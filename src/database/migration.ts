import type { Internal } from '../schema/internals.js';
import { driverError, FurrowError, messageOf } from '../support/errors.js';
import { Database } from './database.js';
import { type Client, loadMigrator } from './connection/drivers.js';
import { translate } from './connection/failures.js';
import { LOCK_SPACE, LOCKS } from './postgres/transaction.js';

export interface MigrationConfig {
  readonly migrationsFolder: string;
  readonly migrationsTable?: string | undefined;
  readonly migrationsSchema?: string | undefined;
}

export function migrationError(error: unknown): FurrowError {
  const translated = translate(error);
  if (['CONNECTION_FAILED', 'MISSING_DEPENDENCY', 'MIGRATION_FAILED'].includes(translated.code)) return translated;
  return new FurrowError('MIGRATION_FAILED', `A migration failed: ${messageOf(error).slice(0, 300)}`, {
    cause: driverError(error),
  });
}

const AS_SAVEPOINT: Record<string, string> = {
  BEGIN: 'savepoint migration',
  COMMIT: 'release migration',
  ROLLBACK: 'rollback to migration',
};

/**
 * Drizzle looks up the last migration before it begins its transaction, so two processes would both apply the next.
 * Here it runs inside the write lock, and its own transaction becomes a savepoint.
 */
async function migrateSqlite(client: Client, migrate: (db: unknown) => unknown): Promise<void> {
  const { native } = client;
  const db: Internal = client.drizzle();
  const nested: Internal = client.drizzle();
  nested.session.client = new Proxy(native, {
    get(_, name) {
      if (name === 'prepare') return (text: string) => native.prepare(AS_SAVEPOINT[text.trim().toUpperCase()] ?? text);
      return typeof native[name] === 'function' ? native[name].bind(native) : native[name];
    },
  });
  // A migration that rebuilds a table turns keys off first, which SQLite ignores inside a transaction. Dropping the
  // old table would then cascade into its children.
  const enforced = native.pragma('foreign_keys', { simple: true });
  native.pragma('foreign_keys = off');
  try {
    await Database.of(db).transaction(async () => void migrate(nested), { lock: true });
  } finally {
    native.pragma(`foreign_keys = ${enforced}`);
  }
}

/** Applies pending migrations, one process at a time. On a Postgres server that takes two connections. */
export async function applyMigrations(client: Client, config: MigrationConfig): Promise<void> {
  const migrator = await loadMigrator(client.driver);
  const migrate = (db: unknown): unknown => migrator.migrate(db, config);
  try {
    if (client.driver === 'better-sqlite3') return await migrateSqlite(client, migrate);
    if (client.driver === 'pglite' || client.driver === 'libsql') return void (await migrate(client.drizzle()));
    // A second connection holds the lock: one that belongs to a session would leak behind a transaction pooler.
    await Database.of(client.drizzle()).transaction(async ({ connection }) => {
      await connection.run(`select pg_advisory_xact_lock(${LOCK_SPACE}, ${LOCKS.migration})::text`);
      await migrate(client.drizzle());
    });
  } catch (error) {
    throw migrationError(error);
  }
}
