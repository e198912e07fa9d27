// How an empty, throw-away database gets its tables. Test databases, `serve --memory` and `export` all ask this.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { clip } from '../support/arguments.js';
import { driverError, FurrowError, hasCode, messageOf } from '../support/errors.js';
import type { Client } from './connection/drivers.js';
import type { Connector } from './connector.js';
import { Database } from './database.js';
import { applyMigrations, type MigrationConfig } from './migration.js';
import { type StandIn, withStandIns } from './stand-ins.js';

export interface TableSource {
  /** The SQL that it runs, as far as that is known. */
  readonly scripts: readonly string[];
  /** Where it reads other files too. */
  readonly folder?: string;
  /** The stand-ins that its SQL may rely on. */
  readonly standIns: readonly StandIn[];
  /** A failure leaves nothing behind, so it can be repeated. */
  apply(client: Client): Promise<void>;
}

export function sqlFilesIn(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.sql'))
    .sort()
    .map((name) => join(folder, name));
}

export function fromMigrations({ standIns }: Connector, migrations: MigrationConfig): TableSource {
  const folder = migrations.migrationsFolder;
  const scripts = sqlFilesIn(folder).map((file) => readFileSync(file, 'utf8'));
  return { scripts, folder, standIns, apply: (client) => applyMigrations(client, migrations) };
}

/**
 * drizzle-kit may put a view before the view that it reads, or a foreign key before the unique index that it needs.
 * So a statement that fails is tried again after the others.
 */
async function runInAnyOrder(database: Database, statements: readonly string[]): Promise<void> {
  const failures: { statement: string; error: unknown }[] = [];
  for (const statement of statements) {
    try {
      await database.transaction(({ connection }) => connection.run(statement));
    } catch (error) {
      if (hasCode(error, 'CONNECTION_FAILED')) throw error;
      failures.push({ statement, error });
    }
  }
  const [first] = failures;
  if (!first) return;
  const failed = failures.map(({ statement }) => statement);
  if (failed.length < statements.length) return runInAnyOrder(database, failed);
  const cause = driverError((first.error as Error).cause ?? first.error);
  const start = clip(first.statement.split('\n')[0]!, 100);
  const message = `Could not make the tables from the schema. drizzle-kit's ${start} failed: ${messageOf(cause)}`;
  throw new FurrowError('MIGRATION_FAILED', message, { cause });
}

/** `statements` are what drizzle-kit makes of a schema. */
export function fromStatements({ standIns, push }: Connector, statements: readonly string[]): TableSource {
  return {
    scripts: statements,
    standIns: [...standIns, ...push.standIns],
    apply: (client) =>
      Database.of(client.drizzle()).transaction(async (inner) =>
        runInAnyOrder(inner, (await push.adapt?.(statements, inner.connection)) ?? statements),
      ),
  };
}

/** Runs `attempt`, which calls `makeTables` on an empty database. It is repeated if a stand-in was missing. */
export function withTables<T>(
  source: TableSource,
  attempt: (makeTables: (client: Client) => Promise<void>) => Promise<T>,
): Promise<T> {
  return withStandIns(source.standIns, source.scripts, (provide) =>
    attempt((client) => provide(client).then(() => source.apply(client))),
  );
}
