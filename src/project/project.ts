// Reads a user's project: `.env`, `drizzle.config.*` and the optional `furrow.config.*`.
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Connector, Location } from '../database/connector.js';
import { connectorNamed, unsupportedDialect } from '../database/connectors.js';
import type { MigrationConfig } from '../database/migration.js';
import type { Table } from '../schema/model.js';
import { distinct } from '../support/collections.js';
import { FurrowError, messageOf } from '../support/errors.js';
import { type ConfigFiles, loadConfig, locateConfigs } from './config-files.js';
import { declaredFirst } from './declared-drivers.js';
import { connectionFault, connectionOf, loadDrizzleConfig } from './drizzle-config.js';
import { environmentFor, setVariables } from './environment.js';
import { checkFurrowConfig, type FurrowConfig } from './furrow-config.js';
import { prepareTypeScript, shortPath } from './modules.js';
import { findNestedFiles, findSchemaFiles } from './schema-files.js';
import { filterFaults, tableFilter } from './table-filters.js';
import { projectOfUrl } from './url-project.js';

export interface FurrowFile {
  readonly file: string;
  readonly config: FurrowConfig;
}

export interface Project {
  /** The folder that the Drizzle configuration's paths are relative to. */
  readonly root: string;
  /** Undefined where there is none, and the tables are read from the database. */
  readonly drizzleConfig: string | undefined;
  readonly connector: Connector;
  readonly location: Location;
  readonly casing: string | undefined;
  readonly schemaFiles: readonly string[];
  /** The source files in a schema folder's sub-folders, which are no part of the schema. */
  readonly nestedFiles: readonly string[];
  /** The database's schemas to read the tables from, if the URL names any. */
  readonly schemas?: readonly string[] | undefined;
  /** The search path that the URL sets, outside which no table is read. */
  readonly searchPath?: readonly string[] | undefined;
  /** False for a table that the Drizzle configuration's filters leave out. */
  readonly manages: (table: Table) => boolean;
  readonly migrations: MigrationConfig;
  /** Whether it has a Drizzle or a furrow configuration. If not, a folder named `seeders` is another tool's. */
  readonly isConfigured: boolean;
  readonly seeders: string;
  readonly factories: string;
  readonly config: FurrowConfig;
  /** The other furrow configurations above the project, of which only `keep` and `skip` count. */
  readonly outer: readonly FurrowFile[];
  /** Variables of env files that would have led away from drizzle-kit's database. */
  readonly ignoredVariables: readonly string[];
}

export interface ProjectOptions {
  /** A Drizzle or a furrow configuration file. */
  readonly config?: string | undefined;
  readonly url?: string | undefined;
  /** False for work that does not connect to the configured database. */
  readonly needsCredentials?: boolean;
}

function fail(faults: readonly string[]): never {
  const list = faults.map((fault) => `\n  - ${fault}`).join('');
  throw new FurrowError(
    'INVALID_CONFIG',
    faults.length > 1 ? `The configuration has ${faults.length} faults:${list}` : faults[0]!,
  );
}

const faultsIn = (file: string, faults: readonly (string | false | undefined)[]): string[] =>
  faults.flatMap((fault) => (fault ? [`${shortPath(file)}: ${fault}`] : []));

const drizzleFileOf = ({ file, config }: FurrowFile): string | undefined =>
  config.drizzle && resolve(dirname(file), config.drizzle);

async function readFurrowFiles({ furrow, outer }: ConfigFiles): Promise<{ found: FurrowFile[]; faults: string[] }> {
  const found: FurrowFile[] = [];
  const faults: string[] = [];
  for (const file of [furrow ?? [], outer].flat()) {
    const module = await loadConfig(file).catch((error: unknown) => fail([...faults, messageOf(error)]));
    const checked = checkFurrowConfig(module.default);
    found.push({ file, config: checked.config });
    faults.push(...faultsIn(file, checked.faults));
  }
  return { found, faults };
}

