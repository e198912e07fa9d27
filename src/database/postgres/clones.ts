// Test databases on a Postgres server. The database that the URL names is only connected to.
import { createHash, randomBytes } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { FurrowError } from '../../support/errors.js';
import { orUndo } from '../../support/undo.js';
import { type Clone, closing, MOST_TEMPLATES, type Template } from '../clones/clone.js';
import { Connection } from '../connection/connection.js';
import { type Client, type Credentials, type KnownDriver, openClient } from '../connection/drivers.js';
import { captureBaseline } from './baseline.js';
import { copySettings } from './database-settings.js';
import { LOCK_SPACE, LOCKS } from './transaction.js';

const TEST_CONNECTIONS = 10;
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
  // The others keep their spelling, since clients differ on what a plus sign means.
  const kept = query
    .split('&')
    .filter((pair) => !DATABASE_PARAMETERS.some((key) => new URLSearchParams(pair).has(key)));
  const search = kept.join('&');
  return { url: `${origin}/${database}${search && `?${search}`}`, ...(ssl === undefined ? {} : { ssl }) };
}

/** A copy's name is random, so only the copy can answer with it. */
async function assertIsCopy(connection: Connection, name: string): Promise<void> {
  const [reached] = await connection.query<{ name: string }>('select current_database() as name');
  if (reached!.name === name) return;
  throw new FurrowError(
    'INVALID_CONFIG',
    `A connection to the test database "${name}" reached "${reached!.name}", which was left as it is. Give a url that leads straight to the Postgres server, and not through a pooler.`,
  );
}

async function build(client: Client, name: string, template: Template): Promise<void> {
  await assertIsCopy(new Connection(client.drizzle()), name);
  await template.build(client);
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
      and not exists (select from pg_stat_activity a where a.application_name = d.datname or (a.datid = d.oid and a.usename is not null))
      order by oid desc`,
  );
  const ours = idle.map(({ name }) => name).filter((name) => isOurs(name) && name !== keep);
  const templates = ours.filter((name) => name.startsWith('furrow_template_'));
  for (const name of ours.filter((one) => !templates.slice(0, MOST_TEMPLATES).includes(one))) {
    // Another run may be sweeping too.
    await admin.run(`drop database if exists ${name}`).catch(() => {});
  }
}

export async function cloneOnServer(
  drivers: readonly KnownDriver[],
  server: Credentials,
  template: Template,
): Promise<Clone> {
  const name = signed(`furrow_test_${randomBytes(8).toString('hex')}`);
  const own = credentialsFor(server, name);
  const keeper = await openClient(drivers, server);
  const admin = new Connection(keeper.drizzle());
  const clients: Client[] = [];
  const drop = async (): Promise<void> => {
    await closing(keeper, async () => {
      // A pool waits for connections that a test never gave back; the drop ends them.
      const closed = clients.map((client) => client.close());
      await admin.run(`drop database if exists ${name} with (force)`);
      void Promise.allSettled(closed);
    });
  };

  return orUndo(async () => {
    const [role] = await admin.query<{ name: string }>(
      "select set_config('application_name', $1, false), current_user::text as name",
      [name],
    );
    const digest = createHash('sha256').update(`${TEMPLATE_VERSION} ${role!.name} ${template.key}`).digest('hex');
    const templateName = signed(`furrow_template_${digest.slice(0, 24)}`);
    const hasTemplate = async (): Promise<boolean> =>
      (await admin.query('select from pg_database where datname = $1', [templateName])).length > 0;

    await admin.run(`select pg_advisory_lock(${LOCK_SPACE}, ${LOCKS.template})::text`);
    await sweep(admin, templateName);
    if (!(await hasTemplate())) {
      // It gets its name only once it is whole, so a half-built one is never taken for a template.
      await create(admin, name);
      await closing(await openClient(drivers, own, { connections: 4 }), (client) => build(client, name, template));
      // Postgres copies no database that has a connection, and a database browser opens one to each that it may.
      await admin.run(`alter database ${name} allow_connections false`);
      await admin.run(`alter database ${name} rename to ${templateName}`).catch(async (error: unknown) => {
        // The lock does not reach a run that connects through another database.
        if (!(await hasTemplate())) throw error;
        await admin.run(`drop database ${name}`);
      });
    }
    await create(admin, name, templateName);
    await copySettings(admin, templateName, name);
    await admin.run(`select pg_advisory_unlock(${LOCK_SPACE}, ${LOCKS.template})`);

    clients.push(await openClient(drivers, own, { connections: TEST_CONNECTIONS }), await openClient(drivers, own));
    await assertIsCopy(new Connection(clients[0]!.drizzle()), name);
    const restorer = new Connection(clients[1]!.drizzle());
    const baseline = await captureBaseline(restorer, () => assertIsCopy(restorer, name));
    return { ...baseline, client: clients[0]!, url: own.url, drop };
  }, drop);
}
