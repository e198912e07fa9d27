import { setTimeout } from 'node:timers/promises';
import { eq } from 'drizzle-orm';
import { bigserial } from 'drizzle-orm/pg-core';
import fc from 'fast-check';
import { defineFactory, defineRow, defineSeeder, fill, introspect, runSeeders } from 'furrow';
import { beginCleanup, withCleanup } from 'furrow/testing';
import { describe, expect, test, vi } from 'vitest';
import { Database } from '../../src/database/database.js';
import { failure, isSynchronous, onEachDatabase } from '../support/databases.js';
import { blog, ID } from '../support/kit.js';
import { to, withTables } from '../support/plain-tables.js';

onEachDatabase((context) => {
  const { kit, open, driver, dialect } = context;
  const schema = blog(kit);
  const { users, posts, comments, tags, postTags } = schema;
  const [user, post, comment, tag] = [users, posts, comments, tags].map((table) => defineFactory(table));
  const contents = (db) => Promise.all(Object.values(schema).map((table) => db.select().from(table)));

  describe('withCleanup', () => {
    test('commits as it goes, returns the result, and leaves the database as it was', async () => {
      const { db, count } = await open(schema);
      const older = await post.has(comment, 2).create(db);
      const before = await contents(db);
      const result = await withCleanup(db, async (own) => {
        await post.has(comment, 2).has(tag, 2).createMany(own, 2);
        await comment.load(own, 150, { postId: older.id });
        return count(comments);
      });
      expect(result).toBe(156);
      expect(await contents(db)).toEqual(before);
    });

    test('passes on what the work throws, after the calls that were still under way', async () => {
      const { db, count } = await open(schema);
      const error = new Error('half-way');
      const slow = post.afterCreate(() => setTimeout(30));
      await expect(withCleanup(db, (own) => Promise.all([slow.create(own), Promise.reject(error)]))).rejects.toBe(
        error,
      );
      expect([await count(users), await count(posts)]).toEqual([0, 0]);
    });

    test('refuses a call that comes after its end', async () => {
      const { db, count } = await open(schema);
      const { db: own, end } = await beginCleanup(db);
      await user.create(own);
      await Promise.all([end(), end()]);
      await failure(user.create(own), 'TRANSACTION_ENDED');
      expect(await count(users)).toBe(0);
    });

    test('keeps what was written by hand, or by a factory through another db', async () => {
      const { db, count } = await open(schema);
      await withCleanup(db, async (own) => {
        await own.insert(tags).values({ name: 'by hand' });
        await tag.create(db);
        await tag.create(own);
      });
      expect(await count(tags)).toBe(2);
    });

    test("deletes the rows of hooks, seeders and fill, and the application's rows below them", async () => {
      const { db } = await open(schema);
      await withCleanup(db, async (own) => {
        const author = await user.afterCreate((_, { db: inner }) => tag.create(inner)).create(own);
        const [typed] = await db.insert(posts).values({ title: 'Typed', authorId: author.id }).returning();
        await db.insert(comments).values({ body: 'Typed', postId: typed.id, authorId: author.id });
        await runSeeders(own, { more: defineSeeder({ factory: user, count: 3, when: 'always' }) });
        await fill(own, schema, { count: 5, force: true });
      });
      expect((await contents(db)).flat()).toEqual([]);
    });

    test('deletes a row of its own that the application has changed', async () => {
      const { db, count } = await open(schema);
      await withCleanup(db, async (own) => {
        const { id } = await user.create(own);
        await db.update(users).set({ name: 'Other', email: 'other@example.com' }).where(eq(users.id, id));
      });
      expect(await count(users)).toBe(0);
    });

    test('keeps a known row and its parents, which other tests may use', async () => {
      const { db, count } = await open(schema);
      const welcome = defineRow(post, { title: 'Welcome' });
      await withCleanup(db, (own) => comment.create(own, { postId: welcome }));
      expect([await count(users), await count(posts), await count(comments)]).toEqual([1, 1, 0]);
    });

    test.skipIf(isSynchronous(driver))("follows the user's transactions, and forgets one that is undone", async () => {
      const { db, count } = await open(schema);
      const link = { postId: (await post.create(db)).id, tagId: (await tag.create(db)).id };
      await withCleanup(db, async (own) => {
        await own.transaction((tx) => user.create(tx));
        const undone = own.transaction(async (tx) => {
          await defineFactory(postTags).create(tx, link);
          throw new Error('undo');
        });
        await expect(undone).rejects.toThrow('undo');
        await db.insert(postTags).values(link);
      });
      expect([await count(users), await count(postTags)]).toEqual([1, 1]);
    });

    test("keeps another's row that has taken the key of a deleted one", async () => {
      const { db, exec, query } = await open();
      const reused = dialect === 'sqlite' ? 'integer primary key' : 'integer primary key default 1';
      await exec(
        `create table notes (id ${reused}, title text not null, status text not null default 'waiting_for_review')`,
        'create table countries (code text primary key, name text not null)',
      );
      const { notes, countries } = await introspect(db);
      await withCleanup(db, async (own) => {
        await defineFactory(notes).create(own);
        await defineFactory(countries).create(own, { code: 'NZ' });
        await exec('delete from notes', "insert into notes (title) values ('Theirs')");
        await exec('delete from countries', "insert into countries values ('NZ', 'Theirs')");
      });
      expect(await query('select title from notes union all select name from countries')).toHaveLength(2);
    });

    test('follows what each key says about a deleted parent', async () => {
      const { db, exec, schema, valuesOf } = await withTables(
        context,
        {
          people: [],
          cascading: ['name text', 'person_id integer references people on delete cascade'],
          unlinking: ['name text', 'person_id integer references people on delete set null'],
          silent: ['name text', 'person_id integer references people'],
          below: [to('silent', 'silent')],
        },
        ...['cascading', 'unlinking', 'silent'].map((table) => `insert into ${table} (name) values ('older')`),
      );
      await withCleanup(db, async (own) => {
        const { id } = await defineFactory(schema.people).create(own);
        for (const table of ['cascading', 'unlinking', 'silent'])
          await exec(`insert into ${table} (name) values ('newer')`, `update ${table} set person_id = ${id}`);
        await exec('insert into below (silent_id) select id from silent');
      });
      expect(await valuesOf('name', 'cascading')).toEqual([]);
      expect(await valuesOf('name', 'unlinking where person_id is null')).toEqual(['newer', 'older']);
      expect(await valuesOf('name', 'silent where person_id is null')).toEqual(['older']);
      expect([await valuesOf('id', 'silent'), await valuesOf('silent_id', 'below')]).toEqual([[1], [1]]);
    });

    test('keeps a new row that only mentions one of its own, and a new account', async () => {
      const { db, exec, schema, tally } = await withTables(context, {
        teams: [],
        users: ['email text', 'team_id integer references teams'],
        devices: ['last_team_id integer references teams'],
      });
      await withCleanup(db, async (own) => {
        const { id } = await defineFactory(schema.teams).create(own);
        await exec(`insert into users (team_id) values (${id})`, `insert into devices (last_team_id) values (${id})`);
      });
      const left = ['teams', 'users where team_id is null', 'devices where last_team_id is null'];
      expect(await Promise.all(left.map(tally))).toEqual([0, 1, 1]);
    });

    test.runIf(dialect === 'postgres')('keeps a row that its key would find besides its own', async () => {
      const { db, exec, query } = await open();
      await exec(
        'create table logs (id serial primary key)',
        'create table old_logs () inherits (logs)',
        'insert into old_logs values (1)',
        'create table events (id bigint generated by default as identity (start with 9007199254740993) primary key)',
        'insert into events values (9007199254740992)',
      );
      const tables = [
        kit.table('logs', { id: kit.id() }),
        kit.table('events', { id: bigserial({ mode: 'number' }).primaryKey() }),
      ];
      await withCleanup(db, (own) => Promise.all(tables.map((table) => defineFactory(table).create(own))));
      expect(
        await query('select id from old_logs union all select id from events where id = 9007199254740992'),
      ).toHaveLength(2);
    });

    test('tells a new row from an older one by its date, where ids say nothing', async () => {
      const people = kit.table('people', { id: kit.id() });
      const notes = kit.table('notes', {
        id: kit.text().primaryKey(),
        personId: kit.integer().references(() => people.id),
        createdAt: kit.timestamp().notNull(),
      });
      const { db } = await open({ people, notes });
      await db.insert(notes).values({ id: 'older', createdAt: new Date(Date.now() - 60_000) });
      await withCleanup(db, async (own) => {
        const { id } = await defineFactory(people).create(own);
        await db.insert(notes).values({ id: 'newer', createdAt: new Date() });
        await db.update(notes).set({ personId: id });
      });
      expect(await db.select().from(notes)).toMatchObject([{ id: 'older', personId: null }]);
    });

    test('deletes rows that point at each other, and nulls no key that a CHECK needs', async () => {
      const { db, exec, schema, tally } = await withTables(context, {
        teams: [],
        people: [to('team', 'teams'), 'boss_id integer references people on delete restrict'],
        likes: [
          'team_id integer references teams',
          'person_id integer references people',
          'check ((team_id is null) <> (person_id is null))',
        ],
      });
      await exec('alter table teams add column lead_id integer references people');
      await withCleanup(db, async (own) => {
        const [boss] = await defineFactory(schema.people).createMany(own, 3);
        await exec(`update people set boss_id = ${boss.id}`, `update teams set lead_id = ${boss.id}`);
        await exec(`insert into likes (person_id) values (${boss.id})`);
      });
      expect([await tally('teams'), await tally('people'), await tally('likes')]).toEqual([0, 0, 0]);
    });

    test('finds dependents in a table and a schema that the application does not declare', async () => {
      const { db, exec, query, count } = await open(schema);
      const log = dialect === 'postgres' ? 'audit."the log"' : '"the log"';
      if (dialect === 'postgres') await exec('create schema audit');
      await exec(`create table ${log} ("who is" integer not null references users)`);
      await withCleanup(db, async (own) => exec(`insert into ${log} values (${(await user.create(own)).id})`));
      expect([await count(users), await query(`select * from ${log}`)]).toMatchObject([0, []]);
    });

    test('deletes nothing if an older row cannot lose its link, and says so', async () => {
      const { db, exec, schema, tally } = await withTables(
        context,
        { people: [], cars: ['person_id integer references people check (person_id is not null)'] },
        'insert into people (id) values (100)',
        'insert into cars (person_id) values (100)',
      );
      const work = async (own) =>
        exec(`update cars set person_id = ${(await defineFactory(schema.people).create(own)).id}`);
      expect((await failure(withCleanup(db, work), 'DATABASE_ERROR')).message).toMatch(
        /all still there.*"cars".*person_id/,
      );
      expect([await tally('people'), await tally('cars')]).toEqual([2, 1]);
    });

    test('refuses production and a protected database, before the work begins', async () => {
      const { db } = await open(schema);
      const work = vi.fn();
      vi.stubEnv('FURROW_ENV', 'production');
      await failure(withCleanup(db, work), 'PRODUCTION').finally(() => vi.unstubAllEnvs());
      await Database.of(db).setProtected(true);
      await failure(withCleanup(db, work), 'PROTECTED');
      expect(work).not.toHaveBeenCalled();
    });
  });

  test('tests that run at once each delete their own rows, and none of the others', async () => {
    const { db, exec, query } = await open();
    // On SQLite these ids are given out again.
    const id = `id ${ID[dialect].replace(' autoincrement', '')}`;
    await exec(
      `create table people (${id}, maker text not null, email text not null unique)`,
      `create table notes (${id}, maker text not null, title text not null, ${to('person', 'people')}, note_id integer references notes)`,
      "insert into people (maker, email) values ('older', 'older@example.com')",
      "insert into notes (maker, title, person_id) values ('older', 'Older', 1)",
    );
    const { people, notes } = await introspect(db);
    const [person, note] = [defineFactory(people), defineFactory(notes)];
    const rowsOf = async (maker) =>
      (
        await query(
          `select id from people where maker = '${maker}' union all select -id from notes where maker = '${maker}'`,
        )
      ).length;
    // The application's statements take turns with furrow's, as they would on a connection of its own.
    const send = (...statements) =>
      Database.of(db).transaction(async ({ connection }) => {
        for (const statement of statements) await connection.run(statement);
      });
    const mine = (maker) => `people where maker = '${maker}'`;
    /** Each returns how many rows it added. */
    const ACTIONS = {
      person: (own, maker) => person.create(own, { maker }).then(() => 1),
      family: (own, maker) =>
        person
          .has(note.set({ maker }), 2)
          .create(own, { maker })
          .then(() => 3),
      underOlder: (own, maker) => note.create(own, { maker, personId: 1, noteId: 1 }).then(() => 1),
      async typed(own, maker) {
        const { id } = await person.create(own, { maker });
        await send(`insert into notes (maker, title, person_id) values ('${maker}', 'Typed', ${id})`);
        return 2;
      },
      async deleteAll(_, maker) {
        const before = await rowsOf(maker);
        await send(`delete from notes where maker = '${maker}'`, `delete from ${mine(maker)}`);
        return -before;
      },
      rename: (_, maker) =>
        send(`update notes set title = 'Renamed' where person_id in (select id from ${mine(maker)})`).then(() => 0),
      wait: () => setTimeout(3, 0),
    };
    const script = fc.array(fc.constantFrom(...Object.keys(ACTIONS)), { minLength: 1, maxLength: 6 });
    const holds = async (scripts) => {
      const perform = (steps, maker) =>
        withCleanup(db, async (own) => {
          let rows = 0;
          for (const step of steps) rows += await ACTIONS[step](own, maker);
          expect(await rowsOf(maker)).toBe(rows);
        });
      await Promise.all(scripts.map((steps, i) => perform(steps, `test ${i}`)));
      expect(await query('select maker from people union all select maker from notes')).toMatchObject([
        { maker: 'older' },
        { maker: 'older' },
      ]);
    };
    await fc.assert(fc.asyncProperty(fc.array(script, { minLength: 2, maxLength: 4 }), holds), {
      numRuns: Number(process.env.PROPERTY_RUNS ?? 25),
      seed: Number(process.env.PROPERTY_SEED ?? 1),
      endOnFailure: true,
    });
  });
});
