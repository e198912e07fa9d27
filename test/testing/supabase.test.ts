import { join } from 'node:path';
import { compareSync } from 'bcryptjs';
import { sql } from 'drizzle-orm';
import { pgSchema, pgTable, text, uuid } from 'drizzle-orm/pg-core';
import { authUsers } from 'drizzle-orm/supabase';
import { defineFactory, fill } from 'furrow';
import { createTestDatabase } from 'furrow/testing';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { failure, onServer, temporaryFolder } from '../support/databases.js';
import { startOwnPostgres } from '../support/postgres-server.js';
import { CLI, furrow, makeProject, startNode, writeFiles } from '../support/projects.js';
import { migrationFiles } from '../support/sample-project.js';
import { SUPABASE_MIGRATION, SUPABASE_SCHEMA } from '../support/supabase-project.js';

const profiles = pgTable('profiles', {
  id: uuid()
    .primaryKey()
    .references(() => authUsers.id),
  email: text(),
});
const notes = pgTable('notes', {
  id: uuid().primaryKey(),
  body: text().notNull(),
  authorId: uuid('author_id')
    .notNull()
    .references(() => profiles.id),
});
const schema = { profiles, notes };

// Roles belong to the whole server, so these tests have their own.
let server;
beforeAll(async () => void (server = await startOwnPostgres(['fsync=off'])));
afterAll(() => server.stop());

async function urlAs(name, attributes) {
  await onServer(`create role ${name} login createdb ${attributes}`, server.url);
  return Object.assign(new URL(server.url), { username: name }).href;
}

function folderOf(statements) {
  const folder = temporaryFolder();
  writeFiles(folder, migrationFiles(statements));
  return join(folder, 'drizzle');
}

async function open(options) {
  const database = await createTestDatabase({ schema, ...options });
  onTestFinished(database.close);
  const query = async (text, db = database.db) => {
    const result = await db.execute(sql.raw(text));
    return [...(result.rows ?? result)];
  };
  return { ...database, query };
}

const schemasIn = async ({ query }) =>
  (await query("select nspname from pg_namespace where nspname !~ '^(pg_|information|drizzle)' order by 1")).map(
    ({ nspname }) => nspname,
  );

describe('a role that may not create roles', () => {
  test('gets the auth schema, and is told how to add a role that a migration names', async () => {
    const url = await urlAs('plain', '');
    const tables = SUPABASE_MIGRATION.slice(0, 2);
    expect(await schemasIn(await open({ url, migrations: folderOf(tables) }))).toContain('auth');
    const migrations = folderOf([...tables, 'grant select on notes to dashboard_user']);
    expect((await failure(open({ url, migrations }), 'MIGRATION_FAILED')).message).toContain(
      'As a superuser, run: create role dashboard_user nologin',
    );
  });
});

describe.each([
  ['pg', () => urlAs('developer', 'createrole')],
  ['postgres.js', () => server.url],
  ['pglite', () => undefined],
])("a test database with Supabase's migrations, through %s,", (driver, urlOf) => {
  test('takes a login, and holds a signed-in user to the policies', async () => {
    const { begin, query } = await open({ driver, url: await urlOf(), migrations: folderOf(SUPABASE_MIGRATION) });
    const restored = await begin('signs in', 'restore');
    await fill(restored.db, schema, { count: 10, login: { email: 'me@example.com', password: 'sesame' } });
    const [me] = await query('select u.* from auth.users u join auth.identities on user_id = u.id');
    expect([me.email, compareSync('sesame', me.encrypted_password)]).toEqual(['me@example.com', true]);
    await restored.end();
    expect(await query('select id from auth.users')).toEqual([]);

    const { db, end } = await begin('reads notes');
    const [mine] = [await defineFactory(notes).create(db), await defineFactory(notes).create(db)];
    await query(`select set_config('request.jwt.claims', '{"sub": "${mine.authorId}"}', true)`, db);
    await query('set local role authenticated', db);
    await query('insert into notes (body) values (uuid_generate_v4()::text)', db);
    expect(await query('select author_id from notes', db)).toEqual(Array(2).fill({ author_id: mine.authorId }));
    await end();
  });
});

