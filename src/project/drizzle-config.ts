// What a Drizzle configuration says, read as drizzle-kit reads it.
import { isMainThread } from 'node:worker_threads';
import type { Credentials } from '../database/connection/drivers.js';
import { type ConnectionConfig, NO_URL } from '../database/connector.js';
import { connectorNamed } from '../database/connectors.js';
import { isPlainObject } from '../support/arguments.js';
import { loadConfig } from './config-files.js';
import type { TableFilters } from './table-filters.js';

export interface DrizzleConfig extends ConnectionConfig {
  readonly schema: readonly string[];
  readonly out: string;
  readonly casing: string | undefined;
  readonly migrations: { table?: string; schema?: string } | undefined;
  readonly filters: TableFilters;
}

interface Exported extends Partial<Omit<DrizzleConfig, 'schema'>>, TableFilters {
  schema?: string | string[];
  dbCredentials?: Credentials;
}

const CREDENTIALS = ['url', 'host', 'port', 'user', 'password', 'database', 'ssl', 'authToken'];

export function readDrizzleConfig(exported: unknown): DrizzleConfig {
  const config: Exported = isPlainObject(exported) ? exported : {};
  // drizzle-kit spreads `dbCredentials` over the rest, so a credential counts in either place.
  const flat = { ...config, ...config.dbCredentials };
  const { schemaFilter, tablesFilter, extensionsFilters } = config;
  const credentials = Object.fromEntries(Object.entries(flat).filter(([name]) => CREDENTIALS.includes(name)));
  return {
    dialect: config.dialect!,
    driver: flat.driver,
    credentials: { ...credentials, url: credentials.url ? String(credentials.url) : undefined },
    schema: [config.schema ?? []].flat().map(String),
    out: config.out ?? 'drizzle',
    casing: config.casing,
    migrations: config.migrations,
    filters: { schemaFilter, tablesFilter, extensionsFilters },
  };
}

/** The file runs in `folder`, since it may itself load an env file or resolve a path from the working directory. */
export async function loadDrizzleConfig(file: string, folder: string): Promise<DrizzleConfig> {
  const before = process.cwd();
  // A worker thread cannot change its folder.
  const moves = isMainThread && folder !== before;
  if (moves) process.chdir(folder);
  try {
    const module = await loadConfig(file);
    return readDrizzleConfig(module.default ?? { ...module });
  } finally {
    if (moves) process.chdir(before);
  }
}

/** `url` replaces the configured credentials, and any driver that furrow cannot use. */
export function connectionOf(config: DrizzleConfig, url: string | undefined): ConnectionConfig {
  if (!url) return config;
  const { dialect, driver, credentials } = config;
  return {
    dialect,
    driver: isUsable(config) ? driver : undefined,
    credentials: { url, authToken: credentials.authToken },
  };
}

function isUsable({ dialect, driver }: ConnectionConfig): boolean {
  return !driver || Boolean(connectorNamed(dialect)?.memory.drivers.some((known) => known === driver));
}

export function connectionFault(config: ConnectionConfig): string | undefined {
  const connector = connectorNamed(config.dialect);
  if (!connector) return config.credentials.url ? undefined : NO_URL;
  if (config.driver && connector.localFor.includes(config.driver)) return undefined;
  return isUsable(config)
    ? connector.credentialsFault(config)
    : `the driver "${config.driver}" has no transactions that furrow can use. Pass --url to connect another way.`;
}
