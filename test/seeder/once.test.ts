import { sql } from 'drizzle-orm';
import { pgSchema } from 'drizzle-orm/pg-core';
import { defineFactory, defineRow, defineSeeder, explain, fill, introspect, reset, runSeeders } from 'furrow';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect, failure, onEachDatabase, ordinaryRole, temporaryFolder } from '../support/databases.js';
import { blog } from '../support/kit.js';

/** Stored format 2, as databases hold it. Never edit this: add to it. */
const FORMAT_2 = {
  postgres: {
    table: '_furrow.seeders',
    statements: [
      'create schema _furrow',
      `create table _furrow.seeders (name text not null primary key, tables text not null default '[]',
        ran_at text not null default (to_char(now() at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS"Z"')))`,
      `insert into _furrow.seeders values ('staff', '["users"]', '2025-01-31T09:30:00Z')`,
    ],
  },
  sqlite: {
    table: '_litestream_furrow_seeders',
    statements: [
      `create table _litestream_furrow_seeders (name text not null primary key, tables text not null default '[]',
        ran_at text not null default (strftime('%Y-%m-%dT%H:%M:%SZ', 'now')))`,
      `insert into _litestream_furrow_seeders values ('staff', '["users"]', '2025-01-31T09:30:00Z')`,
    ],
  },
};

const ran = (report) => report.seeders.filter(({ status }) => status === 'ran').map(({ name }) => name);

