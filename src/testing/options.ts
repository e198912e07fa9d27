import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import type { Credentials, KnownDriver } from '../database/connection/drivers.js';
import type { Connector } from '../database/connector.js';
import { connectorNamed, CONNECTORS, unsupportedDialect } from '../database/connectors.js';
import { fromMigrations, fromStatements, type TableSource } from '../database/table-source.js';
import type { Db } from '../factory/define/types.js';
import { findConfig } from '../project/config-files.js';
import { declaredFirst } from '../project/declared-drivers.js';
import { loadSeeders } from '../project/folders.js';
import { assertMigrationsExist } from '../project/project-database.js';
import { projectTables } from '../project/project-tables.js';
import { loadProject, type Project } from '../project/project.js';
import { loadSchemaFiles } from '../project/schema-files.js';
import { schemaSql } from '../project/schema-sql.js';
import { loadTypesOf, spelledSchemaFiles } from '../project/types/load-types.js';
import { readSchema } from '../schema/registry.js';
import type { Internal } from '../schema/internals.js';
import { readSeeders } from '../seeder/order.js';
import type { Seeder } from '../seeder/seeder.js';
import { invalid, show } from '../support/arguments.js';
import { distinct } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { RANDOM_OPTIONS, type RandomOptions, Scope } from '../values/core/scope.js';

/**
 * The options of `createTestDatabase`. What is not given comes from `drizzle.config.*`.
 * `FURROW_SEED` and `FURROW_NOW` override `seed` and `now`.
 *
 * @example
 * const options: TestDatabaseOptions = { schema, migrations: 'drizzle', seeders: { roles } };
 */
export interface TestDatabaseOptions<TDb extends DrizzleDatabase = Db> extends RandomOptions {
  dialect?: 'postgresql' | 'postgres' | 'sqlite' | 'turso';
  /** The schema module. */
  schema?: object;
  /** The folder that drizzle-kit writes to. A project without one gets its tables from the schema. */
  migrations?: string | URL;
  /** A Postgres server to make databases on. Without one, PGlite is used. */
  url?: string;
  /** Seeders for the rows that every test starts with, or their folder. They run in the environment `test`. Default: none. */
  seeders?: Readonly<Record<string, Seeder>> | string | URL;
  /** Makes `db` from the driver's client, so that it has the application's own options and type. */
  connect?: (client: Internal) => TDb;
  /** Makes the tables, in place of the migrations folder. */
  migrate?: (db: TDb) => unknown;
  /** Which client `connect` gets, where several are installed. */
  driver?: KnownDriver;
  /** Drizzle's `casing`, for columns that are declared without a name. */
  casing?: 'snake_case' | 'camelCase';
  /** The path of the Drizzle or furrow configuration. */
  config?: string;
  /** A change of this text rebuilds the template. For what furrow cannot see, such as the input of `migrate`. */
  cacheKey?: string;
}

/** Building a template can take longer than a test is allowed. */
export const SET_UP_TIMEOUT = 300_000;

export const TEST_DATABASE_OPTIONS = [
  ...RANDOM_OPTIONS,
  ...[
    'dialect',
    'schema',
    'migrations',
    'url',
    'seeders',
    'connect',
    'migrate',
    'driver',
    'casing',
    'config',
    'cacheKey',
  ],
];

export interface TestSettings {
  readonly connector: Connector;
  readonly drivers: readonly KnownDriver[];
  /** Undefined for a database that needs no server. */
  readonly server: Credentials | undefined;
  readonly schema: object;
  readonly casing: string | undefined;
  /** Undefined where `migrate` makes the tables. */
  readonly tables: TableSource | undefined;
  readonly seeders: Readonly<Record<string, Seeder>>;
  readonly random: Required<RandomOptions>;
  /** The schema's `$type<…>()` calls, on which the seeded rows depend. */
  readonly types: string;
}

type Options = Omit<TestDatabaseOptions, 'connect' | 'migrate'> & { migrate?: unknown };

