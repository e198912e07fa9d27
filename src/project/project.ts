// Reads a user's project: `.env`, `drizzle.config.*` and the optional `furrow.config.*`.
import { existsSync, readFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { parseEnv } from 'node:util';
import {
  type Credentials,
  type DialectName,
  DRIVERS_OF,
  filePath,
  isRemote,
  type KnownDriver,
} from '../database/connection/drivers.js';
import type { MigrationConfig } from '../database/migration.js';
import { isPlainObject, show } from '../support/arguments.js';
import { distinct } from '../support/collections.js';
import { FurrowError, messageOf } from '../support/errors.js';
import { checkFurrowConfig, type FurrowConfig } from './furrow-config.js';
import { findUp, loadModule, shortPath } from './modules.js';
import { findSchemaFiles } from './schema-files.js';

export interface Project {
  /** The folder that the Drizzle configuration's paths are relative to. */
  readonly root: string;
  readonly drizzleConfig: string;
  readonly dialect: DialectName;
  /** The drivers that can reach the database, the best first. */
  readonly drivers: readonly KnownDriver[];
  /** A file's path is absolute. */
  readonly credentials: Credentials;
  readonly casing: string | undefined;
  readonly schemaFiles: readonly string[];
  readonly migrations: MigrationConfig;
  readonly seeders: string;
  readonly factories: string;
  readonly config: FurrowConfig;
}

export interface ProjectOptions {
  /** A Drizzle or a furrow configuration file. */
  readonly config?: string | undefined;
  readonly url?: string | undefined;
  /** False for work that does not connect to the configured database. */
  readonly needsCredentials?: boolean;
}

interface DrizzleConfig {
  dialect?: string;
  driver?: string;
  schema?: string | string[];
  out?: string;
  casing?: string;
  dbCredentials?: Credentials;
  migrations?: { table?: string; schema?: string };
}

const DIALECTS: Record<string, DialectName> = { postgresql: 'postgres', sqlite: 'sqlite', turso: 'sqlite' };

const configNames = (tool: string): string[] =>
  ['ts', 'mts', 'cts', 'js', 'mjs', 'cjs', 'json'].map((extension) => `${tool}.config.${extension}`);

export function findConfig(): string | undefined {
  return findUp(process.cwd(), [...configNames('furrow'), ...configNames('drizzle')]);
}

/** A variable that is already set wins, as does `.env.local` over `.env`. */
function loadEnv(folders: readonly string[]): void {
  for (const file of folders.flatMap((folder) => [join(folder, '.env.local'), join(folder, '.env')])) {
    if (!existsSync(file)) continue;
    for (const [name, value] of Object.entries(parseEnv(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''))))
      process.env[name] ??= value;
  }
}

async function loadConfig(file: string): Promise<unknown> {
  if (!file.endsWith('.json')) return (await loadModule(file)).default;
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    // The parser's message would quote the file, which may hold a password.
    throw new FurrowError('INVALID_CONFIG', `${shortPath(file)} is not valid JSON.`);
  }
}

const isPostgresUrl = (url: string): boolean => /^postgres(ql)?:\/\//.test(url);

function driversOf({ dialect, driver }: DrizzleConfig, url = ''): readonly KnownDriver[] {
  if (dialect === 'postgresql') return driver === 'pglite' && !isPostgresUrl(url) ? ['pglite'] : DRIVERS_OF.postgres;
  return isRemote(url) ? ['libsql'] : dialect === 'turso' ? DRIVERS_OF.sqlite.toReversed() : DRIVERS_OF.sqlite;
}

function connectionFaults(
  drizzle: DrizzleConfig,
  { url, host, database }: Credentials,
  isOverridden: boolean,
): string[] {
  const { dialect, driver } = drizzle;
  if (driver && driver !== 'pglite' && !isOverridden)
    return [`the driver "${driver}" has no transactions that furrow can use. Pass --url to connect another way.`];
  if (!url)
    return dialect === 'postgresql' && host && database
      ? []
      : ['dbCredentials has no url. Set it (is its variable in .env?), or pass --url.'];
  if (dialect === 'postgresql')
    return driver === 'pglite' || /^(postgres(ql)?:\/\/|socket:|\/)/.test(url)
      ? []
      : ['the dialect is "postgresql", but the url does not start with postgres://.'];
  return /^(?!file|sqlite|libsql|http|ws)\w+:\/\//.test(url)
    ? [`the dialect is "${dialect}", but the url starts with ${url.split('//')[0]}//.`]
    : [];
}

