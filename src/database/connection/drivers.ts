// Opens a database through whichever driver the project has installed.
import { createRequire } from 'node:module';
import { assertSupportedDrizzle } from '../../schema/drizzle-version.js';
import type { Internal } from '../../schema/internals.js';
import { FurrowError, messageOf } from '../../support/errors.js';
import { importByName } from '../../support/imports.js';
import type { DrizzleDatabase, Driver } from './connection.js';
import { translate } from './failures.js';
import { pgliteExtensions } from './pglite-extensions.js';

const CONNECT_TIMEOUT = 10_000;
/** Long enough for a reader to outwait another process's commit. */
const SQLITE_BUSY_TIMEOUT = 30_000;

export interface Credentials {
  readonly url?: string | undefined;
  readonly host?: string;
  readonly port?: number;
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  /** What drizzle-kit takes, or an `OptionalTls`. */
  readonly ssl?: unknown;
  readonly authToken?: string | undefined;
}

/** An `ssl` setting that holds unless the server says that it has no TLS. */
export interface OptionalTls {
  readonly ifOffered: unknown;
}

export interface ClientOptions {
  /** For `pg` and postgres.js: how many connections. */
  readonly connections?: number;
  /** For PGlite: a dump to start from. */
  readonly from?: Blob;
}

export interface Client {
  readonly driver: KnownDriver;
  /** The driver's own object. */
  readonly native: Internal;
  /** `config` is what `drizzle()` takes besides the client. */
  drizzle(config?: object): DrizzleDatabase;
  close(): Promise<void>;
}

export type KnownDriver = Exclude<Driver, 'other'>;

interface DriverEntry {
  readonly package: string;
  readonly drizzle: string;
  /** For a driver that is part of a runtime, and cannot be installed: what it takes. */
  readonly needs?: string;
  open(module: Internal, credentials: Credentials, options: ClientOptions): Internal;
  close(native: Internal): unknown;
  /** For a driver that takes `ssl`: makes it connect. */
  ping?(native: Internal): Promise<unknown>;
}

export const filePath = (url: string): string => url.replace(/^(file|sqlite):(\/\/)?/, '');
export const isRemote = (url: string): boolean => /^(libsql|https?|wss?):/i.test(url);

/** libSQL takes a file as a URL, in which these characters mean something else. */
const fileUrl = (url: string): string =>
  `file:${url === filePath(url) ? url.replace(/[%?#]/g, encodeURIComponent) : filePath(url)}`;

/** drizzle-kit takes libpq's words for `ssl`, and `pg` does not. */
function pgSsl(ssl: unknown): unknown {
  return typeof ssl !== 'string' ? ssl : ssl === 'verify-full' ? {} : { rejectUnauthorized: false };
}

function openPool(pg: Internal, { url, ssl, ...parts }: Credentials, { connections = 1 }: ClientOptions): Internal {
  return (
    new pg.Pool({
      ...(url ? { connectionString: url } : parts),
      ...(ssl === undefined ? {} : { ssl: pgSsl(ssl) }),
      max: connections,
      idleTimeoutMillis: 0,
      allowExitOnIdle: true,
      application_name: 'furrow',
      connectionTimeoutMillis: CONNECT_TIMEOUT,
    })
      // A connection that breaks reports to its next query too; unheard, the event would end the process.
      .on('error', () => {})
      .on('connect', (client: Internal) => client.on('error', () => {}))
  );
}

const DRIVERS: Record<KnownDriver, DriverEntry> = {
  pg: {
    package: 'pg',
    drizzle: 'node-postgres',
    open: ({ default: pg }, credentials, options) => openPool(pg, credentials, options),
    close: (pool) => pool.end(),
    ping: (pool) => pool.query('select 1'),
  },
  'postgres.js': {
    package: 'postgres',
    drizzle: 'postgres-js',
    open({ default: postgres }, { url, ...parts }, { connections = 1 }) {
      const options = {
        max: connections,
        max_lifetime: null,
        connect_timeout: CONNECT_TIMEOUT / 1000,
        onnotice() {},
        connection: { application_name: 'furrow' },
      };
      return url ? postgres(url, { ...parts, ...options }) : postgres({ ...parts, ...options });
    },
    close: (sql) => sql.end({ timeout: 1 }),
    ping: (sql) => sql.unsafe('select 1'),
  },
  neon: {
    package: '@neondatabase/serverless',
    drizzle: 'neon-serverless',
    async open(neon, credentials, options) {
      if (!neon.neonConfig.webSocketConstructor && !('WebSocket' in globalThis)) {
        const ws = await loadIfInstalled('ws');
        if (!ws)
          throw new FurrowError(
            'MISSING_DEPENDENCY',
            'Before Node 22, Neon\'s driver needs a WebSocket. Install "ws".',
          );
        neon.neonConfig.webSocketConstructor = ws.default;
      }
      // The WebSocket is what is encrypted, so `ssl` is left out.
      return openPool(neon, { ...credentials, ssl: undefined }, options);
    },
    close: (pool) => pool.end(),
  },
  pglite: {
    package: '@electric-sql/pglite',
    drizzle: 'pglite',
    open: async ({ PGlite }, { url }, { from }) =>
      PGlite.create({
        dataDir: url && url !== ':memory:' ? filePath(url) : undefined,
        loadDataDir: from,
        extensions: await pgliteExtensions(),
      }),
    close: (pglite) => pglite.close(),
  },
  'better-sqlite3': {
    package: 'better-sqlite3',
    drizzle: 'better-sqlite3',
    open: ({ default: Sqlite }, { url }) => new Sqlite(filePath(url!), { timeout: SQLITE_BUSY_TIMEOUT }),
    close: (sqlite) => sqlite.close(),
  },
  libsql: {
    package: '@libsql/client',
    drizzle: 'libsql',
    open: ({ createClient }, { url, authToken }) =>
      createClient({ url: isRemote(url!) || url === ':memory:' ? url : fileUrl(url!), authToken }),
    close: (client) => client.close(),
  },
  'node:sqlite': {
    package: 'node:sqlite',
    drizzle: 'node-sqlite',
    needs: 'Node 22.16 or later, and Drizzle 1.0',
    open: ({ DatabaseSync }, { url }) => new DatabaseSync(filePath(url!), { timeout: SQLITE_BUSY_TIMEOUT }),
    close: (sqlite) => sqlite.isOpen && sqlite.close(),
  },
};

