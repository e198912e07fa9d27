// A project that has no Drizzle configuration: the URL gives its dialect, and the database its tables.
import { resolve } from 'node:path';
import { CONNECTORS } from '../database/connectors.js';
import { FurrowError } from '../support/errors.js';
import { declaredFirst } from './declared-drivers.js';
import type { FurrowFile, Project } from './project.js';

export function projectOfUrl(
  url: string,
  root: string,
  own: FurrowFile | undefined,
  outer: readonly FurrowFile[],
): Project {
  for (const connector of CONNECTORS) {
    const reading = connector.readUrl(url);
    if (!reading) continue;
    const config = own?.config ?? {};
    const connection = { dialect: connector.kitNames[0]!, driver: undefined, credentials: { url: reading.url } };
    const location = connector.locate(connection, process.cwd());
    return {
      root,
      drizzleConfig: undefined,
      connector,
      location: { ...location, drivers: declaredFirst(location.drivers, root) },
      casing: undefined,
      schemaFiles: [],
      nestedFiles: [],
      schemas: reading.schemas,
      searchPath: reading.searchPath,
      manages: () => true,
      migrations: { migrationsFolder: resolve(root, 'drizzle') },
      isConfigured: own !== undefined,
      seeders: resolve(root, config.seeders ?? 'seeders'),
      factories: resolve(root, config.factories ?? 'factories'),
      config,
      outer,
      ignoredVariables: [],
    };
  }
  // Show only the scheme, since the rest of the URL may hold a password.
  const scheme = /^[\w+:-]+:\/\//.exec(url)?.[0];
  throw new FurrowError(
    'UNSUPPORTED_DATABASE',
    `--url ${scheme ? `starts with ${scheme}` : 'is not a URL'}, and furrow takes postgres://…, libsql://… or the path of a SQLite file.`,
  );
}
