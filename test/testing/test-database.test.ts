import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { defineFactory, defineSeeder } from 'furrow';
import { createTestDatabase } from 'furrow/testing';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, emptyDatabase, failure, onServer, ordinaryRole, temporaryFolder } from '../support/databases.js';
import { ddl } from '../support/ddl.js';
import { blog, KITS } from '../support/kit.js';
import { freePort } from '../support/postgres-server.js';
import { writeFiles } from '../support/projects.js';
import { migrationFiles, tablesSql } from '../support/sample-project.js';

async function open(options) {
  const database = await createTestDatabase(options);
  onTestFinished(database.close);
  return database;
}

/** A server that is reached as an ordinary role, or as the superuser. */
async function serverFor(attributes?) {
  const role = attributes === undefined ? undefined : await ordinaryRole(attributes);
  const { url } = await emptyDatabase('postgres', role);
  const databases = async () =>
    (
      await onServer(
        "select datname from pg_database where datname like 'furrow%' and datdba = current_user::regrole",
        url,
      )
    ).map((row) => row.datname);
  return { url, databases };
}

describe.each([
  ['pg', 'as the superuser', undefined],
  ['pg', 'as an ordinary role', 'createdb'],
  ['postgres.js', '', 'createdb'],
  ['pglite', '', undefined],
  ['better-sqlite3', '', undefined],
  ['libsql', '', undefined],
])('a test database on %s %s', (driver, _, attributes) => {
  const dialect = /sql/.test(driver) ? 'sqlite' : 'postgres';
  const schema = blog(KITS[dialect]);
  const { users, posts, tags } = schema;
  const execute = (db, text) => db[dialect === 'sqlite' ? 'run' : 'execute'](sql.raw(text));
  const audit =
    dialect === 'sqlite'
      ? ['create trigger audit after insert on users begin insert into tags (name) values (new.email); end']
      : [
          "create function audit() returns trigger language plpgsql as 'begin insert into tags (name) values (new.email); return new; end'",
          'create trigger audit after insert on users for each row execute function audit()',
        ];

  async function optionsFor() {
    const built = { times: 0 };
    const migrate = async (db) => {
      built.times++;
      for (const statement of [...ddl(db, schema), ...audit]) await execute(db, statement);
    };
    const seeders = { posts: defineSeeder({ factory: defineFactory(posts), count: 3 }) };
    const url = driver === 'pg' || driver === 'postgres.js' ? (await serverFor(attributes)).url : undefined;
    return { built, options: { schema, migrate, seeders, url, driver } };
  }
  const dump = async (db) => [
    await db.select().from(users),
    await db.select().from(posts),
    await db.select().from(tags),
  ];

  test('is a private copy of a template that is built once, and restore puts it back, ids included', async () => {
    const { built, options } = await optionsFor();
    const [a, b] = await Promise.all([open(options), open(options)]);
    const baseline = await dump(b.db);
    expect([built.times, baseline[1].length]).toEqual([1, 3]);
    const changes = [
      () => defineFactory(posts).createMany(a.db, 2),
      () => a.db.update(users).set({ name: 'changed' }),
      () => a.db.delete(posts).where(eq(posts.id, 1)),
    ];
    for (const change of changes) {
      await change();
      expect(await dump(b.db)).toEqual(baseline);
      await a.restore();
      expect(await dump(a.db)).toEqual(baseline);
    }
    expect((await defineFactory(users).create(a.db)).id).toBe(2);
    expect(await a.db.select().from(tags)).toHaveLength(2);
  });

  test('gives a test the same values and ids by its name, whatever ran before', async () => {
    const database = await open((await optionsFor()).options);
    const made = [];
    for (const [name, isolation] of [
      ['a', 'rollback'],
      ['b', 'rollback'],
      ['a', 'restore'],
      ['a', 'rollback'],
    ]) {
      const { db, end } = await database.begin(name, isolation);
      await failure(database.begin('concurrent'), 'INVALID_ARGUMENT');
      const { id, email } = await defineFactory(users).create(db);
      made.push(`${id} ${email}`);
      await end();
    }
    expect([made[2], made[3]]).toEqual([made[0], made[0]]);
    expect(made[1]).not.toBe(made[0]);
  });
});