export function isInstalled(driver: KnownDriver): boolean {
  try {
    const { resolve } = createRequire(import.meta.url);
    return Boolean(resolve(DRIVERS[driver].package) && resolve(drizzleModuleOf(driver)));
  } catch {
    return false;
  }
}

/** Says `advice` in place of the usual message, if `work` fails for want of a driver. */
export function withDriverAdvice<T>(work: Promise<T>, advice: string): Promise<T> {
  return work.catch((error: unknown) => {
    if (!(error instanceof FurrowError) || error.code !== 'MISSING_DEPENDENCY') throw error;
    throw new FurrowError(error.code, advice, { cause: error });
  });
}

/** postgres.js 3 starts the handshake whatever the server answered, and the server hangs up. */
const NO_TLS = /does not support SSL|disconnected before secure TLS/;

async function openNative(
  entry: DriverEntry,
  module: Internal,
  credentials: Credentials,
  options: ClientOptions,
): Promise<Internal> {
  const { ssl, ...plain } = credentials;
  const wanted = (ssl as Partial<OptionalTls> | undefined)?.ifOffered;
  if (!wanted) return entry.open(module, credentials, options);
  const native = await entry.open(module, { ...plain, ssl: wanted }, options);
  try {
    await entry.ping?.(native);
    return native;
  } catch (error) {
    await entry.close(native);
    if (!NO_TLS.test(messageOf(error))) throw error;
    return entry.open(module, plain, options);
  }
}

async function loadIfInstalled(name: string): Promise<Internal> {
  try {
    return await importByName<Internal>(name);
  } catch (error) {
    const { code, message } = error as { code?: string; message: string };
    if (/MODULE_NOT_FOUND/.test(code ?? '') && message.includes(`'${name}'`)) return undefined;
    throw translate(error, undefined, 'MISSING_DEPENDENCY');
  }
}

/** The driver's module and Drizzle's for it, if the project has both. */
async function loadDriver(entry: DriverEntry): Promise<[Internal, Internal] | undefined> {
  const ofDrizzle = (): Promise<Internal> => importByName(`drizzle-orm/${entry.drizzle}`);
  if (entry.needs) {
    // Drizzle's comes first, since Node prints a warning as soon as its own is loaded.
    const drizzle = await ofDrizzle().catch(() => undefined);
    return drizzle && [await importByName(entry.package), drizzle];
  }
  const module = await loadIfInstalled(entry.package);
  return module && [module, await ofDrizzle()];
}

/** Where an application imports `drizzle()` for this driver. */
export const drizzleModuleOf = (driver: KnownDriver): string => `drizzle-orm/${DRIVERS[driver].drizzle}`;

export function loadMigrator(driver: KnownDriver): Promise<{ migrate(db: unknown, config: object): unknown }> {
  return importByName(`${drizzleModuleOf(driver)}/migrator`);
}

/** Through the first of `drivers` that is installed. */
export async function openClient(
  drivers: readonly KnownDriver[],
  credentials: Credentials,
  options: ClientOptions = {},
): Promise<Client> {
  assertSupportedDrizzle();
  for (const driver of drivers) {
    const entry = DRIVERS[driver];
    const loaded = await loadDriver(entry);
    if (!loaded) continue;
    const [module, { drizzle }] = loaded;
    try {
      const native = await openNative(entry, module, credentials, options);
      let closing: Promise<void> | undefined;
      const close = async (): Promise<void> => void (await entry.close(native));
      return {
        driver,
        native,
        drizzle: (config) => drizzle({ client: native, ...config }),
        close: () => (closing ??= close()),
      };
    } catch (error) {
      throw translate(error, undefined, 'CONNECTION_FAILED');
    }
  }
  const entries = drivers.map((driver) => DRIVERS[driver]);
  const packages = entries.filter(({ needs }) => !needs).map((entry) => `"${entry.package}"`);
  throw new FurrowError(
    'MISSING_DEPENDENCY',
    packages.length > 0
      ? `No driver for this database is installed. Install ${packages.join(' or ')}.`
      : entries.map((entry) => `${entry.package} needs ${entry.needs}.`).join(' '),
  );
}
