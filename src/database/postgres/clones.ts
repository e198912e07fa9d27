// Test databases on a Postgres server. The database that the URL names is only connected to.
import { createHash, randomBytes } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { FurrowError, hasCode, messageOf } from '../../support/errors.js';
import { orUndo } from '../../support/undo.js';
import { type Clone, closing, MOST_TEMPLATES, type Template } from '../clones/clone.js';
import { Connection } from '../connection/connection.js';
import { type Client, type Credentials, type KnownDriver, openClient } from '../connection/drivers.js';
import { captureBaseline } from './baseline.js';
import { CITUS_SESSIONS } from './citus.js';
import { copySettings } from './database-settings.js';
import { holdingLock } from './held-lock.js';
import { LOCKS } from './transaction.js';

const TEST_CONNECTIONS = 10;
const OBJECT_IN_USE = '55006';
/** Part of a template's name. Raise it when those that an earlier release built cannot be trusted. */
const TEMPLATE_VERSION = 3;

/** A name ends in its own checksum. That marks a database as furrow's from the moment it exists, which a comment could not. */
function signed(stem: string): string {
  return `${stem}_${createHash('sha256').update(`furrow ${stem}`).digest('hex').slice(0, 8)}`;
}

const isOurs = (name: string): boolean =>
  /^furrow_(test|template)_[\da-f]+_[\da-f]{8}$/.test(name) && signed(name.slice(0, -9)) === name;

/** Query parameters that one client or another prefers to the URL's path. */
const DATABASE_PARAMETERS = ['dbname', 'database', 'db'];

/** What is left out is then taken from the PG* variables, as it was for the server's own connection. */
function urlOf({ host = process.env.PGHOST ?? 'localhost', port, user = '', password = '' }: Credentials): string {
  const login = user || password ? `${encodeURIComponent(user)}:${encodeURIComponent(password)}@` : '';
  return `postgres://${login}${isIPv6(host) ? `[${host}]` : encodeURIComponent(host)}${port ? `:${port}` : ''}`;
}

function credentialsFor(server: Credentials, database: string): Credentials & { url: string } {
  const { url = urlOf(server), ssl } = server;
  const [, origin, query = ''] = /^(postgres(?:ql)?:\/\/[^/?]*)[^?]*(?:\?(.*))?$/.exec(url) ?? [];
  if (!origin) throw new FurrowError('INVALID_CONFIG', 'The url of the test server must start with postgres://.');
  // Other parameters are kept as written, since clients differ on what a plus sign means.
  const kept = query
    .split('&')
    .filter((pair) => !DATABASE_PARAMETERS.some((key) => new URLSearchParams(pair).has(key)));
  const search = kept.join('&');
  return { url: `${origin}/${database}${search && `?${search}`}`, ...(ssl === undefined ? {} : { ssl }) };
}

const newName = (): string => signed(`furrow_test_${randomBytes(8).toString('hex')}`);

const DIRECT_URL_ADVICE =
  'Give a url that leads straight to the Postgres server, and not through a pooler. PgBouncer also works if its [databases] has a "*" entry without a dbname.';

/** A copy's name is random, so only the copy can answer with it. */
async function assertIsCopy(connection: Connection, name: string): Promise<void> {
  const [reached] = await connection.query<{ name: string }>('select current_database() as name');
  if (reached!.name === name) return;
  throw new FurrowError(
    'INVALID_CONFIG',
    `A connection to the test database "${name}" reached "${reached!.name}", which was left as it is. ${DIRECT_URL_ADVICE}`,
  );
}

/** A pooler with a fixed list of databases rejects a new one, and each pooler words that error differently. */
async function assertReachesCopy(client: Client, name: string, admin: Connection): Promise<void> {
  try {
    await assertIsCopy(new Connection(client.drizzle()), name);
  } catch (error) {
    const { cause } = error as FurrowError;
    if (hasCode(error, 'INVALID_CONFIG') || /too many|slots/.test(messageOf(cause))) throw error;
    const [server] = await admin.query<{ port: string }>("select current_setting('port') as port");
    const message = `The url reaches its own database, but not the test database beside it (${messageOf(cause)}). ${DIRECT_URL_ADVICE} The server's own port is ${server!.port}.`;
    throw new FurrowError('INVALID_CONFIG', message, { cause });
  }
}

/** A background worker, such as Citus's, may connect just after the others were ended. */
function twiceIfInUse<T>(work: () => Promise<T>): Promise<T> {
  return work().catch((error: FurrowError) =>
    (error.cause as { code?: string } | undefined)?.code === OBJECT_IN_USE ? work() : Promise.reject(error),
  );
}

const dropDatabase = (admin: Connection, name: string): Promise<unknown> =>
  twiceIfInUse(() => admin.run(`drop database if exists ${name} with (force)`));

