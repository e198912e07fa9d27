import { existsSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { type Client, openClient } from '../database/connection/drivers.js';
import { IN_MEMORY, type Location, type Target } from '../database/connector.js';
import { Database } from '../database/database.js';
import { introspectDatabase, schemasOnPath } from '../database/introspection.js';
import { applyMigrations, type MigrationConfig } from '../database/migration.js';
import { isTable } from '../schema/internals.js';
import { readSchema, type Schema } from '../schema/registry.js';
import { isRelationsConfig } from '../schema/relations.js';
import { errorIn, FurrowError, hasCode, messageOf } from '../support/errors.js';
import { shortPath } from './modules.js';
import { bunAdvice } from './package-managers.js';
import type { Project } from './project.js';
import { loadSchemaFiles } from './schema-files.js';
import { loadTypesOf } from './types/load-types.js';

export interface ProjectConnection {
  readonly location: Location;
  readonly client: Client;
  readonly database: Database;
  /** Undefined if it is in memory. */
  readonly target: Target | undefined;
}

/** A project's database, open, with its tables. */
export interface ProjectDatabase extends ProjectConnection {
  readonly schema: Schema;
  readonly schemaModule: object;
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
  return (
    Boolean(statSync(migrationsFolder, { throwIfNoEntry: false })?.isDirectory()) &&
    readdirSync(migrationsFolder).length > 0
  );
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

function assertNoFileMissing({ location: { path }, drizzleConfig }: Project): void {
  if (path === undefined || existsSync(path)) return;
  const advice = drizzleConfig
    ? 'Migrate first, for example with "furrow seed --migrate".'
    : 'Check --url, or migrate first.';
  throw new FurrowError('NOT_MIGRATED', `There is no database at ${shortPath(path)}. ${advice}`);
}

async function connect(project: Project, ifMissing: IfMissing, schemaModule: object): Promise<ProjectConnection> {
  const { connector, location } = project;
  const { path, fault } = location;
  if (fault) throw new FurrowError('INVALID_CONFIG', fault);
  if (ifMissing === 'fail') assertNoFileMissing(project);
  const isMissing = path !== undefined && !existsSync(path);
  if (isMissing && ifMissing === 'create') mkdirSync(dirname(path), { recursive: true });

  const credentials = isMissing && ifMissing === 'pretend' ? IN_MEMORY : location.credentials;
  let client: Client | undefined;
  try {
    client = await openClient(location.drivers, credentials, { connections: 4 });
    const database = Database.of(client.drizzle(drizzleOptions(schemaModule, project.casing)));
    return { location, client, database, target: await connector.target(location, client, database) };
  } catch (error) {
    await client?.close();
    if (!hasCode(error, 'MISSING_DEPENDENCY'))
      throw errorIn('Could not connect to the database', error, 'CONNECTION_FAILED');
    const underNpx = ' Under npx, add "-p @libsql/client", and give furrow\'s own package a -p too.';
    const advice = bunAdvice(project) || (project.drizzleConfig ? '' : underNpx);
    throw advice ? new FurrowError('MISSING_DEPENDENCY', messageOf(error) + advice, { cause: error }) : error;
  }
}

/** For work that concerns no table. */
export function connectProject(project: Project): Promise<ProjectConnection> {
  return connect(project, 'fail', {});
}

async function openByUrl(project: Project): Promise<ProjectDatabase> {
  const connection = await connectProject(project);
  try {
    const { searchPath } = project;
    const schemas = searchPath ? await schemasOnPath(connection.database, searchPath) : project.schemas;
    const schemaModule = await introspectDatabase(connection.database, schemas);
    if (Object.values(schemaModule).some(isTable))
      return { ...connection, schemaModule, schema: readSchema(schemaModule) };
    const where = searchPath ? ` on the search path (${searchPath.join(', ')})` : '';
    throw new FurrowError(
      'NOT_MIGRATED',
      `${connection.target?.full ?? 'The database'} has no tables of an application${where}. Run its migrations first.`,
    );
  } catch (error) {
    await connection.client.close();
    throw error;
  }
}

export async function openProject(project: Project, ifMissing: IfMissing): Promise<ProjectDatabase> {
  if (!project.drizzleConfig) return openByUrl(project);
  const { exports: schemaModule } = await loadSchemaFiles(project.schemaFiles);
  const schema = readSchema(schemaModule);
  loadTypesOf(project.schemaFiles);
  return { ...(await connect(project, ifMissing, schemaModule)), schema, schemaModule };
}
