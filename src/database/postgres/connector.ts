import { resolve } from 'node:path';
import { POSTGRES } from '../../schema/postgres/dialect.js';
import { filePath, withDriverAdvice } from '../connection/drivers.js';
import { type ConnectionConfig, type Connector, IN_MEMORY, NO_URL } from '../connector.js';
import { CITUS_STAND_IN } from './citus.js';
import { cloneOnServer } from './clones.js';
import { readServerUrl, serverCredentials } from './credentials.js';
import { cloneInProcess } from './pglite-clones.js';
import { POSTGRES_PUSH } from './push.js';
import { SUPABASE_STAND_INS } from './supabase/stand-ins.js';
import { serverTarget } from './target.js';

const SERVER_DRIVERS = ['pg', 'postgres.js', 'neon', 'bun:sql'] as const;

const isPglite = ({ driver, credentials }: ConnectionConfig): boolean =>
  driver === 'pglite' && !/^postgres(ql)?:\/\//.test(credentials.url ?? '');

export const postgresConnector: Connector = {
  dialect: POSTGRES,
  kitNames: ['postgresql'],
  drivers: SERVER_DRIVERS,
  bunDriver: 'bun:sql',
  memory: {
    drivers: ['pglite'],
    advice: 'runs Postgres in this process, which takes PGlite. Install "@electric-sql/pglite".',
  },
  localFor: [],
  variables: {
    place: ['PGHOST', 'PGPORT', 'PGDATABASE', 'PGUSER', 'PGUSERNAME', 'PGOPTIONS'],
    tls: ['PGSSLMODE', 'PGSSL'],
  },
  defaultSchema: 'public',
  extensionTables: { postgis: ['geography_columns', 'geometry_columns', 'spatial_ref_sys'] },

  readUrl: readServerUrl,

  credentialsFault(config) {
    if (isPglite(config)) return config.credentials.url ? undefined : NO_URL;
    const { url, host, database } = serverCredentials(config.credentials);
    if (!url) return host && database ? undefined : NO_URL;
    return /^(postgres(ql)?:\/\/|socket:|\/)/.test(url)
      ? undefined
      : 'the dialect is "postgresql", but the url does not start with postgres://.';
  },

  locate(config, folder) {
    if (!isPglite(config)) return { drivers: SERVER_DRIVERS, credentials: serverCredentials(config.credentials) };
    const { url } = config.credentials;
    if (!url || /^(:memory:$|memory:\/\/)/.test(url)) return { drivers: ['pglite'], credentials: IN_MEMORY };
    const path = resolve(folder, filePath(url));
    return { drivers: ['pglite'], credentials: { url: path }, path };
  },

  async target({ path }, client, database) {
    const name = await database.name();
    if (name === undefined) return undefined;
    if (path) return { full: path, short: name, aliases: [] };
    const [session] = await database.connection.query<{ role: string }>('select session_user::text as role');
    return serverTarget(client, { name, role: session!.role });
  },

  standIns: [...SUPABASE_STAND_INS, CITUS_STAND_IN],
  push: POSTGRES_PUSH,
  placeQuery: 'select current_database() as place',
  clonesOnServer: true,
  clone: (drivers, server, template) =>
    server
      ? cloneOnServer(drivers, server, template)
      : withDriverAdvice(
          cloneInProcess(template),
          'There is no Postgres server to test on. Pass url, set dbCredentials, or install "@electric-sql/pglite".',
        ),
};