/** Where drizzle-kit may be meant to run. Given `--config`, it stays where the command is typed. */
function workingFolders({ folder, isNamed }: ConfigFiles, drizzleFile = '', furrowFile = ''): string[] {
  const homes = [drizzleFile, furrowFile].filter(Boolean).map((file) => dirname(file));
  return distinct([...(isNamed ? [process.cwd()] : []), ...homes, process.cwd(), folder]);
}

/** Reports every fault of the configuration at once. */
export async function loadProject({
  config: given,
  url,
  needsCredentials = true,
}: ProjectOptions = {}): Promise<Project> {
  const mayIntrospect = url !== undefined && needsCredentials;
  const files = locateConfigs(given, mayIntrospect);
  const likely = workingFolders(files, files.drizzle, files.furrow);
  let environment = environmentFor(files.drizzle, likely, Boolean(url));
  const unsetVariables = setVariables(environment.variables);
  // Path aliases are the package's, though a configuration above it may be the first to load.
  if (files.outer.length > 0) await prepareTypeScript(files.furrow ?? files.drizzle!);

  const { found, faults } = await readFurrowFiles(files);
  const own = found.find((one) => one.file === files.furrow || drizzleFileOf(one) === files.drizzle);
  const config = own?.config ?? {};
  const drizzleFile = (own && !files.isNamed && drizzleFileOf(own)) || files.drizzle;
  if (!drizzleFile && mayIntrospect) {
    const outer = found.filter((one) => one !== own);
    return faults.length > 0 ? fail(faults) : projectOfUrl(url, files.folder, own, outer);
  }
  if (!drizzleFile || !existsSync(drizzleFile))
    return fail([...faults, `There is no ${config.drizzle ?? 'drizzle.config.ts'} in ${shortPath(files.folder)}.`]);

  const folders = workingFolders(files, drizzleFile, own?.file);
  if (drizzleFile !== files.drizzle || folders.length > likely.length) {
    unsetVariables();
    environment = environmentFor(drizzleFile, folders, Boolean(url));
    setVariables(environment.variables);
  }
  const drizzle = await loadDrizzleConfig(drizzleFile, environment.folder).catch((error: unknown) =>
    fail([...faults, messageOf(error)]),
  );
  const hasSchema = (folder: string): boolean => findSchemaFiles(drizzle.schema, folder).length > 0;
  const root = distinct([environment.folder, ...folders]).find(hasSchema);
  const connector = connectorNamed(drizzle.dialect);
  const connection = connectionOf(drizzle, url);
  faults.push(
    ...faultsIn(drizzleFile, [
      !connector && unsupportedDialect(drizzle.dialect),
      !root &&
        (drizzle.schema.length > 0 ? `schema (${drizzle.schema.join(', ')}) matches no file.` : 'schema is not set.'),
      ...filterFaults(drizzle.filters),
      needsCredentials && connectionFault(connection),
    ]),
  );
  if (faults.length > 0 || !connector || !root) return fail(faults);

  const folderOf = (option: 'seeders' | 'factories'): string => {
    const home = own && resolve(dirname(own.file), config[option] ?? option);
    if (home && (own.file === files.furrow || config[option])) return home;
    const beside = resolve(hasSchema(dirname(drizzleFile)) ? dirname(drizzleFile) : root, option);
    return home && !existsSync(beside) ? home : beside;
  };
  const location = connector.locate(connection, url ? process.cwd() : root);
  return {
    root,
    drizzleConfig: drizzleFile,
    connector,
    location: { ...location, drivers: declaredFirst(location.drivers, root) },
    casing: drizzle.casing,
    schemaFiles: findSchemaFiles(drizzle.schema, root),
    nestedFiles: findNestedFiles(drizzle.schema, root),
    manages: tableFilter(drizzle.filters, connector),
    migrations: {
      migrationsFolder: resolve(root, drizzle.out),
      migrationsTable: drizzle.migrations?.table,
      migrationsSchema: drizzle.migrations?.schema,
    },
    isConfigured: true,
    seeders: folderOf('seeders'),
    factories: folderOf('factories'),
    config,
    outer: found.filter((one) => one !== own),
    ignoredVariables: environment.ignored,
  };
}
