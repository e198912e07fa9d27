import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { loadMigrator, openClient } from '../../src/database/connection/drivers.js';
import { applyMigrations } from '../../src/database/migration.js';
import { importByName } from '../../src/support/imports.js';
import { connect, failure, isDrizzle1, onEachDatabase, onServer, temporaryFolder } from '../support/databases.js';
import { writeFiles } from '../support/projects.js';
import { migrationFiles } from '../support/sample-project.js';

const DRIZZLE_DRIVERS = { pg: 'node-postgres', 'postgres.js': 'postgres-js' };

/** The configuration of a folder with these migrations, laid out for the Drizzle version under test. */
function folderOf(...migrations) {
  const folder = temporaryFolder();
  const files = migrationFiles(...migrations);
  const inFolders = migrations.map((_, i) => [
    `drizzle/2026010100000${i}_step/migration.sql`,
    files[`drizzle/000${i}_step.sql`],
  ]);
  writeFiles(folder, isDrizzle1 ? Object.fromEntries(inFolders) : files);
  return { migrationsFolder: join(folder, 'drizzle') };
}

/** `open`, with `migrate(...migrations)` on the same client, and `values` for a query's rows as lists. */
const migrating = (open, driver) => async () => {
  const database = await open();
  const { drizzle } = await importByName(`drizzle-orm/${DRIZZLE_DRIVERS[driver] ?? driver}`);
  const client = { driver, native: database.client, drizzle: () => drizzle({ client: database.client }) };
  return {
    ...database,
    migrate: (...migrations) => applyMigrations(client, folderOf(...migrations)),
    migrateByDrizzle: async (...migrations) =>
      (await loadMigrator(driver)).migrate(client.drizzle(), folderOf(...migrations)),
    values: async (text) => (await database.query(text)).map((row) => Object.values(row)),
  };
};

async function migrateTogether(driver, url, config) {
  const clients = await Promise.all([1, 2, 3].map(() => openClient([driver], { url }, { connections: 2 })));
  for (const client of clients) onTestFinished(client.close);
  await Promise.all(clients.map((client) => applyMigrations(client, config)));
}

