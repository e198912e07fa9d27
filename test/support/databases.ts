import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { asc, count, getTableColumns, sql } from 'drizzle-orm';
import * as drizzle from 'drizzle-orm';
import pg from 'pg';
import { afterAll, beforeEach, describe, expect, onTestFinished } from 'vitest';
import { openClient } from '../../src/database/connection/drivers.js';
import { FurrowError, reseed } from '../../src/index.js';
import { ddl } from './ddl.js';
import { KITS } from './kit.js';

export const isDrizzle1 = 'defineRelations' in drizzle;
export const serverUrl = process.env.TEST_DATABASE_URL;

export async function onServer(text, url = serverUrl) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text)).rows;
  } finally {
    await client.end();
  }
}

/** Kept open, since a new connection costs the server as much as the statement that it is for. */
const administrator = new pg.Pool({ connectionString: serverUrl, max: 1, allowExitOnIdle: true }).on('error', () => {});

let cheapCopy;

async function createDatabase(name, owner?) {
  // Since Postgres 15, the default is to copy the template through the log, which takes three times as long.
  cheapCopy ??= (await administrator.query('show server_version_num')).rows[0].server_version_num >= 150_000;
  await administrator.query(
    `create database ${name} ${owner ? `owner ${owner.username}` : ''} ${cheapCopy ? 'strategy file_copy' : ''}`,
  );
  onTestFinished(() => dropDatabase(name));
}

async function dropDatabase(name) {
  // DROP DATABASE sleeps for 100 ms whenever it finds a session, even one that is already closing.
  const endSessions = 'select pg_terminate_backend(pid), pg_sleep(0.001) from pg_stat_activity where datname = $1';
  while ((await administrator.query(endSessions, [name])).rowCount > 0);
  await administrator.query(`drop database ${name} with (force)`);
}

export function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'furrow-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The URL of an empty database that is deleted after the test, and its name. */
export async function emptyDatabase(dialect, owner?) {
  if (dialect === 'sqlite') {
    const url = join(temporaryFolder(), 'app.db');
    return { url, name: basename(url) };
  }
  const name = `scratch_${randomBytes(6).toString('hex')}`;
  await createDatabase(name, owner);
  return { url: Object.assign(new URL(serverUrl), { pathname: name }, owner).href, name };
}

/** A Postgres role without privileges. Make it before the databases that it uses, so that it is dropped after them. */
export async function ordinaryRole(attributes = '') {
  const role = { username: `role_${randomBytes(6).toString('hex')}`, password: 'hunter2-secret' };
  await onServer(`create role ${role.username} login password '${role.password}' ${attributes}`);
  onTestFinished(async () => {
    const owned = await onServer(`select datname from pg_database where datdba = '${role.username}'::regrole`);
    for (const { datname } of owned) await onServer(`drop database ${datname} with (force)`);
    await onServer(`drop role ${role.username}`);
  });
  return role;
}

const dialectOf = (driver) => (/sqlite|libsql/.test(driver) ? 'sqlite' : 'postgres');

/** Whether the driver's own transactions cannot hold an await. */
export const isSynchronous = (driver) => driver.includes('sqlite');

function helpersFor(client, options) {
  const statements = [];
  const db = client.drizzle({ logger: { logQuery: (text) => statements.push(text) }, ...options });
  const isPostgres = dialectOf(client.driver) === 'postgres';
  const exec = async (...texts) => {
    for (const text of texts) await db[isPostgres ? 'execute' : 'run'](sql.raw(text));
  };
  return {
    db,
    client: client.native,
    /** What has gone through Drizzle so far. */
    statements,
    exec,
    create: (schema) => exec(...ddl(db, schema)),
    query: async (text) => {
      const result = await db[isPostgres ? 'execute' : 'all'](sql.raw(text));
      return [...(result.rows ?? result)];
    },
    /** In the order of the first column. */
    rows: async (table) =>
      db
        .select()
        .from(table)
        .orderBy(asc(Object.values(getTableColumns(table))[0])),
    count: async (table) => (await db.select({ n: count() }).from(table))[0].n,
  };
}

export async function connect(driver, url, options = {}) {
  const client = await openClient([driver], { url }, { connections: 5 });
  onTestFinished(client.close);
  return helpersFor(client, options);
}

/**
 * Runs a suite on each real database of this vitest project. `open(schema)` gives a new database with those tables;
 * `options` go to `drizzle()`, but for `owner`.
 */
export function onEachDatabase(suite, only?: 'postgres' | 'sqlite') {
  const drivers = process.env.TEST_DRIVERS.split(',').filter((driver) => !only || dialectOf(driver) === only);
  describe.each(drivers)('on %s', (driver) => {
    const dialect = dialectOf(driver);
    // PGlite takes seconds to start, so a suite empties and reuses its instances.
    const spare = [];
    afterAll(() => Promise.all(spare.map((client) => client.close())));
    beforeEach(() => reseed());

    async function openPglite(options) {
      const client = spare.pop() ?? (await openClient(['pglite'], {}));
      onTestFinished(async () => {
        const { rows } = await client.native.query(
          "select nspname from pg_namespace where nspname !~ '^(pg_|information)'",
        );
        await client.native.exec(`drop schema ${rows.map((row) => `"${row.nspname}"`)} cascade; create schema public`);
        spare.push(client);
      });
      return helpersFor(client, options);
    }

    async function open(schema = {}, { owner, ...options } = {}) {
      const place = driver === 'pglite' ? {} : await emptyDatabase(dialect, owner);
      const database = driver === 'pglite' ? await openPglite(options) : await connect(driver, place.url, options);
      await database.create(schema);
      return { ...place, ...database };
    }

    suite({ driver, dialect, kit: KITS[dialect], open });
  });
}

/** The `FurrowError` that a promise or a function fails with. */
export async function failure(work, code?) {
  const error = await (async () => (typeof work === 'function' ? work() : work))().then(
    () => expect.unreachable('It should have failed.'),
    (thrown) => thrown,
  );
  if (!(error instanceof FurrowError) || (code && error.code !== code)) throw error;
  // Counts as the test's assertion, where it has no other.
  expect(error).toBeInstanceOf(FurrowError);
  return error;
}

export const distinctCount = (values) => new Set(values).size;
