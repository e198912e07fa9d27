import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect as connectSocket, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { eq, sql } from 'drizzle-orm';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, pgMaterializedView } from 'drizzle-orm/pg-core';
import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { createTestDatabase } from 'furrow/testing';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { cloneOnServer } from '../../src/database/postgres/clones.js';
import { everyType } from '../support/column-types.js';
import {
  connect,
  emptyDatabase,
  failure,
  onServer,
  ordinaryRole,
  serverUrl,
  temporaryFolder,
} from '../support/databases.js';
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

  test.each([
    ['has', ['first']],
    ['lacks', []],
  ])('restores the record of seeders that ran once, where the template %s one', async (_, inTemplate) => {
    const seeder = defineSeeder({ factory: defineFactory(tags), count: 1, when: 'once' });
    const { options } = await optionsFor();
    const database = await open({ ...options, seeders: Object.fromEntries(inTemplate.map((name) => [name, seeder])) });
    for (const isolation of ['rollback', 'restore', 'restore']) {
      const { db, end } = await database.begin('once', isolation);
      const { seeders } = await runSeeders(db, { first: seeder, second: seeder });
      await end();
      expect(seeders.filter(({ status }) => status === 'skipped').map(({ name }) => name)).toEqual(inTemplate);
    }
  });

  test.runIf(dialect === 'sqlite')('is restored once a call that the test did not await has ended', async () => {
    const database = await open((await optionsFor()).options);
    const baseline = await dump(database.db);
    const { db, end } = await database.begin('late', 'restore');
    const slow = defineFactory(users).beforeCreate(() => sleep(50));
    await Promise.all([slow.create(db), end()]);
    expect(await dump(database.db)).toEqual(baseline);
  });

  test.runIf(dialect === 'postgres')('has fresh materialised views after seeding and after a restore', async () => {
    const { options } = await optionsFor();
    const report = pgMaterializedView('report', { id: integer() }).existing();
    const migrate = async (db) => {
      await options.migrate(db);
      await execute(db, 'create materialized view report as select id from posts');
    };
    const { db, restore } = await open({ ...options, migrate, schema: { ...schema, report } });
    expect(await db.select().from(report)).toHaveLength(3);
    await db.delete(posts);
    await db.refreshMaterializedView(report);
    await restore();
    expect(await db.select().from(report)).toHaveLength(3);
  });

  test('is restored after a restore that failed', async () => {
    const database = await open((await optionsFor()).options);
    const baseline = await dump(database.db);
    await database.db.update(users).set({ name: 'changed' });
    if (driver === 'better-sqlite3') {
      // It restores the whole file, which only a lock can prevent.
      const reader = await connect(driver, database.url);
      await reader.exec('begin', 'select * from users');
      await failure(database.restore(), 'LOCK_TIMEOUT');
      await reader.exec('commit');
    } else {
      await execute(database.db, 'alter table tags rename to labels');
      await failure(database.restore());
      await execute(database.db, 'alter table labels rename to tags');
    }
    await database.restore();
    expect(await dump(database.db)).toEqual(baseline);
    expect((await defineFactory(users).create(database.db)).id).toBe(2);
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

/** A pooler in front of the server that leads every connection to the database of `url`, while `isMapping` says so. */
async function poolerFor(url, isMapping = () => true) {
  const { hostname, port, pathname } = new URL(url);
  const pooler = createServer((client) => {
    const server = connectSocket(Number(port), hostname);
    for (const socket of [client, server])
      socket.on('error', () => {}).on('close', () => [client, server].forEach((side) => side.end()));
    client.once('data', (startup) => {
      const parameters = startup.toString('latin1', 4);
      const mapped = isMapping()
        ? parameters.replace(/\0database\0[^\0]*/, `\0database\0${pathname.slice(1)}`)
        : parameters;
      const packet = Buffer.from(`size${mapped}`, 'latin1');
      packet.writeInt32BE(packet.length);
      server.write(packet);
      client.pipe(server).pipe(client);
    });
  }).listen(0, '127.0.0.1');
  await once(pooler, 'listening');
  onTestFinished(() => void pooler.close());
  return Object.assign(new URL(url), { host: `127.0.0.1:${pooler.address().port}` }).href;
}

describe.each(['pg', 'postgres.js'])('on a Postgres server, through %s', (driver) => {
  const users = KITS.postgres.table('users', { id: KITS.postgres.id() });
  const TABLE = 'create table if not exists users (id serial primary key)';
  const optionsFor = (url, statements = [TABLE]) => ({
    schema: { users },
    driver,
    url,
    async migrate(db) {
      for (const statement of statements) await db.execute(sql.raw(statement));
    },
  });
  const idsAt = async (url) => (await onServer('select id from users order by id', url)).map(({ id }) => id);

  /** An application's database with one row. */
  async function real() {
    const server = await serverFor('createdb');
    await onServer(`${TABLE}; insert into users values (7)`, server.url);
    onTestFinished(() => void vi.unstubAllEnvs());
    return { ...server, name: new URL(server.url).pathname.slice(1) };
  }

  test.each(['dbname', 'database', 'db%6Eame'])('?%s= and PGDATABASE lead no client past the copy', async (key) => {
    const { url, name } = await real();
    vi.stubEnv('PGDATABASE', name);
    const database = await open(optionsFor(`${url}?${key}=${name}&application_name=my%20app`));
    expect(database.url).toMatch(/\/furrow_test_\w+\?application_name=my%20app$/);
    await database.db.insert(users).values({});
    for (const other of ['pg', 'postgres.js'])
      expect(await (await connect(other, database.url)).rows(users)).toEqual([{ id: 1 }]);
    await database.restore();
    expect([await idsAt(database.url), await idsAt(url)]).toEqual([[], [7]]);
  });

  test('credentials without a port or a user reach the copy on the server that the PG* variables name', async () => {
    const { hostname, port, username, password, pathname } = new URL((await real()).url);
    vi.stubEnv('PGPORT', port);
    vi.stubEnv('PGUSER', username);
    const server = { host: hostname, password, database: pathname.slice(1) };
    const copy = await cloneOnServer([driver], server, { key: 'empty', async build() {} });
    onTestFinished(copy.drop);
    expect(await onServer('select current_database() as name', copy.url)).toEqual([
      { name: expect.stringMatching(/^furrow_test_/) },
    ]);
  });

  test('a pooler that maps every name to one database is refused, with or without a template', async () => {
    const { url, name, databases } = await real();
    const options = { ...optionsFor(url, [TABLE, 'delete from users']), cacheKey: 'same' };
    const pooled = { ...options, url: await poolerFor(url) };
    expect((await failure(createTestDatabase(pooled), 'INVALID_CONFIG')).message).toContain(`reached "${name}"`);
    expect(await databases()).toEqual([]);
    await (await open(options)).close();
    await failure(createTestDatabase(pooled), 'INVALID_CONFIG');
    expect(await idsAt(url)).toEqual([7]);
  });

  const endSessions = (url) =>
    onServer(
      `select pg_terminate_backend(pid, 5000) from pg_stat_activity
        where datname = current_database() and usename = current_user and pid <> pg_backend_pid()`,
      url,
    );

  test('a restore that has to connect again proves again that it has reached the copy', async () => {
    const { url } = await real();
    let isMapping = false;
    const database = await open(optionsFor(await poolerFor(url, () => isMapping)));
    await endSessions(database.url);
    isMapping = true;
    await failure(database.restore(), 'INVALID_CONFIG');
    expect(await idsAt(url)).toEqual([7]);
  });

  test('a restore that lost its connection still has every value of the baseline', async () => {
    const things = KITS.postgres.table('things', everyType('postgres'));
    const database = await open({
      ...optionsFor((await serverFor('createdb')).url),
      async migrate(db) {
        for (const statement of ddl(db, { things })) await db.execute(sql.raw(statement));
        await defineFactory(things).createMany(db, 20);
      },
    });
    const stored = () => onServer('select things::text from things order by 1', database.url);
    const baseline = await stored();
    await onServer('delete from things', database.url);
    await endSessions(database.url);
    await Promise.all([database.restore(), database.restore()]);
    expect([baseline.length, await stored()]).toEqual([20, baseline]);
  });

  const SECURED = [
    TABLE,
    'insert into users values (1), (2)',
    'alter table users enable row level security, force row level security',
    'create policy odd on users using (id % 2 = 1) with check (true)',
  ];

  test('restore puts back rows that forced row-level security hides from their owner', async () => {
    const database = await open(optionsFor((await serverFor('createdb')).url, SECURED));
    const asSuperuser = Object.assign(new URL(serverUrl), { pathname: new URL(database.url).pathname }).href;
    for (const change of ['insert into users values (4)', 'delete from users where id = 2', 'truncate users']) {
      await onServer(change, asSuperuser);
      await database.restore();
      expect([await idsAt(asSuperuser), await idsAt(database.url)]).toEqual([[1, 2], [1]]);
    }
  });

  test('restore refuses a table whose hidden rows the role cannot reach, and a rollback still works', async () => {
    const owner = await ordinaryRole();
    const { url } = await serverFor(`createdb noinherit in role ${owner.username}`);
    const statements = [
      `grant create on schema public to ${owner.username}`,
      `do $$ begin set local role ${owner.username}; create table secrets (id integer);
        alter table secrets enable row level security; grant all on secrets to public; end $$`,
    ];
    const database = await open(optionsFor(url, statements));
    await (await database.begin()).end();
    expect((await failure(database.restore(), 'PERMISSION_DENIED')).message).toContain('public.secrets');
  });
});

test('on PGlite, restore is not misled by the role or the failed transaction that a test left', async () => {
  const users = KITS.postgres.table('users', { id: KITS.postgres.id() });
  const setUp = `create table users (id serial); create role visitor; grant all on users to visitor;
    alter table users enable row level security; create policy blind on users for insert with check (true)`;
  const { db, restore } = await open({ schema: { users }, driver: 'pglite', migrate: (db) => db.$client.exec(setUp) });
  await db.$client.exec('set role visitor; insert into users values (1)');
  await expect(db.$client.exec('begin; select 1 / 0')).rejects.toThrow();
  await restore();
  await db.$client.exec('set role postgres');
  expect(await db.select().from(users)).toEqual([]);
});