describe.each(['postgres', 'sqlite'])('the template on %s', (dialect) => {
  async function optionsFor(statements = tablesSql(dialect)) {
    const folder = temporaryFolder();
    writeFiles(folder, migrationFiles(statements));
    const server = dialect === 'postgres' ? await serverFor('createdb') : {};
    const users = KITS[dialect].table('users', { id: KITS[dialect].id(), email: KITS[dialect].text().notNull() });
    return {
      folder,
      server,
      users,
      options: { schema: { users }, migrations: join(folder, 'drizzle'), url: server.url },
    };
  }

  test('is rebuilt when a migration, a seeder or its file changes', async () => {
    const { folder, users, options } = await optionsFor();
    const emails = async (seeders?) =>
      (await (await open({ ...options, seeders })).db.select().from(users)).map((user) => user.email);
    expect(await emails()).toEqual([]);
    writeFiles(folder, migrationFiles(tablesSql(dialect), ["insert into users (email) values ('migrated')"]));
    expect(await emails()).toEqual(['migrated']);

    const inserting = (email) => ({
      a: defineSeeder({ when: 'always', run: ({ db }) => db.update(users).set({ email }) }),
    });
    expect([await emails(inserting('a')), await emails(inserting('b'))]).toEqual([['a'], ['b']]);
    const fixture = { a: defineSeeder({ table: users, file: join(folder, 'users.csv'), key: ['id'] }) };
    for (const email of ['c', 'd']) {
      writeFiles(folder, { 'users.csv': `id,email\n1,${email}` });
      expect(await emails(fixture)).toEqual([email]);
    }
  });

  test('is never kept half-built', async () => {
    const { server, users, options } = await optionsFor();
    let fails = true;
    const seeders = {
      flaky: defineSeeder({
        tables: [users],
        async run({ db }) {
          await db.insert(users).values({ email: randomUUID() });
          if (fails) throw new Error('not yet');
        },
      }),
    };
    expect((await failure(createTestDatabase({ ...options, seeders }), 'SEEDER_FAILED')).message).toContain('not yet');
    expect((await server.databases?.()) ?? []).toEqual([]);
    fails = false;
    expect(await (await open({ ...options, seeders })).db.select().from(users)).toHaveLength(1);
    await failure(createTestDatabase((await optionsFor(['nonsense'])).options), 'MIGRATION_FAILED');
  });

  test('gives a url that other connections can use, and close deletes the copy', async () => {
    const { server, users, options } = await optionsFor();
    const database = await open(options);
    const other = await connect(dialect === 'postgres' ? 'pg' : 'better-sqlite3', database.url);
    await other.exec("insert into users (email) values ('committed')");
    await database.restore();
    expect(await other.count(users)).toBe(0);
    await database.close();
    if (dialect === 'sqlite') return expect(existsSync(database.url)).toBe(false);
    expect(await server.databases()).toEqual([expect.stringMatching(/^furrow_template_/)]);
    expect(await onServer('select from pg_class where oid >= 16384', server.url)).toEqual([]);
  });
});

describe('on a Postgres server', () => {
  const options = (url) => ({ schema: blog(KITS.postgres), migrate() {}, url });

  test("a database that only looks like furrow's is never dropped, nor one in use", async () => {
    const { url, databases } = await serverFor('createdb');
    await onServer('create database furrow_test_0123456789abcdef_01234567', url);
    const first = await open(options(url));
    await open(options(url));
    expect(await databases()).toEqual(
      expect.arrayContaining(['furrow_test_0123456789abcdef_01234567', new URL(first.url).pathname.slice(1)]),
    );
  });

  test('a role that may not create databases, and a server that is down, each give one clear error', async () => {
    expect(
      (await failure(createTestDatabase(options((await serverFor('')).url)), 'PERMISSION_DENIED')).message,
    ).toContain('CREATEDB');
    await failure(createTestDatabase(options(`postgres://127.0.0.1:${await freePort()}/app`)), 'CONNECTION_FAILED');
  });

  test('connect must use the client that it is given', async () => {
    const { url } = await serverFor('createdb');
    expect((await failure(createTestDatabase({ ...options(url), connect: () => drizzle(url) }))).message).toContain(
      'connect must use',
    );
  });
});
