// Each statement is a round trip to a distant database, so their number must not grow with more than the inserts.
import { defineFactory, defineSeeder, fill, introspect, reset, runSeeders } from 'furrow';
import { expect, test } from 'vitest';
import { connect, onEachDatabase } from '../support/databases.js';
import { ID } from '../support/kit.js';
import { to, withTables } from '../support/plain-tables.js';

onEachDatabase(({ kit, open, driver }) => {
  /** Besides the inserts, how many statements `work` sends to a database with this many tables. */
  async function overhead(size, work, before = async () => {}) {
    const sent = [];
    const { db, exec, name } = await open({}, { logger: { logQuery: (text) => sent.push(text) } });
    const parts = Array.from(
      { length: size },
      (_, i) => `create table part${i} (id serial primary key, ${to('user', 'users')}, title text not null unique)`,
    );
    await exec('create table users (id serial primary key, email text not null unique)', ...parts);
    const tables = await introspect(db);
    await before(db, tables);
    sent.length = 0;
    await work(db, tables, name);
    return sent.filter((text) => !text.startsWith('insert')).length;
  }
  const seed = (db, tables) =>
    runSeeders(
      db,
      Object.fromEntries(
        Object.entries(tables).map(([name, table]) => [
          name,
          defineSeeder({ factory: defineFactory(table, name === 'users' ? {} : { userId: 1 }), count: 3 }),
        ]),
      ),
    );

  test.skipIf(driver === 'pglite').each([
    ['fill', (db, tables) => fill(db, tables)],
    ['a fill with nothing to do', (db, tables) => fill(db, tables), fill],
    ['reset', (db, tables, confirm) => reset(db, tables, { confirm }), fill],
    ['a run of seeders', seed],
    ['a run with nothing to do', seed, seed],
  ])('%s asks no more of ten tables than of two', async (_, work, before) => {
    expect(await overhead(10, work, before)).toBe(await overhead(2, work, before));
  });

  test.skipIf(driver === 'pglite')(
    'the first create of a connection reads the catalog in a few statements',
    async () => {
      const users = kit.table('users', { id: kit.id(), email: kit.text().notNull().unique() });
      const { url } = await open({ users });
      const { db, statements } = await connect(driver, url);
      await defineFactory(users).create(db);
      expect(statements.length).toBeGreaterThan(1);
      expect(statements.length).toBeLessThanOrEqual(6);
    },
  );
}, 'postgres');

onEachDatabase((context) => {
  const { dialect } = context;
  const TAGS = ['number integer not null unique'];

  test('a table that was empty is counted again once a trigger has written to it', async () => {
    const insert = 'insert into tags (number) values (new.id);';
    const trigger =
      dialect === 'sqlite'
        ? [`create trigger copy after insert on posts begin ${insert} end`]
        : [
            `create function copy() returns trigger language plpgsql as $$ begin ${insert} return new; end $$`,
            'create trigger copy after insert on posts for each row execute function copy()',
          ];
    const { db, schema, tally } = await withTables(
      context,
      { posts: [], tags: [...TAGS, 'post_id integer references posts'] },
      ...trigger,
    );
    await fill(db, schema, { counts: { posts: 3, tags: 5 } });
    expect(await tally('tags')).toBe(5);
  });

  test("so is one that the user's code has written to", async () => {
    const { db, schema, tally } = await withTables(context, {
      posts: [],
      tags: [...TAGS, 'post_id integer references posts'],
    });
    const post = defineFactory(schema.posts).afterCreate(({ id }, { db }) =>
      db.insert(schema.tags).values({ number: id }),
    );
    await fill(db, schema, { counts: { posts: 3, tags: 5 }, factories: [post] });
    expect(await tally('tags')).toBe(5);
  });

  test.runIf(dialect === 'postgres')('so is a partition whose table has got rows', async () => {
    const { db, exec, query } = await context.open();
    await exec(
      `create table events (id ${ID.postgres}) partition by range (id)`,
      'create table events_all partition of events default',
    );
    const { kit } = context;
    const [events, eventsAll] = ['events', 'events_all'].map((name) => kit.table(name, { id: kit.id() }));
    await fill(db, { events, eventsAll }, { count: 4 });
    expect(await query('select id from events')).toHaveLength(4);
  });
});