onEachDatabase(({ open: openEmpty, driver }) => {
  const open = migrating(openEmpty, driver);
  const TABLES = [
    'create table users (id integer primary key)',
    'create table posts (id integer primary key, author integer references users on delete cascade)',
    'insert into users values (1), (2)',
    'insert into posts values (1, 1), (2, 2)',
  ];
  const rebuild = (where = '') => [
    'PRAGMA foreign_keys=OFF',
    'create table fresh (id integer primary key, name text)',
    `insert into fresh (id) select id from users ${where}`,
    'drop table users',
    'alter table fresh rename to users',
    'PRAGMA foreign_keys=ON',
  ];
  const STATE = `select sql from sqlite_master union all select count(*) from __drizzle_migrations
    union all select id from users union all select id from posts union all select * from pragma_foreign_keys`;

  test('migrations are applied once, and Drizzle takes them for its own', async () => {
    const { migrate, migrateByDrizzle, values } = await open();
    await migrateByDrizzle(TABLES);
    for (const run of [migrate, migrate, migrateByDrizzle]) await run(TABLES, ['insert into users values (null)']);
    expect(await values('select id from users')).toEqual([[1], [2], [3]]);
  });

  test('connections that start together apply each migration once', async () => {
    const { url, values } = await open();
    await migrateTogether(driver, url, folderOf(TABLES, rebuild()));
    expect(await values('select count(*) from __drizzle_migrations')).toEqual([[2]]);
  });

  test.runIf(isDrizzle1)('the migrations table of Drizzle 0.45 is upgraded', async () => {
    const { migrate, exec, values } = await open();
    await exec(
      ...TABLES,
      'create table __drizzle_migrations (id serial primary key, hash text not null, created_at numeric)',
      `insert into __drizzle_migrations values (null, 'hash', ${Date.UTC(2026, 0)})`,
    );
    await migrate(TABLES, rebuild());
    expect(await values('select count(name) from __drizzle_migrations')).toEqual([[2]]);
  });

  test.each([
    ['COMMIT', 'BEGIN'],
    ['-- leave\ncommit transaction', '/* back; */ Begin Immediate Transaction'],
    ['END', 'BEGIN EXCLUSIVE'],
  ])('a migration may say %j and %j, and is still applied whole or not at all', async (commit, begin) => {
    const { migrate, values } = await open();
    await migrate(TABLES);
    const before = await values(STATE);
    const [off, ...steps] = rebuild();
    const migration = ['insert into users values (3)', commit, off, begin, ...steps, commit, 'VACUUM', begin];
    const { message } = await failure(migrate(TABLES, migration, ['delete from missing']), 'MIGRATION_FAILED');
    expect(message).toMatch(/^A migration failed: .*no such table: missing$/);
    expect(await values(STATE)).toEqual(before);
    await migrate(TABLES, migration);
    expect(await values('select count(name), count(*), (select count(*) from posts) from users')).toEqual([[0, 3, 2]]);
  });

  test("a migration's ROLLBACK undoes what it did since its BEGIN", async () => {
    const { migrate, values } = await open();
    const insert = (id) => `insert into users values (${id})`;
    const savepoint = ['savepoint a', insert(6), 'rollback to a'];
    await migrate(TABLES, ['commit', insert(3), 'begin', insert(4), 'rollback', 'begin', insert(5), ...savepoint]);
    expect(await values('select id from users')).toEqual([[1], [2], [3], [5]]);
  });

  test('what needs no transaction takes effect, and pragmas that weaken checks do not outlast the migration', async () => {
    const { migrate, values } = await open();
    const pragmas = ['auto_vacuum = full', 'foreign_keys = 0', 'ignore_check_constraints = on'];
    const outside = [...pragmas.map((text) => `pragma ${text}`), 'vacuum', 'pragma main.journal_mode = WAL'];
    await migrate(TABLES, ['pragma user_version = 7', 'commit', ...outside, 'begin']);
    const names = ['user_version', 'auto_vacuum', 'journal_mode', 'foreign_keys', 'ignore_check_constraints'];
    expect(await values(`select * from ${names.map((name) => `pragma_${name}`)}`)).toEqual([[7, 1, 'wal', 1, 0]]);
  });

  test('every statement between two breakpoints is applied', async () => {
    const { migrate, values } = await open();
    await migrate([
      `create table "a;" (x text); -- it's; a comment
      create trigger copy after insert on [a;] when new.x <> 'end' begin
        select case when 1 then 1 end; insert into \`a;\` values ('end'); end;
      insert into "a;" values ('it''s; --here')`,
      '-- nothing',
    ]);
    expect(await values('select x from "a;"')).toEqual([["it's; --here"], ['end']]);
  });

  test.each([
    ['a rebuild that loses a parent', rebuild('where id = 1')],
    ['a row that points nowhere', ['insert into posts values (3, 9)']],
    ['a delete with the keys off', ['commit', 'pragma foreign_keys = off', 'delete from users where id = 1', 'begin']],
  ])('%s is refused, and changes nothing', async (_, migration) => {
    const { migrate, values } = await open();
    await migrate(TABLES);
    const before = await values(STATE);
    const { message } = await failure(migrate(TABLES, migration), 'MIGRATION_FAILED');
    expect(message).toContain('1 row of "posts" pointing at no row of "users"');
    expect(await values(STATE)).toEqual(before);
  });

  test('orphans that were there before, and a key that cannot be checked, stop no migration', async () => {
    const { migrate, exec, values } = await open();
    await migrate(TABLES);
    await exec('pragma foreign_keys = off', 'insert into posts values (3, 9)', 'pragma foreign_keys = on');
    const changes = ['alter table posts rename to articles', 'create table odd (name text references users (name))'];
    await migrate(TABLES, rebuild(), changes);
    expect(await values('select count(*) from articles')).toEqual([[3]]);
  });

  describe.runIf(driver === 'libsql')('with the keys off, as Drizzle has them', () => {
    test('a parent can be deleted and put back, but not only deleted', async () => {
      const { migrate, values } = await open();
      await failure(migrate(TABLES, ['delete from users']), 'MIGRATION_FAILED');
      await migrate(TABLES, ['delete from users', TABLES[2]]);
      expect(await values('select count(*) from posts')).toEqual([[2]]);
    });
  });

  describe.runIf(driver === 'better-sqlite3')('with the keys on, as Drizzle has them', () => {
    test('ON DELETE and ON UPDATE do what they do under Drizzle, even after a rebuild', async () => {
      const more = [
        `create table notes (id integer primary key, post integer references POSTS on delete cascade on update cascade,
          parent integer references notes on delete cascade, editor integer default 2 references users on delete set default)`,
        'create table pairs (a, b, primary key (b, a))',
        'create table links (id, x, y, foreign key (y, x) references pairs on delete set null on update cascade)',
        'insert into notes values (1, 1, null, 2), (2, 2, 1, 2), (3, 2, 2, 2), (4, 2, 3, 2), (5, 2, null, 1)',
        'insert into pairs values (1, 2), (2, 1)',
        'insert into links values (1, 1, 2), (2, 2, 1)',
      ];
      const changes = [
        'delete from users where id = 1',
        'update posts set id = 7',
        'delete from pairs where a = 1',
        'update pairs set b = 5',
      ];
      const [ours, drizzles] = [await open(), await open()];
      await ours.migrate(TABLES, more, rebuild().slice(0, -1), changes);
      await drizzles.migrateByDrizzle(TABLES, more, changes);
      for (const query of ['posts', 'notes', 'links', 'sqlite_temp_master'].map((table) => `select * from ${table}`))
        expect(await ours.values(query)).toEqual(await drizzles.values(query));
      expect(await ours.values('select * from notes')).toEqual([[5, 7, null, 2]]);
    });

    test('VACUUM INTO copies the database as it is at that point', async () => {
      const { migrate } = await open();
      const backup = join(temporaryFolder(), 'backup.db');
      await migrate(TABLES, ['commit', `vacuum into '${backup}'`, 'begin', 'drop table posts']);
      expect(await (await connect(driver, backup)).query('select id from posts')).toHaveLength(2);
    });
  });
}, 'sqlite');