function connectorOf({ dialect, schema }: Options): Connector | undefined {
  if (dialect === undefined) {
    const ofTables = schema && readSchema(schema).tables[0]!.dialect;
    return CONNECTORS.find((connector) => connector.dialect === ofTables);
  }
  const named = connectorNamed(dialect) ?? CONNECTORS.find((one) => one.dialect.title.toLowerCase() === dialect);
  if (named) return named;
  throw new FurrowError('UNSUPPORTED_DATABASE', unsupportedDialect(dialect));
}

function mayUseServer({ driver }: Options, { clonesOnServer, memory }: Connector): boolean {
  return clonesOnServer && !(driver && memory.drivers.includes(driver));
}

/** The project, if an option is left to it and it is for the same dialect. */
async function projectFor(options: Options, connector: Connector | undefined): Promise<Project | undefined> {
  const { config, schema, migrations, migrate, url } = options;
  const isComplete = connector && schema && (migrations ?? migrate) && (url || !mayUseServer(options, connector));
  if (!config && (isComplete || (connector && !findConfig()))) return undefined;
  const project = await loadProject({ config, needsCredentials: false });
  return connector === undefined || project.connector === connector ? project : undefined;
}

function serverOf({ url }: Options, project: Project | undefined): Credentials | undefined {
  if (url) return { url };
  if (!project || project.location.drivers.every((one) => project.connector.memory.drivers.includes(one)))
    return undefined;
  const { credentials } = project.location;
  return credentials.url || credentials.host ? credentials : undefined;
}

/** The one that is asked for, or else the usual ones, in the project's order. */
function driversOf({ driver }: Options, { drivers, memory }: Connector, project: Project | undefined): KnownDriver[] {
  const known = distinct([...drivers, ...memory.drivers]);
  if (driver && !known.includes(driver))
    throw invalid(`driver must be one of ${known.join(', ')}, but is ${show(driver)}.`);
  const preferred = project?.location.drivers.filter((one) => drivers.includes(one)) ?? [];
  return driver ? [driver] : distinct([...preferred, ...declaredFirst(drivers, process.cwd())]);
}

async function tablesOf(
  { migrations, migrate, schema: given }: Options,
  { connector, schema, casing }: Pick<TestSettings, 'connector' | 'schema' | 'casing'>,
  project: Project | undefined,
): Promise<TableSource | undefined> {
  if (migrate) return undefined;
  if (migrations) {
    const migrationsFolder = migrations instanceof URL ? fileURLToPath(migrations) : resolve(migrations);
    const config = { ...project?.migrations, migrationsFolder };
    assertMigrationsExist(config);
    return fromMigrations(connector, config);
  }
  if (project) return projectTables(project, { schema, casing });
  if (given) return fromStatements(connector, await schemaSql(connector, { schema, casing, folders: [process.cwd()] }));
  throw invalid('A test database needs its tables: pass schema, migrations (a folder) or migrate (a function).');
}

export async function resolveOptions(options: Options): Promise<TestSettings> {
  const given = connectorOf(options);
  const project = await projectFor(options, given);
  const connector = given ?? project!.connector;
  const drivers = driversOf(options, connector, project);
  const types = JSON.stringify(loadTypesOf(project?.schemaFiles ?? spelledSchemaFiles()));
  const { seeders = {} } = options;
  const schema = options.schema ?? (project ? (await loadSchemaFiles(project.schemaFiles)).exports : {});
  const loaded =
    typeof seeders === 'string' || seeders instanceof URL ? await loadSeeders(seeders, { schema }) : seeders;
  readSeeders(loaded);

  const casing = options.casing ?? project?.casing;
  const { FURROW_SEED, FURROW_NOW } = process.env;
  const { seed, now, locale, tenant, members } = { ...project?.config, ...options };
  return {
    connector,
    drivers,
    server: mayUseServer(options, connector) ? serverOf(options, project) : undefined,
    schema,
    casing,
    tables: await tablesOf(options, { connector, schema, casing }, project),
    seeders: loaded,
    types,
    random: new Scope({
      seed: FURROW_SEED ? Number(FURROW_SEED) : seed,
      now: FURROW_NOW || now,
      locale,
      tenant,
      members,
    }).options,
  };
}
