import { resolve } from 'node:path';
import { unescape } from 'node:querystring';
import { SQLITE } from '../../schema/sqlite/dialect.js';
import { filePath, isInstalled, isRemote, type KnownDriver } from '../connection/drivers.js';
import { type Connector, IN_MEMORY, NO_URL } from '../connector.js';
import { cloneFile } from './clones.js';
import { SQLITE_PUSH } from './push.js';
import { locateLocalD1 } from './wrangler.js';

const D1 = 'd1-http';
const DRIVERS: readonly KnownDriver[] = process.versions.bun
  ? ['bun:sqlite', 'libsql']
  : ['better-sqlite3', 'libsql', 'node:sqlite'];
const TURSO_DRIVERS: readonly KnownDriver[] = ['libsql', ...DRIVERS.filter((driver) => driver !== 'libsql')];

/** drizzle-kit opens a file through libSQL where that is installed, and libSQL reads the path as a URL's. */
function pathOf(url: string): string {
  return isInstalled('libsql') ? unescape(filePath(url.replace(/^file:\/\/localhost\//, '/'))) : filePath(url);
}

export const sqliteConnector: Connector = {
  dialect: SQLITE,
  kitNames: ['sqlite', 'turso'],
  drivers: DRIVERS,
  bunDriver: 'bun:sqlite',
  memory: { drivers: DRIVERS, advice: 'runs SQLite in this process. Install "better-sqlite3" or "@libsql/client".' },
  localFor: [D1],
  variables: { place: [], tls: [] },
  defaultSchema: undefined,
  extensionTables: {},

  readUrl(given) {
    const url = given.replace(/^sqlite3:/, 'sqlite:');
    // Another database's URL or connection string is no path, and an error about a missing file would print its password.
    const isPath = /^(file|sqlite):/.test(url) || !/:\/\/|:.*@|\b(host|server|dbname|password)=/i.test(url);
    return isPath || (isRemote(url) && URL.canParse(url)) ? { url } : undefined;
  },

  credentialsFault({ dialect, credentials: { url } }) {
    if (!url) return NO_URL;
    return /^(?!file|sqlite|libsql|http|ws)\w+:\/\//i.test(url)
      ? `the dialect is "${dialect}", but the url starts with ${url.split('//')[0]}//.`
      : undefined;
  },

  locate({ dialect, driver, credentials: { url, authToken } }, folder) {
    if (driver === D1) return { drivers: DRIVERS, ...locateLocalD1(folder) };
    if (url && isRemote(url)) return { drivers: ['libsql'], credentials: { url, authToken } };
    const drivers = dialect === 'turso' ? TURSO_DRIVERS : DRIVERS;
    if (!url || /^(file:)?:memory:(\?|$)/.test(url)) return { drivers, credentials: IN_MEMORY };
    const path = resolve(folder, pathOf(url));
    return { drivers, credentials: { url: path }, path };
  },

  async target({ credentials: { url = '' }, path }, _client, database) {
    if (isRemote(url)) {
      // A libSQL server has no name for its database. A server with several tells them apart by host or path.
      const { host, pathname } = new URL(url);
      return { full: `${host}${pathname.replace(/\/$/, '')}`, short: host, aliases: [] };
    }
    const name = await database.name();
    return name === undefined ? undefined : { full: path ?? name, short: name, aliases: [] };
  },

  standIns: [],
  push: SQLITE_PUSH,
  placeQuery: "select file as place from pragma_database_list where name = 'main'",
  clonesOnServer: false,
  clone: (drivers, _server, template) => cloneFile(drivers, template),
};