onEachDatabase(({ open: openEmpty, driver }) => {
  const open = migrating(openEmpty, driver);

  test("a migration's settings do not reach the seeders", async () => {
    const { migrate, values } = await open();
    const SETTINGS = "select current_setting('search_path') as a, current_setting('session_replication_role') as b";
    const before = await values(SETTINGS);
    await migrate([
      "select pg_catalog.set_config('search_path', '', false)",
      'set session_replication_role = replica',
      'create table public.users (id integer)',
    ]);
    for (const after of await Promise.all([1, 2, 3].map(() => values(SETTINGS)))) expect(after).toEqual(before);
    expect(await values('select id from users')).toEqual([]);
  });

  test.skipIf(driver === 'pglite')('a migration that commits is applied if Drizzle applies it', async () => {
    const migration = ["create type mood as enum ('a')", "alter type mood add value 'b'", 'commit', "select 'b'::mood"];
    const succeeds = (work) =>
      work.then(
        () => true,
        () => false,
      );
    const expected = await succeeds((await open()).migrateByDrizzle(migration));
    expect(await succeeds((await open()).migrate(migration))).toBe(expected);
  });

  test.runIf(driver === 'pg')('an index is built concurrently while other connections wait their turn', async () => {
    const { url, name, values } = await open();
    await onServer(`alter database ${name} set default_transaction_isolation = 'repeatable read'`);
    const steps = ['create table users (id integer)', 'commit', 'create index concurrently on users (id)', 'begin'];
    await migrateTogether(driver, url, folderOf(steps));
    expect(await values("select indisvalid from pg_index where indrelid = 'users'::regclass")).toEqual([[true]]);
  });

  test.skipIf(driver === 'pglite')('a slow migration keeps its lock where idle transactions are ended', async () => {
    const { url, name, values } = await open();
    await onServer(`alter database ${name} set idle_in_transaction_session_timeout = 1000`);
    await migrateTogether(driver, url, folderOf(['create table users (id integer)', 'select pg_sleep(1.2)']));
    expect(await values('select count(*)::int from drizzle.__drizzle_migrations')).toEqual([[1]]);
  });
}, 'postgres');
