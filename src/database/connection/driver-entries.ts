// How each driver is opened and closed.
import type { Internal } from '../../schema/internals.js';
import { FurrowError } from '../../support/errors.js';
import { importByName } from '../../support/imports.js';
import type { ClientOptions, Credentials, KnownDriver } from './drivers.js';
import { translate } from './failures.js';
import { loadOwnPostgres, OWN_POSTGRES } from './own-postgres.js';
import { pgliteExtensions } from './pglite-extensions.js';

const CONNECT_TIMEOUT = 10_000;
/** Long enough for a reader to outwait another process's commit. */
const SQLITE_BUSY_TIMEOUT = 30_000;

export interface DriverEntry {
  readonly package: string;
  readonly drizzle: string;
  /** For a driver that is built into a runtime and cannot be installed: the runtime that it needs. */
  readonly needs?: string;
  /** The copy that comes with furrow, for a project that has none. `load` gives Drizzle's module for it too. */
  readonly own?: { readonly package: string; load(): Promise<[Internal, Internal] | undefined> };
  /** For a driver that reaches only some servers. If this returns false, the next driver is tried. */
  reaches?(module: Internal, credentials: Credentials): Promise<boolean>;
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
      // A broken connection also fails its next query. Without a listener, the error event would end the process.
      .on('error', () => {})
      .on('connect', (client: Internal) => client.on('error', () => {}))
  );
}

export async function loadIfInstalled(name: string): Promise<Internal> {
  try {
    return await importByName<Internal>(name);
  } catch (error) {
    const { code, message } = error as { code?: string; message: string };
    if (/MODULE_NOT_FOUND/.test(code ?? '') && message.includes(`'${name}'`)) return undefined;
    throw translate(error, undefined, 'MISSING_DEPENDENCY');
  }
}

/** Node has no built-in WebSocket before version 22. */
async function hasWebSocket({ neonConfig }: Internal): Promise<boolean> {
  if (neonConfig.webSocketConstructor || 'WebSocket' in globalThis) return true;
  neonConfig.webSocketConstructor = (await loadIfInstalled('ws'))?.default;
  return Boolean(neonConfig.webSocketConstructor);
}

/** An ordinary server, such as the one that a Neon project develops on, takes no WebSocket without a proxy. */
function takesWebSocket({ neonConfig }: Internal, { url, host = '' }: Credentials): boolean {
  const hostname = url && URL.canParse(url) ? new URL(url).hostname : host;
  return /\.neon\.tech$/i.test(hostname) || neonConfig.wsProxy !== neonConfig.defaults?.wsProxy;
}

export const DRIVERS: Record<KnownDriver, DriverEntry> = {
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
    own: { package: OWN_POSTGRES, load: loadOwnPostgres },
    open({ default: postgres }, { url, ...parts }, { connections = 1 }) {
      const options = {
        max: connections,
        max_lifetime: null,
        // Otherwise COMMIT is a named statement, which a transaction pooler's next session does not know.
        prepare: false,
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
    reaches: async (neon, credentials) => takesWebSocket(neon, credentials) && hasWebSocket(neon),
    async open(neon, credentials, options) {
      if (!(await hasWebSocket(neon)))
        throw new FurrowError('MISSING_DEPENDENCY', 'Before Node 22, Neon\'s driver needs a WebSocket. Install "ws".');
      // The WebSocket is what is encrypted, so `ssl` is left out.
      return openPool(neon, { ...credentials, ssl: undefined }, options);
    },
    close: (pool) => pool.end(),
  },
  'bun:sql': {
    package: 'bun',
    drizzle: 'bun-sql',
    needs: 'Bun, and Drizzle 0.39 or later',
    open: ({ SQL }, { url, ssl, ...parts }, { connections = 1 }) =>
      new SQL({
        ...(url ? { url } : parts),
        ...(ssl === undefined ? {} : { tls: pgSsl(ssl) }),
        adapter: 'postgres',
        // A transaction pooler's next session does not know a named statement.
        prepare: false,
        max: connections,
        connectionTimeout: CONNECT_TIMEOUT / 1000,
        connection: { application_name: 'furrow' },
      }),
    close: (sql) => sql.close({ timeout: 1 }),
    ping: (sql) => sql.unsafe('select 1'),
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
  'bun:sqlite': {
    package: 'bun:sqlite',
    drizzle: 'bun-sqlite',
    needs: 'Bun',
    open({ Database }, { url }) {
      const sqlite = new Database(filePath(url!));
      // Of the drivers, only this one starts with foreign keys off.
      sqlite.exec(`pragma busy_timeout = ${SQLITE_BUSY_TIMEOUT}; pragma foreign_keys = on`);
      return sqlite;
    },
    close: (sqlite) => sqlite.close(),
  },
  'node:sqlite': {
    package: 'node:sqlite',
    drizzle: 'node-sqlite',
    needs: 'Node 22.16 or later, and Drizzle 1.0',
    open: ({ DatabaseSync }, { url }) => new DatabaseSync(filePath(url!), { timeout: SQLITE_BUSY_TIMEOUT }),
    close: (sqlite) => sqlite.isOpen && sqlite.close(),
  },
};
