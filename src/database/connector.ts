import type { Dialect } from '../schema/dialect.js';
import type { Internal } from '../schema/internals.js';
import type { Clone, Template } from './clones/clone.js';
import type { Connection } from './connection/connection.js';
import type { Client, Credentials, KnownDriver } from './connection/drivers.js';
import type { Database } from './database.js';
import type { StandIn } from './stand-ins.js';

/** What a Drizzle configuration says about its database. */
export interface ConnectionConfig {
  readonly dialect: string;
  readonly driver: string | undefined;
  readonly credentials: Credentials;
}

/** Where a database is, and what reaches it. */
export interface Location {
  /** In order of preference. */
  readonly drivers: readonly KnownDriver[];
  readonly credentials: Credentials;
  /** The absolute path of a database that is a file or a folder. */
  readonly path?: string;
  /** Why the database cannot be opened. Commands that do not open it still work. */
  readonly fault?: string;
  /** For a database whose migrations another tool keeps track of: what applies them. */
  readonly migrateCommand?: string;
}

export interface UrlReading {
  /** As furrow's drivers take it. */
  readonly url: string;
  /** The schemas to read, whatever they hold. */
  readonly schemas?: readonly string[] | undefined;
  /** If set, only the application's schemas that this path names are read. */
  readonly searchPath?: readonly string[] | undefined;
}

/** How the user is shown a database, and asked to name it. */
export interface Target {
  /** With all that tells it from another database. */
  readonly full: string;
  /** The database's usual name. Equal to `full` if a shorter name would not say which project it belongs to. */
  readonly short: string;
  /** Other spellings that confirm it. */
  readonly aliases: readonly string[];
}

/** The functions with which one range of drizzle-kit versions turns a schema into SQL. */
export interface KitApi {
  /** The module to import, which only those versions have. */
  readonly module: string;
  snapshot(kit: Internal, exports: object, casing: string | undefined): unknown;
  difference(kit: Internal, from: unknown, to: unknown): Promise<string[]>;
}

/** How a throw-away database gets the tables of a project that only runs `drizzle-kit push`. */
export interface PushSupport {
  readonly kits: readonly KitApi[];
  /** What such a project adds to its database by hand. */
  readonly standIns: readonly StandIn[];
  /** The statements as this database needs them, in one transaction. */
  adapt?(statements: readonly string[], connection: Connection): Promise<string[]>;
}

/** How a dialect's databases are configured, reached, named and copied. Work on an open database is in `adapter.ts`. */
export interface Connector {
  readonly dialect: Dialect;
  /** The values of `dialect` in a Drizzle configuration. */
  readonly kitNames: readonly string[];
  /** The usual drivers, in order of preference. */
  readonly drivers: readonly KnownDriver[];
  /** The one that is part of Bun. */
  readonly bunDriver: KnownDriver;
  /** The drivers that can hold a database in memory, and what to say if none is installed. */
  readonly memory: { readonly drivers: readonly KnownDriver[]; readonly advice: string };
  /** The values of `driver` in a Drizzle configuration for which `locate` finds a local database instead. */
  readonly localFor: readonly string[];
  /** The environment variables by which a driver decides where it connects, and whether with TLS. */
  readonly variables: { readonly place: readonly string[]; readonly tls: readonly string[] };
  /** The schema of a table that names none. Undefined where there are no schemas. */
  readonly defaultSchema: string | undefined;
  /** The tables that each value of drizzle-kit's `extensionsFilters` stands for. */
  readonly extensionTables: Readonly<Record<string, readonly string[]>>;

  /** What a URL says by itself, as another tool may have written it. Undefined if it is not this dialect's. */
  readUrl(url: string): UrlReading | undefined;
  /** What is wrong with the credentials, if anything is. */
  credentialsFault(config: ConnectionConfig): string | undefined;
  /** The database that drizzle-kit reaches when it runs in `folder`. */
  locate(config: ConnectionConfig, folder: string): Location;
  /** Undefined for a database in memory. */
  target(location: Location, client: Client, database: Database): Promise<Target | undefined>;

  /** What a throw-away database gets if its migrations expect it. */
  readonly standIns: readonly StandIn[];
  readonly push: PushSupport;
  /** A query whose column `place` tells a test database from any other. */
  readonly placeQuery: string;
  /** Whether test databases are made on a server, where one is known. */
  readonly clonesOnServer: boolean;
  clone(drivers: readonly KnownDriver[], server: Credentials | undefined, template: Template): Promise<Clone>;
}

export const IN_MEMORY: Credentials = { url: ':memory:' };

export const NO_URL = 'dbCredentials has no url. Set it (is its variable in .env?), or pass --url.';