describe('on a server', () => {
  const runEach = (statements) => async (db) => {
    for (const statement of statements) await db.execute(sql.raw(statement));
  };

  test('a migrate function gets what it fails for want of, and no more', async () => {
    const migrate = runEach([
      'create table early (id integer)',
      'create table profiles (id uuid references auth.users)',
    ]);
    expect(await schemasIn(await open({ url: server.url, migrate }))).toEqual(['auth', 'extensions', 'public']);
  });

  test.each([
    [['-- Not auth.users\ncreate table users (id integer)'], ['public']],
    [
      ['create schema "auth"', 'create table "auth"."users" (id integer)'],
      ['auth', 'public'],
    ],
    [
      ['create schema if not exists auth', 'create table auth.users (id integer)'],
      ['auth', 'public'],
    ],
  ])('migrations that need nothing get nothing: %j', async (statements, schemas) => {
    expect(await schemasIn(await open({ url: server.url, migrations: folderOf(statements) }))).toEqual(schemas);
  });

  test.each([
    ['select auth.no_such()', /auth\.no_such\(\) does not exist/],
    ['select uuid_generate_v4()', /uuid_generate_v4\(\) does not exist/],
    ['grant usage on schema public to no_such', /role "no_such" does not exist$/],
  ])('a mistake is still one: %s', async (statement, message) => {
    const opening = open({ url: server.url, migrations: folderOf([statement]) });
    expect((await failure(opening, 'MIGRATION_FAILED')).message).toMatch(message);
  });

  test.each([
    ["Drizzle's authUsers", authUsers],
    ['a table with only an id', pgSchema('auth').table('users', { id: uuid().primaryKey() })],
  ])('an account that is made through %s is one that Supabase can read', async (_, users) => {
    const { db, query } = await open({ url: server.url, migrations: folderOf(SUPABASE_MIGRATION) });
    await defineFactory(users).create(db);
    await defineFactory(users).load(db, 150);
    const readable = `select distinct email from auth.users where instance_id = '00000000-0000-0000-0000-000000000000'
      and aud = 'authenticated' and num_nulls(email, role, confirmation_token, recovery_token, email_change,
        email_change_token_new, raw_app_meta_data, created_at, updated_at) = 0`;
    expect(await query(readable)).toHaveLength(151);
    expect(await query('insert into auth.users (id) values (gen_random_uuid()) returning aud, created_at')).toEqual([
      { aud: null, created_at: null },
    ]);
  });

  test("Storage's functions take a path apart", async () => {
    const { query } = await open({ url: server.url, migrations: folderOf(['select from storage.objects']) });
    const parts =
      'storage.foldername(path) as folders, storage.filename(path) as file, storage.extension(path) as type';
    expect(await query(`select ${parts} from unnest(array['a/b/c.tar.gz', 'c.png']) as path`)).toEqual([
      { folders: ['a', 'b'], file: 'c.tar.gz', type: 'gz' },
      { folders: [], file: 'c.png', type: 'png' },
    ]);
  });
});

describe("the command, with Supabase's migrations,", () => {
  const project = () =>
    makeProject({
      'drizzle.config.ts': "export default { dialect: 'postgresql', schema: './schema.ts' };",
      'schema.ts': SUPABASE_SCHEMA,
      ...migrationFiles(SUPABASE_MIGRATION),
    });

  test('exports a seed.sql that needs no ownership of auth.users, and whose users Supabase can read', async () => {
    const cwd = project();
    const { stdout, stderr } = await furrow(['export', '--login', 'me@example.com'], { cwd });
    expect(stdout, stderr).toContain('INSERT INTO auth.users');

    // As on Supabase: it may write to the tables and set the replication role, and owns none of the schema.
    const { url, query } = await open({ url: server.url, migrations: join(cwd, 'drizzle') });
    await urlAs('seeder', 'bypassrls in role pg_write_all_data');
    await query('grant set on parameter session_replication_role to seeder');
    await onServer(stdout, Object.assign(new URL(url), { username: 'seeder' }).href);
    const users = await query('select distinct aud, role, confirmation_token, email_change from auth.users');
    expect(users).toEqual([{ aud: 'authenticated', role: 'authenticated', confirmation_token: '', email_change: '' }]);
    for (const table of ['auth.users', 'profiles', 'notes'])
      expect(await query(`select from ${table}`)).toHaveLength(50);
    const [, password] = /Sign in as me@example.com with the password (\S+)/.exec(stderr);
    const [me] = await query('select u.* from auth.users u join auth.identities on user_id = u.id');
    expect([compareSync(password, me.encrypted_password), stdout.includes(password)]).toEqual([true, false]);
    expect(await query('select id from storage.buckets')).toEqual([{ id: 'avatars' }]);
  });

  test('refuses export --login where seeders make the rows', async () => {
    const cwd = project();
    const seeder = "import { defineSeeder } from 'furrow'; export default defineSeeder({ when: 'always', run() {} });";
    writeFiles(cwd, { 'seeders/nothing.ts': seeder });
    const { code, stderr } = await furrow(['export', '--login', 'me@example.com'], { cwd });
    expect([code, stderr]).toEqual([2, expect.stringContaining('call fill(db, schema, { login })')]);
  });

  test('serves from memory', async () => {
    const { printed } = startNode([CLI, 'serve', '--memory', '--port', '0'], { cwd: project() });
    const [address] = await printed(/http:\/\/127\.0\.0\.1:\d+/);
    expect(await (await fetch(`${address}/notes`)).text()).toContain('authorId');
  });
});
