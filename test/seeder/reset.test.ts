import * as pg from 'drizzle-orm/pg-core';
import { defineFactory, defineSeeder, fill, reset, runSeeders } from 'furrow';
import { describe, expect, test } from 'vitest';
import { Database } from '../../src/database/database.js';
import { readSchema } from '../../src/schema/registry.js';
import { performReset, planReset } from '../../src/seeder/reset.js';
import { connect, failure, onEachDatabase, ordinaryRole } from '../support/databases.js';
import { blog, optionalRef, ref } from '../support/kit.js';

onEachDatabase(({ kit, open, driver, dialect }) => {
  const schema = blog(kit);
  const { users, posts, tags } = schema;
  const seeders = { users: defineSeeder({ factory: defineFactory(users), count: 2 }) };

  async function filled(tables = schema) {
    const database = await open(tables, driver === 'pg' ? { owner: await ordinaryRole() } : {});
    await fill(database.db, tables, { count: 5 });
    return { ...database, confirm: database.name };
  }

  describe('reset', () => {
    test('empties the tables, restarts their ids and seeds again', async () => {
      const { db, rows, count, confirm } = await filled();
      const report = await reset(db, schema, { confirm, seeders });
      expect(report.deleted).toEqual({ users: 5, posts: 5, comments: 5, tags: 5, post_tags: 5 });
      expect((await rows(users)).map((user) => user.id)).toEqual([1, 2]);
      expect([await count(posts), (await defineFactory(tags).create(db)).id]).toEqual([0, 1]);
    });

    test('leaves the old data whole, and its sequences fitting, when a seeder fails', async () => {
      const { db, rows, confirm } = await filled();
      const before = await rows(users);
      const zBroken = defineSeeder({ tables: [tags], run: () => Promise.reject(new Error('no')) });
      await failure(reset(db, schema, { confirm, seeders: { ...seeders, zBroken } }), 'SEEDER_FAILED');
      expect(await rows(users)).toEqual(before);
      expect(await db.insert(users).values({ name: 'a', email: 'a' }).returning()).toMatchObject([{ id: 6 }]);
    });

    test('skips the seeders of a table that is filtered out, or left', async () => {
      const { db, rows, exec, confirm } = await filled({ users, tags });
      await exec('create view shown as select id, name from tags');
      const shown = kit.table('shown', { id: kit.integer(), name: kit.text() });
      const before = await rows(tags);
      const overwrite = (table) => defineSeeder({ table, rows: [{ id: 1, name: 'seeded' }], key: ['id'] });
      const database = Database.of(db);
      const tables = readSchema({ users, tags, shown }, database.registry);
      const plan = planReset(tables, { manages: ({ name }) => name !== 'tags' });
      const options = { confirm, seeders: { a: overwrite(tags), b: overwrite(shown) } };
      expect((await performReset(database, tables, plan, options)).seeders.map(({ reason }) => reason)).toEqual([
        '"tags" is left out by the filters',
        '"shown" is left as it is, since it is a view',
      ]);
      expect(await rows(tags)).toEqual(before);
    });

    test('never touches a kept table, the migrations table or a table outside the schema', async () => {
      const migrations = kit.table('__drizzle_migrations', { id: kit.id() });
      const outside = kit.table('outside', { id: kit.id() });
      const { db, rows, count, confirm } = await filled({ ...schema, migrations, outside });
      const kept = await rows(tags);
      const upsert = defineSeeder({ table: tags, rows: [{ name: 'new' }], key: ['name'] });
      const report = await reset(db, { ...schema, migrations }, { confirm, keep: ['tags'], seeders: { upsert } });
      expect(report.seeders).toMatchObject([{ status: 'skipped', reason: '"tags" is kept' }]);
      expect([await rows(tags), await count(migrations), await count(outside), await count(users)]).toEqual([
        kept,
        5,
        5,
        0,
      ]);
      expect((await defineFactory(tags).create(db)).id).toBe(6);
    });

    test.each(['cascade', 'set null', 'no action'])(
      'refuses if a row that stays points at one that goes, on delete %s',
      async (onDelete) => {
        const audit = kit.table('audit', { userId: kit.integer().references(() => users.id, { onDelete }) });
        const { db, count, exec, confirm } = await filled({ ...schema, audit });
        for (const [tables, keep] of [
          [schema, []],
          [{ ...schema, audit }, [audit]],
        ]) {
          expect((await failure(reset(db, tables, { confirm, keep }), 'RESET_BLOCKED')).message).toMatch(
            /"audit" point at "users"/,
          );
        }
        expect(await count(users)).toBe(5);
        await exec('update audit set "userId" = null');
        await reset(db, schema, { confirm, seeders });
        expect([await count(audit), await count(users), (await defineFactory(users).create(db)).id]).toEqual([5, 2, 3]);
      },
    );

    test('empties tables that point at each other', async () => {
      const albums = kit.table('albums', { id: kit.id(), coverId: optionalRef(kit, () => photos) });
      const photos = kit.table('photos', { id: kit.id(), albumId: ref(kit, () => albums, { onDelete: 'restrict' }) });
      const { db, exec, count, confirm } = await filled({ albums, photos });
      await exec('create table outside (id integer references photos (id))');
      await reset(db, { albums, photos }, { confirm });
      expect([await count(albums), await count(photos)]).toEqual([0, 0]);
    });

    test('in a dry run reports, and changes nothing', async () => {
      const { db, count } = await filled();
      const report = await reset(db, schema, { seeders, dryRun: true });
      expect(report).toMatchObject({ deleted: { users: 5 }, seeders: [{ name: 'users', status: 'ran' }] });
      expect(await count(users)).toBe(5);
    });
  });

  describe('the guards', () => {
    test("ask for the database's name, unless it is in memory", async () => {
      const { db, count, name } = await filled();
      for (const confirm of name ? [undefined, 'other', ''] : []) {
        expect((await failure(reset(db, schema, { confirm }), 'CONFIRMATION_REQUIRED')).message).toContain(
          `confirm: '${name}'`,
        );
      }
      expect(await count(users)).toBe(5);
      const inMemory = dialect === 'sqlite' ? await connect(driver, ':memory:') : undefined;
      await inMemory?.create(schema);
      expect((await reset(inMemory?.db ?? db, schema, { confirm: inMemory ? undefined : name })).seeders).toEqual([]);
    });

    test('refuse production, an unknown name in keep, and one table for a schema', async () => {
      const { db, count, confirm } = await filled();
      await failure(reset(db, schema, { confirm, env: 'production' }), 'PRODUCTION');
      expect((await failure(reset(db, schema, { confirm, keep: ['user'] }), 'UNKNOWN_TABLE')).message).toContain(
        '"users"',
      );
      await failure(reset(db, users, { confirm }), 'INVALID_ARGUMENT');
      expect(await count(users)).toBe(5);
    });

    test('refuse a protected database, on which seeders run as in production', async () => {
      const { db, count, confirm } = await filled();
      await Database.of(db).setProtected(true);
      await failure(reset(db, schema, { confirm, env: 'staging' }), 'PROTECTED');
      await failure(fill(db, schema), 'PROTECTED');
      expect((await runSeeders(db, seeders, { force: true })).seeders[0].reason).toContain('protected');
      expect(await count(users)).toBe(5);
      await Database.of(db).setProtected(false);
      await reset(db, schema, { confirm });
      expect(await count(users)).toBe(0);
    });
  });

  if (driver === 'pglite') return;

  test('waits a bounded time for another connection, names it, and does not end it', async () => {
    const { db, url, count, confirm } = await filled();
    // Two builds of SQLite in one process do not see each other's locks, so there the driver is the same.
    const { client } = await connect(dialect === 'sqlite' ? driver : 'pg', url);
    let commit;
    if (driver === 'libsql') {
      const transaction = await client.transaction('write');
      commit = () => transaction.commit();
    } else if (driver === 'better-sqlite3') {
      client.exec('begin immediate');
      commit = () => client.exec('commit');
    } else {
      const connection = await client.connect();
      await connection.query("set application_name = 'shop'; begin; select from posts");
      commit = () => connection.query('commit').finally(() => connection.release());
    }
    const { message } = await failure(reset(db, schema, { confirm, lockTimeout: 200 }), 'LOCK_TIMEOUT');
    expect(message).toMatch(
      dialect === 'sqlite' ? /another connection/ : /process \d+.*"shop", idle in transaction, on "posts"/,
    );
    await commit();
    expect(await count(users)).toBe(5);
  });
});

onEachDatabase(({ open }) => {
  test('a partitioned table is emptied, and a table that inherits from another is not', async () => {
    const [parted, base] = ['parted', 'base'].map((name) => pg.pgTable(name, { id: pg.serial() }));
    const { db, exec, query, name } = await open({ base });
    await exec(
      'create table parted (id serial) partition by range (id)',
      'create table part partition of parted default',
      'create table heir () inherits (base)',
      'insert into heir default values',
    );
    await fill(db, { parted }, { count: 200 });
    await reset(db, { parted, base }, { confirm: name });
    expect(await query('select id from parted union all select id from heir')).toEqual([{ id: 1 }]);
    expect([(await defineFactory(parted).create(db)).id, (await defineFactory(base).create(db)).id]).toEqual([1, 2]);
  });
}, 'postgres');
