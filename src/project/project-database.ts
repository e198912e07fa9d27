import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { Database } from '../database/database.js';
import { type Client, openClient } from '../database/connection/drivers.js';
import { IN_MEMORY, type Location, type Target } from '../database/connector.js';
import { applyMigrations, type MigrationConfig } from '../database/migration.js';
import { readSchema, type Schema } from '../schema/registry.js';
import { isRelationsConfig } from '../schema/relations.js';
import { errorIn, FurrowError } from '../support/errors.js';
import { shortPath } from './modules.js';
import type { Project } from './project.js';
import { loadSchemaFiles } from './schema-files.js';
import { loadTypesOf } from './types/load-types.js';

/** A project's database, open. */
export interface ProjectDatabase {
  readonly location: Location;
  readonly client: Client;
  readonly database: Database;
  readonly schema: Schema;
  readonly schemaModule: object;
  /** Nothing if it is in memory. */
  readonly target: Target | undefined;
}

type RelationsConfig = Record<string, { relations: object }>;

/** Drizzle 1.0 takes one object, which an application spreads together from `defineRelations()` and its parts. */
function mergedRelations(schemaModule: object): RelationsConfig {
  const merged: RelationsConfig = {};
  const parts: RelationsConfig[] = Object.values(schemaModule).filter(isRelationsConfig);
  for (const [name, table] of parts.flatMap((part) => Object.entries(part)))
    merged[name] = { ...table, relations: { ...merged[name]?.relations, ...table.relations } };
  return merged;
}

/** What `drizzle()` needs so that `db.query` and `casing` work as in the application. Each version ignores the other's. */
export function drizzleOptions(schemaModule: object, casing: string | undefined): object {
  return { schema: schemaModule, casing, relations: mergedRelations(schemaModule) };
}

export function hasMigrations({ migrationsFolder }: MigrationConfig): boolean {
  return existsSync(migrationsFolder) && readdirSync(migrationsFolder).length > 0;
}

export function assertMigrationsExist(migrations: MigrationConfig): void {
  if (hasMigrations(migrations)) return;
  throw new FurrowError(
    'INVALID_CONFIG',
    `There are no migrations in ${shortPath(migrations.migrationsFolder)}. Run "drizzle-kit generate" first.`,
  );
}

export async function migrateProject({ client, location }: ProjectDatabase, { migrations }: Project): Promise<void> {
  if (location.migrateCommand) {
    const message = `This database has its own record of migrations, so furrow applies none. Run "${location.migrateCommand}", and leave out --migrate.`;
    throw new FurrowError('INVALID_CONFIG', message);
  }
  assertMigrationsExist(migrations);
  await applyMigrations(client, migrations);
}

/** What to do if the database is a file that does not exist yet. */
export type IfMissing = 'fail' | 'create' | 'pretend';

export async function openProject(project: Project, ifMissing: IfMissing): Promise<ProjectDatabase> {
  const { exports: schemaModule } = await loadSchemaFiles(project.schemaFiles);
  const schema = readSchema(schemaModule);
  loadTypesOf(project.schemaFiles);
  const { connector, location } = project;
  const { path, fault } = location;
  if (fault) throw new FurrowError('INVALID_CONFIG', fault);
  const isMissing = path !== undefined && !existsSync(path);
  if (isMissing && ifMissing === 'fail') {
    throw new FurrowError(
      'NOT_MIGRATED',
      `There is no database at ${shortPath(path)}. Migrate first, for example with "furrow seed --migrate".`,
    );
  }
  if (isMissing && ifMissing === 'create') mkdirSync(dirname(path), { recursive: true });

  const credentials = isMissing && ifMissing === 'pretend' ? IN_MEMORY : location.credentials;
  let client: Client | undefined;
  try {
    client = await openClient(location.drivers, credentials, { connections: 4 });
    const database = Database.of(client.drizzle(drizzleOptions(schemaModule, project.casing)));
    return {
      location,
      client,
      database,
      schema,
      schemaModule,
      target: await connector.target(location, client, database),
    };
  } catch (error) {
    await client?.close();
    if (error instanceof FurrowError && error.code === 'MISSING_DEPENDENCY') throw error;
    throw errorIn('Could not connect to the database', error, 'CONNECTION_FAILED');
  }
}
