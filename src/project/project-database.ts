import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { dirname, isAbsolute } from 'node:path';
import { Database } from '../database/database.js';
import { type Client, type Credentials, isRemote, openClient } from '../database/connection/drivers.js';
import { applyMigrations, type MigrationConfig } from '../database/migration.js';
import { readSchema, type Schema } from '../schema/catalog.js';
import { isRelationsConfig } from '../schema/relations.js';
import { errorIn, FurrowError } from '../support/errors.js';
import { shortPath } from './modules.js';
import type { Project } from './project.js';
import { loadSchemaFiles } from './schema-files.js';

/** A project's database, open. */
export interface ProjectDatabase {
  readonly client: Client;
  readonly database: Database;
  readonly schema: Schema;
  readonly schemaModule: object;
  /** How the user is asked to name it: its name, or `host/name` where the host is not local. Nothing if it is in memory. */
  readonly target: string | undefined;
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

/** The host that the driver will connect to. Nothing for this machine, a socket or a file. */
function remoteHost({ url, host }: Credentials): string | undefined {
  const authority = /^[a-z]+:\/\/(?:[^/?#]*@)?([^/?#]*)/i.exec(url ?? '')?.[1]?.replace(/:\d+$/, '');
  const fromQuery = /[?&]host=([^&#]+)/.exec(url ?? '')?.[1];
  const isServer = url === undefined || /^postgres/.test(url);
  const name =
    decodeURIComponent(fromQuery ?? (url ? authority : host) ?? '') || (isServer ? process.env.PGHOST : undefined);
  return !name || /^(localhost|127(\.\d+){3}|\[?::1\]?|\/.*)$/i.test(name) ? undefined : name;
}

export function targetOf(name: string | undefined, credentials: Credentials): string | undefined {
  const host = remoteHost(credentials);
  // A libSQL server has one database, and calls it nothing.
  if (isRemote(credentials.url ?? '')) return new URL(credentials.url!).host;
  return host ? `${host}/${name}` : name;
}

export function assertMigrationsExist({ migrationsFolder }: MigrationConfig): void {
  if (existsSync(migrationsFolder) && readdirSync(migrationsFolder).length > 0) return;
  throw new FurrowError(
    'INVALID_CONFIG',
    `There are no migrations in ${shortPath(migrationsFolder)}. Run "drizzle-kit generate" first.`,
  );
}

export async function migrateProject({ client }: ProjectDatabase, { migrations }: Project): Promise<void> {
  assertMigrationsExist(migrations);
  await applyMigrations(client, migrations);
}

/** What to do if the database is a file that does not exist yet. */
export type IfMissing = 'fail' | 'create' | 'pretend';

export async function openProject(project: Project, ifMissing: IfMissing): Promise<ProjectDatabase> {
  const { exports: schemaModule } = await loadSchemaFiles(project.schemaFiles);
  const schema = readSchema(schemaModule);
  const { url } = project.credentials;
  const isMissing = url !== undefined && isAbsolute(url) && project.drivers[0] !== 'pg' && !existsSync(url);
  if (isMissing && ifMissing === 'fail') {
    throw new FurrowError(
      'NOT_MIGRATED',
      `There is no database at ${shortPath(url)}. Migrate first, for example with "furrow seed --migrate".`,
    );
  }
  if (isMissing && ifMissing === 'create') mkdirSync(dirname(url), { recursive: true });

  const credentials = isMissing && ifMissing === 'pretend' ? { url: ':memory:' } : project.credentials;
  const client = await openClient(project.drivers, credentials, { connections: 4 });
  try {
    const database = Database.of(client.drizzle(drizzleOptions(schemaModule, project.casing)));
    return { client, database, schema, schemaModule, target: targetOf(await database.name(), credentials) };
  } catch (error) {
    await client.close();
    throw errorIn('Could not connect to the database', error, 'CONNECTION_FAILED');
  }
}
