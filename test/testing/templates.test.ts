import { sql } from 'drizzle-orm';
import { createTestDatabase } from 'furrow/testing';
import { expect, onTestFinished, test } from 'vitest';
import { emptyDatabase, onServer, ordinaryRole } from '../support/databases.js';
import { ddl } from '../support/ddl.js';
import { blog, KITS } from '../support/kit.js';

const schema = blog(KITS.postgres);

async function open(options, statements = []) {
  const migrate = async (db) => {
    for (const statement of [...ddl(db, schema), ...statements]) await db.execute(sql.raw(statement));
  };
  const database = await createTestDatabase({ schema, migrate, ...options });
  onTestFinished(database.close);
  return database;
}

const ownServer = async () => (await emptyDatabase('postgres', await ordinaryRole('createdb'))).url;

test('a template turns connections away, so that none can keep it from being copied', async () => {
  const url = await ownServer();
  await open({ url });
  const [{ datname }] = await onServer(
    "select datname from pg_database where datname like 'furrow_template%' and datdba = current_user::regrole",
    url,
  );
  const template = Object.assign(new URL(url), { pathname: datname }).href;
  await expect(onServer('select 1', template)).rejects.toThrow('not currently accepting connections');
});

test('what a migration sets for its database, or for a role in it, holds in the copy', async () => {
  const alter = (text) => `do $$ begin execute format($f$alter ${text}$f$, current_database()); end $$`;
  const { db } = await open({ url: await ownServer() }, [
    alter(`database %I set search_path = "$user", public, "a, ""b"""`),
    alter("database %I set datestyle = 'ISO, DMY'"),
    alter("role current_user in database %I set timezone = 'Asia/Tokyo'"),
  ]);
  const { rows } = await db.execute(
    sql`select current_setting('search_path') as path, current_setting('datestyle') as style, current_setting('timezone') as zone`,
  );
  expect(rows).toEqual([{ path: '"$user", public, "a, ""b"""', style: 'ISO, DMY', zone: 'Asia/Tokyo' }]);
});

test('a test database on pglite has the extensions that its migrations create', async () => {
  const { db } = await open({ driver: 'pglite' }, ['create extension citext', 'create extension "uuid-ossp"']);
  const { rows } = await db.execute(sql`select 'A'::citext = 'a' as same, length(uuid_generate_v4()::text) as length`);
  expect(rows).toEqual([{ same: true, length: 36 }]);
});