function locateConfigs(given: string | undefined): {
  folder: string;
  furrowFile: string | undefined;
  drizzleFile: string | undefined;
} {
  const file = given ? resolve(given) : findConfig();
  if (!file || !existsSync(file)) {
    const problem = given ? `There is no file ${given}` : 'There is no drizzle.config.ts in this folder or above it';
    throw new FurrowError('INVALID_CONFIG', `${problem}. Run furrow in your project, or pass --config.`);
  }
  const folder = dirname(file);
  const beside = (tool: string, folders = [folder]): string | undefined =>
    folders.flatMap((one) => configNames(tool).map((name) => join(one, name))).find((path) => existsSync(path));
  return basename(file).startsWith('furrow')
    ? { folder, furrowFile: file, drizzleFile: beside('drizzle') }
    : { folder, furrowFile: beside('furrow', [folder, process.cwd()]), drizzleFile: file };
}

/** Reports every fault of the configuration at once. */
export async function loadProject({
  config: given,
  url,
  needsCredentials = true,
}: ProjectOptions = {}): Promise<Project> {
  const { folder, furrowFile, drizzleFile: nearby } = locateConfigs(given);
  loadEnv(distinct([process.cwd(), folder]));
  const faults: string[] = [];
  const fail = (): never => {
    const list =
      faults.length > 1
        ? `The configuration has ${faults.length} faults:${faults.map((fault) => `\n  - ${fault}`).join('')}`
        : faults[0]!;
    throw new FurrowError('INVALID_CONFIG', list);
  };
  const read = (file: string): Promise<unknown> =>
    loadConfig(file).catch((error: unknown) => (faults.push(messageOf(error)), fail()));

  const checked = furrowFile ? checkFurrowConfig(await read(furrowFile)) : { config: {}, faults: [] };
  const { config } = checked;
  faults.push(...checked.faults.map((fault) => `${shortPath(furrowFile!)}: ${fault}`));
  const home = furrowFile ? dirname(furrowFile) : undefined;
  const drizzleFile =
    config.drizzle && (!given || resolve(given) === furrowFile) ? resolve(home!, config.drizzle) : nearby;
  if (!drizzleFile || !existsSync(drizzleFile)) {
    faults.push(`There is no ${config.drizzle ?? 'drizzle.config.ts'} in ${shortPath(folder)}.`);
    return fail();
  }

  const exported = await read(drizzleFile);
  const drizzle: DrizzleConfig = isPlainObject(exported) ? exported : {};
  const patterns = [drizzle.schema ?? []].flat().map(String);
  // drizzle-kit reads paths from the working directory, which for most projects is the file's own folder.
  const root =
    distinct([dirname(drizzleFile), process.cwd()]).find((one) => findSchemaFiles(patterns, one).length > 0) ??
    dirname(drizzleFile);
  const schemaFiles = findSchemaFiles(patterns, root);
  const credentials = url ? { url, authToken: drizzle.dbCredentials?.authToken } : (drizzle.dbCredentials ?? {});
  const dialect = DIALECTS[drizzle.dialect ?? ''];
  const drizzleFaults = [
    ...(dialect
      ? []
      : [`dialect is ${show(drizzle.dialect)}, and furrow supports "postgresql", "sqlite" and "turso".`]),
    ...(schemaFiles.length > 0
      ? []
      : [patterns.length > 0 ? `schema (${patterns.join(', ')}) matches no file.` : 'schema is not set.']),
    ...(needsCredentials && (dialect || !credentials.url)
      ? connectionFaults(drizzle, credentials, url !== undefined)
      : []),
  ];
  faults.push(...drizzleFaults.map((fault) => `${shortPath(drizzleFile)}: ${fault}`));
  if (faults.length > 0) fail();

  const drivers = driversOf(drizzle, credentials.url);
  const isFile =
    credentials.url &&
    credentials.url !== ':memory:' &&
    (drivers[0] === 'pglite' || (dialect === 'sqlite' && !isRemote(credentials.url)));
  return {
    root,
    drizzleConfig: drizzleFile,
    dialect: dialect!,
    drivers,
    credentials: isFile ? { url: resolve(url ? process.cwd() : root, filePath(credentials.url!)) } : credentials,
    casing: drizzle.casing,
    schemaFiles,
    migrations: {
      migrationsFolder: resolve(root, drizzle.out ?? 'drizzle'),
      migrationsTable: drizzle.migrations?.table,
      migrationsSchema: drizzle.migrations?.schema,
    },
    seeders: resolve(home ?? root, config.seeders ?? 'seeders'),
    factories: resolve(home ?? root, config.factories ?? 'factories'),
    config,
  };
}