onEachDatabase(({ kit, open, dialect, driver }) => {
  const schema = blog(kit);
  const { users, posts, tags } = schema;
  const RECORD = FORMAT_2[dialect].table;
  const once = (options) => defineSeeder({ ...options, when: 'once' });
  const staff = once({ factory: defineFactory(users), count: 2 });
  const news = once({ factory: defineFactory(posts), count: 3 });
  const labels = once({ factory: defineFactory(tags), count: 4 });
  const recorded = async ({ query }) => (await query(`select name from ${RECORD} order by 1`)).map(({ name }) => name);
  const hasRecord = async ({ query }) => {
    const [names, column] = dialect === 'postgres' ? ['pg_namespace', 'nspname'] : ['sqlite_master', 'name'];
    return (await query(`select 1 as one from ${names} where ${column} like '%furrow%'`)).length > 0;
  };

  describe('a seeder that runs once', () => {
    const csv = () => {
      const file = join(temporaryFolder(), 'tags.csv');
      writeFileSync(file, 'name\nnews\n');
      return file;
    };
    test.each([
      ['a factory', () => ({ factory: defineFactory(tags), count: 1 })],
      ['rows', () => ({ table: tags, rows: [{ name: 'news' }] })],
      ['rows with a key', () => ({ table: tags, rows: [{ name: 'news' }], key: ['name'] })],
      ['known rows', () => ({ rows: [defineRow(defineFactory(tags), { name: 'news' })] })],
      ['a file', () => ({ table: tags, file: csv() })],
      ['a function', () => ({ run: ({ db }) => db.insert(tags).values({ name: 'news' }) })],
    ])('runs %s though the table has rows, and not again though it has none', async (_, options) => {
      const { db, exec, count } = await open(schema);
      const seeders = { "it's/ours": once(options()) };
      await exec(`insert into tags (name) values ('theirs')`);
      await runSeeders(db, seeders);
      expect(await count(tags)).toBe(2);
      await exec('delete from tags');
      expect((await runSeeders(db, seeders)).seeders).toMatchObject([
        { status: 'skipped', reason: expect.stringMatching(/ran at \d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ; --force/) },
      ]);
      expect(await count(tags)).toBe(0);
    });

    test('is repeated by force, which with only spares the seeders that it needs', async () => {
      const { db, count } = await open(schema);
      await runSeeders(db, { staff, news }, { force: true });
      expect(ran(await runSeeders(db, { staff, news }, { force: true, only: ['news'] }))).toEqual(['news']);
      expect(ran(await runSeeders(db, { staff, news }))).toEqual([]);
      expect([await count(users), await count(posts)]).toEqual([2, 6]);
    });

    test('runs again under another name, and is refused without one', async () => {
      const { db } = await open(schema);
      await runSeeders(db, { staff });
      expect(ran(await runSeeders(db, { team: staff }))).toEqual(['team']);
      expect((await failure(runSeeders(db, [staff]), 'INVALID_ARGUMENT')).message).toContain('by its name');
    });

    test('leaves no table after a dry run, a failed run, or one in which it may not run', async () => {
      const database = await open(schema);
      const { db, name } = database;
      const broken = defineSeeder({ when: 'always', after: ['staff'], run: () => Promise.reject(new Error('no')) });
      expect(ran(await runSeeders(db, { staff }, { dryRun: true }))).toEqual(['staff']);
      await reset(db, schema, { confirm: name, seeders: { staff }, dryRun: true });
      await failure(runSeeders(db, { staff, broken }), 'SEEDER_FAILED');
      await runSeeders(db, { staff }, { env: 'production' });
      expect(await hasRecord(database)).toBe(false);
      expect(ran(await runSeeders(db, { staff }))).toEqual(['staff']);
      expect(await hasRecord(database)).toBe(true);
    });

    test.skipIf(driver === 'pglite')('runs once when several connections start together', async () => {
      const { url, count } = await open(schema);
      const others = await Promise.all([1, 2, 3].map(() => connect(driver, url)));
      const reports = await Promise.all(others.map(({ db }) => runSeeders(db, { staff })));
      expect([reports.flatMap(ran), await count(users)]).toEqual([['staff'], 2]);
    });
  });

  test('other seeders, and their reset, neither make the table nor send a query for it', async () => {
    const database = await open(schema);
    const { db, name, statements } = database;
    const seeders = { users: defineSeeder({ factory: defineFactory(users), count: 2 }) };
    await runSeeders(db, seeders);
    await reset(db, schema, { confirm: name, seeders });
    const looksForTheTable = /^select (count\(\*\)|1) as schemas/;
    const wereSent = () => [looksForTheTable, /seeders"/].map((form) => statements.some((text) => form.test(text)));
    expect([wereSent(), await hasRecord(database)]).toEqual([[false, false], false]);
    await runSeeders(db, { staff });
    expect([wereSent(), await hasRecord(database)]).toEqual([[true, true], true]);
  });

  describe('a reset', () => {
    const seeders = { staff, news, labels };
    async function seeded(all = seeders) {
      const database = await open(schema);
      await runSeeders(database.db, all);
      const again = (options, tables = schema) => reset(database.db, tables, { confirm: database.name, ...options });
      return { ...database, again };
    }

    test('clears the records of seeders that it does not run, too', async () => {
      const database = await seeded();
      await database.again({ seeders, only: ['labels'] });
      expect(await recorded(database)).toEqual(['labels']);
      await database.again({});
      expect(await recorded(database)).toEqual([]);
    });

    test('foresees that in a dry run, and changes no record then or when it fails', async () => {
      const database = await seeded();
      expect(ran(await database.again({ seeders, dryRun: true }))).toEqual(['labels', 'staff', 'news']);
      const broken = once({ run: () => Promise.reject(new Error('no')) });
      await failure(database.again({ seeders: { broken } }), 'SEEDER_FAILED');
      expect(await recorded(database)).toEqual(['labels', 'news', 'staff']);
    });

    test('keeps the record of a table that is kept, or outside the schema', async () => {
      const database = await seeded();
      expect(ran(await database.again({ seeders, keep: [users] }))).toEqual(['labels', 'news']);
      await database.again({}, { tags });
      expect(ran(await runSeeders(database.db, seeders))).toEqual(['labels']);
      expect(await database.count(users)).toBe(2);
    });

    test("goes by a seeder's own tables, and not by the parents that it made", async () => {
      const { again } = await seeded({ news });
      expect(ran(await again({ seeders: { news }, keep: [users] }))).toEqual(['news']);
    });

    test('keeps the record of a seeder that lost only some of its tables', async () => {
      const both = once({ tables: [users, tags], run: ({ db }) => defineFactory(users).create(db) });
      const database = await seeded({ both });
      await database.again({ keep: [users] });
      expect(await recorded(database)).toEqual(['both']);
    });

    test('knows what the factories of a function wrote, and clears a record of unknown tables only if nothing is kept', async () => {
      const database = await seeded({
        people: once({ run: ({ db }) => defineFactory(users).create(db) }),
        words: once({ run: ({ db }) => defineFactory(tags).create(db) }),
        raw: once({ run: ({ db }) => db.insert(tags).values({ name: sql`'raw'` }) }),
      });
      await database.again({ keep: [tags] });
      expect(await recorded(database)).toEqual(['raw', 'words']);
      await database.again({});
      expect(await recorded(database)).toEqual([]);
    });

    test('follows a table that was renamed', async () => {
      const database = await seeded({ labels });
      await database.exec('alter table tags rename to topics');
      const topics = kit.table('topics', { id: kit.id(), name: kit.text().notNull().unique() });
      const renamed = { labels: once({ factory: defineFactory(topics), count: 4 }) };
      const tables = { users, topics };
      await database.again({ keep: [topics] }, tables);
      expect(await recorded(database)).toEqual(['labels']);
      expect(ran(await database.again({ seeders: renamed, keep: [users] }, tables))).toEqual(['labels']);
    });
  });

  describe('the record', () => {
    test('is read, added to and cleared in stored format 2', async () => {
      const database = await open(schema);
      const { db, exec, query, name } = database;
      await exec(...FORMAT_2[dialect].statements, `insert into ${RECORD} (name) values ('news')`);
      const report = await runSeeders(db, { staff, news, labels });
      expect(ran(report)).toEqual(['labels']);
      expect(report.seeders[1].reason).toContain('2025-01-31T09:30:00Z');
      expect(await query(`select * from ${RECORD} where name = 'labels'`)).toEqual([
        { name: 'labels', tables: '["tags"]', ran_at: expect.stringMatching(/^\d{4}-.*Z$/) },
      ]);
      await reset(db, schema, { confirm: name, keep: [tags] });
      expect(await recorded(database)).toEqual(['labels', 'news']);
    });

    test('counts even if its list of tables was spoiled by hand', async () => {
      const { db, exec } = await open(schema);
      await runSeeders(db, { staff });
      await exec(`update ${RECORD} set tables = 'users,'`);
      expect(ran(await runSeeders(db, { staff }))).toEqual([]);
    });

    test("is none of the application's tables, even if the schema declares it", async () => {
      const database = await open({ tags });
      const { db, name } = database;
      await runSeeders(db, { labels });
      expect(Object.keys(await introspect(db))).toEqual(['tags']);
      if (dialect === 'postgres') expect(await introspect(db, { schemas: ['_furrow'] })).toEqual({});

      const columns = { name: kit.text().primaryKey() };
      const pulled =
        dialect === 'postgres' ? pgSchema('_furrow').table('seeders', columns) : kit.table(RECORD, columns);
      expect((await reset(db, { tags, pulled }, { confirm: name })).deleted).toEqual({ tags: 4 });
      expect((await explain(db, { tags, pulled })).tables).toHaveLength(1);
      expect(ran(await fill(db, { tags, pulled }))).toEqual(['tags']);
      expect(await recorded(database)).toEqual([]);
    });

    test.runIf(dialect === 'postgres' && driver !== 'pglite')(
      'tells a role that may not create or use it what to do, before the seeder runs',
      async () => {
        const role = await ordinaryRole();
        const owner = await open({ tags });
        const { db } = await connect(driver, Object.assign(new URL(owner.url), role).href);
        let runs = 0;
        const seeders = { counted: once({ run: () => runs++ }) };
        const refusal = async () => (await failure(runSeeders(db, seeders), 'PERMISSION_DENIED')).message;
        expect(await refusal()).toMatch(/_furrow\.seeders.*permission denied for database.*migration/);
        await owner.exec(...FORMAT_2.postgres.statements);
        expect(await refusal()).toMatch(/_furrow\.seeders.*permission denied for schema/);
        expect(runs).toBe(0);

        await owner.exec(
          `grant usage on schema _furrow to ${role.username}`,
          `grant select, insert, update, delete on _furrow.seeders to ${role.username}`,
        );
        await runSeeders(db, seeders);
        await runSeeders(db, seeders);
        expect(runs).toBe(1);
      },
    );
  });
});