/** Postgres cannot rename or copy a database that has connections, such as a pooler's or a database browser's. */
async function closeToConnections(admin: Connection, name: string): Promise<void> {
  await admin.run(`alter database ${name} allow_connections false`);
  await admin.query(
    'select pg_terminate_backend(pid) from pg_stat_activity where datname = $1 and usename = session_user',
    [name],
  );
}

async function create(admin: Connection, name: string, template?: string): Promise<void> {
  try {
    await admin.run(`create database ${name}${template ? ` template ${template}` : ''}`);
  } catch (error) {
    if (!(error instanceof FurrowError) || error.code !== 'PERMISSION_DENIED') throw error;
    const message =
      'Each test worker gets a database of its own, and this role may not create one. Run ALTER ROLE … CREATEDB, or use a role that may.';
    throw new FurrowError('PERMISSION_DENIED', message, { cause: error.cause });
  }
}

/** Drops what killed runs left behind, and old templates. A clone is in use while a connection bears its name. */
async function sweep(admin: Connection, keep: string): Promise<void> {
  const idle = await admin.query<{ name: string }>(
    `select datname as name from pg_database d where datname like 'furrow\\_%' and pg_has_role(datdba, 'usage')
      and not exists (select from pg_stat_activity a where a.application_name = d.datname
        or (a.datid = d.oid and a.usename is not null and a.application_name !~ '${CITUS_SESSIONS}'))
      order by oid desc`,
  );
  const ours = idle.map(({ name }) => name).filter((name) => isOurs(name) && name !== keep);
  const templates = ours.filter((name) => name.startsWith('furrow_template_'));
  for (const name of ours.filter((one) => !templates.slice(0, MOST_TEMPLATES).includes(one))) {
    // Another run may be sweeping too.
    await admin.run(`drop database if exists ${name}`).catch(() => {});
  }
}

async function hasDatabase(admin: Connection, name: string): Promise<boolean> {
  return (await admin.query('select from pg_database where datname = $1', [name])).length > 0;
}

/** Marks the database as in use, for as long as this connection lasts. */
async function claim(admin: Connection, name: string): Promise<void> {
  await admin.query("select set_config('application_name', $1, false)", [name]);
}

type Open = (database: string, connections: number) => Promise<Client>;

/** The database is renamed only once it is complete, so a half-built one is never taken for a template. */
async function buildTemplate(admin: Connection, open: Open, templateName: string, template: Template): Promise<void> {
  // Build under a new name. Under the copy's name, a pooler would keep connections that have ended.
  const name = newName();
  const discard = (): Promise<unknown> => dropDatabase(admin, name);
  await claim(admin, name);
  await create(admin, name);
  await orUndo(async () => {
    await closing(await open(name, 4), async (client) => {
      await assertReachesCopy(client, name, admin);
      await template.build(client);
    });
    await twiceIfInUse(async () => {
      await closeToConnections(admin, name);
      await admin.run(`alter database ${name} rename to ${templateName}`);
    }).catch(async (error: unknown) => {
      // The lock does not reach a run that connects through another database.
      if (!(await hasDatabase(admin, templateName))) throw error;
      await discard();
    });
  }, discard);
}

export async function cloneOnServer(
  drivers: readonly KnownDriver[],
  server: Credentials,
  template: Template,
): Promise<Clone> {
  const name = newName();
  const { url } = credentialsFor(server, name);
  const open: Open = (database, connections) => openClient(drivers, credentialsFor(server, database), { connections });
  const keeper = await openClient(drivers, server);
  const admin = new Connection(keeper.drizzle());
  const clients: Client[] = [];
  const drop = async (): Promise<void> => {
    await closing(keeper, async () => {
      // A pool waits for connections that a test never gave back; the drop ends them.
      const closed = clients.map((client) => client.close());
      await dropDatabase(admin, name);
      void Promise.allSettled(closed);
    });
  };

  return orUndo(async () => {
    const [role] = await admin.query<{ name: string }>('select current_user::text as name');
    const digest = createHash('sha256').update(`${TEMPLATE_VERSION} ${role!.name} ${template.key}`).digest('hex');
    const templateName = signed(`furrow_template_${digest.slice(0, 24)}`);

    await closing(await openClient(drivers, server), (holder) =>
      holdingLock(holder, LOCKS.template, async () => {
        await sweep(admin, templateName);
        if (!(await hasDatabase(admin, templateName))) await buildTemplate(admin, open, templateName, template);
        await claim(admin, name);
        await create(admin, name, templateName);
        await copySettings(admin, templateName, name);
        // Behind a pooler, another client can take over the claim's connection. So connect to the copy before anyone
        // sweeps.
        clients.push(await open(name, TEST_CONNECTIONS));
        await assertReachesCopy(clients[0]!, name, admin);
      }),
    );

    clients.push(await open(name, 1));
    const baseline = await captureBaseline(new Connection(clients[1]!.drizzle()), (own) => assertIsCopy(own, name));
    return { ...baseline, client: clients[0]!, url, drop };
  }, drop);
}
