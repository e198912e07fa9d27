import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, introspect, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import { describe, expect, test } from 'vitest';
import { isSynchronous, onEachDatabase } from '../../support/databases.js';

onEachDatabase(({ kit: { table, integer, text }, open, dialect, driver }) => {
  const dials = table('dials', { n: integer().notNull() });
  const remade = (n) => ['drop table if exists dials', `create table dials (n integer not null check (n = ${n}))`];

  test('a call after a migration follows the new rules', async () => {
    const { db, exec } = await open();
    for (const n of [11, 22]) {
      await exec(...remade(n));
      expect(await defineFactory(dials).create(db)).toEqual({ n });
    }
  });

  test("a parent's migration counts too", async () => {
    const { db, exec } = await open();
    await exec(
      'create table owners (id integer primary key)',
      'create table pets (owner integer not null references owners)',
    );
    const pets = defineFactory(table('pets', { owner: integer().notNull() }));
    await pets.create(db);
    await exec(
      'delete from pets',
      'delete from owners',
      'alter table owners add column n integer not null default 0 check (n = 5)',
    );
    expect(await pets.create(db)).toEqual({ owner: expect.any(Number) });
  });

  test('a migration that was rolled back is forgotten', async () => {
    const { db, exec } = await open();
    await exec(...remade(11));
    for (const n of [22, 33]) {
      await withRollback(db, async (tx) => {
        for (const statement of remade(n)) await tx[dialect === 'postgres' ? 'execute' : 'run'](sql.raw(statement));
        expect(await defineFactory(dials).create(tx)).toEqual({ n });
      });
    }
    expect(await defineFactory(dials).create(db)).toEqual({ n: 11 });
  });

  describe('a new key that only the commit checks is met', () => {
    const run = (db, text) => db[dialect === 'postgres' ? 'execute' : 'run'](sql.raw(text));
    const factory = defineFactory(dials);
    async function migrate(db) {
      await run(db, 'create table steps (id integer primary key)');
      await run(db, 'drop table dials');
      await run(db, 'create table dials (n integer not null references steps deferrable initially deferred)');
    }

    test('before a hook runs, which it does once', async () => {
      const { db, rows } = await open({ dials });
      const seen = [];
      const hooked = factory.afterCreate((dial) => seen.push(dial));
      for (let i = 0; i < 2; i++) await hooked.create(db);
      await migrate(db);
      await hooked.create(db);
      expect(seen.slice(2)).toEqual(await rows(dials));
    });

    test("in the application's transaction", async () => {
      const { db, count } = await open({ dials });
      const inTransaction = async (work) => {
        if (!isSynchronous(driver)) return db.transaction(work);
        await run(db, 'begin');
        await work(db);
        await run(db, 'commit');
      };
      for (let i = 0; i < 2; i++) await inTransaction((tx) => factory.create(tx));
      await migrate(db);
      await inTransaction((tx) => factory.create(tx));
      expect(await count(dials)).toBe(1);
    });

    test('in the seeder that adds it', async () => {
      const { db, count } = await open({ dials });
      const seeder = defineSeeder({
        tables: [dials],
        async run({ db: tx }) {
          for (let i = 0; i < 3; i++) await factory.create(tx);
          await migrate(tx);
          await factory.create(tx);
        },
      });
      await runSeeders(db, { seeder });
      expect(await count(dials)).toBe(1);
    });
  });

  test.runIf(dialect === 'postgres')('a transaction asks about new rules once, however many calls it has', async () => {
    const { db, statements } = await open({ dials });
    const createSome = async (tx) => {
      for (let i = 0; i < 5; i++) await defineFactory(dials).create(tx);
    };
    await defineFactory(dials).create(db);
    await db.transaction(createSome);
    for (const within of [(work) => db.transaction(work), (work) => withRollback(db, work)]) {
      statements.length = 0;
      await within(createSome);
      expect(statements.filter((text) => text.endsWith('from pg_trigger'))).toHaveLength(1);
    }
  });

  test('introspect sees a new table and a new column', async () => {
    const { db, exec } = await open({ dials });
    await introspect(db);
    await exec('create table knobs (n integer)', 'alter table dials add column label text');
    const tables = await introspect(db);
    expect([Object.keys(tables), tables.dials.label.name]).toEqual([['dials', 'knobs'], 'label']);
  });

  test('an unchanged database is asked once for each call', async () => {
    const { db, statements } = await open({ dials });
    for (let i = 0; i < 2; i++) await defineFactory(dials).create(db);
    statements.length = 0;
    await defineFactory(dials).create(db);
    const sent = statements.filter((text) => !/^(begin|commit)\b/i.test(text));
    expect(sent.at(-1)).toMatch(/^insert/);
    expect(sent.length).toBeLessThanOrEqual(2);
  });

  test.runIf(dialect === 'postgres').each([
    [
      'an enum',
      ["create type kind as enum ('old')", 'create table things (a kind not null)'],
      ["alter type kind rename value 'old' to 'new'"],
    ],
    [
      'a domain',
      ['create domain kind as text', 'create table things (a kind not null)'],
      ["alter domain kind add check (value = 'new')"],
    ],
    [
      "a domain's default",
      ["create domain kind as text default 'old'", 'create table things (a kind)'],
      ["alter domain kind set default 'new'"],
    ],
    [
      "a partition's partitions",
      [
        'create table things (a text not null) partition by list (a)',
        "create table some_things partition of things for values in ('old', 'new') partition by list (a)",
        "create table old_things partition of some_things for values in ('old')",
      ],
      ['drop table old_things', "create table new_things partition of some_things for values in ('new')"],
    ],
  ])('a change to %s is followed', async (_, before, after) => {
    const { db, exec } = await open();
    const things = defineFactory(table('things', { a: text() }));
    await exec(...before);
    await things.create(db);
    await exec('delete from things', ...after);
    expect(await things.create(db)).toEqual({ a: 'new' });
  });

  test.runIf(dialect === 'postgres')("a trigger's new function is followed", async () => {
    const { db, exec } = await open();
    const greet = (body) =>
      `create or replace function greet() returns trigger language plpgsql as $$ begin ${body} return null; end $$`;
    await exec(
      'create table users (id serial primary key)',
      'create table homes (id integer primary key references users)',
      greet(''),
    );
    await exec('create trigger greet after insert on users for each row execute function greet()');
    const homes = defineFactory(table('homes', { id: integer().primaryKey() }));
    await homes.create(db);
    await exec(greet('insert into homes values (new.id);'));
    expect(await homes.create(db)).toEqual({ id: 2 });
  });
});
