// A call must not pay for the rows already stored. These count the rows that it reads, since time is too noisy to test.
import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, existing, reseed, runSeeders } from 'furrow';
import { expect, test } from 'vitest';
import { distinctCount, onEachDatabase } from '../support/databases.js';
import { blog, ref } from '../support/kit.js';

const STORED = 12_000;

onEachDatabase(({ kit, open }) => {
  let reads = 0;
  const counted = kit.customType({ dataType: () => 'text', fromDriver: (value) => (reads++, value) });
  const users = kit.table('users', { id: kit.id(), email: counted().notNull().unique() });
  const posts = kit.table('posts', {
    id: kit.id(),
    email: counted()
      .notNull()
      .references(() => users.email),
    authorId: ref(kit, () => users),
  });
  const userFactory = defineFactory(users, { email: ({ seq }) => `u${seq}` });

  async function large() {
    const database = await open({ users, posts });
    await userFactory.load(database.db, STORED);
    reads = 0;
    return database;
  }

  test.each(['afterBuild', 'beforeCreate', 'afterCreate'])(
    'a create with %s asks about its own key alone',
    async (hook) => {
      const { db } = await large();
      await userFactory[hook](() => {}).create(db);
      expect(reads).toBe(1);
    },
  );

  test('a loop of create in a seeder reads a sample of the parents, and spreads over all of them', async () => {
    const { db, rows } = await large();
    const run = async (context) => {
      for (let i = 0; i < 20; i++)
        await defineFactory(posts).create(context.db, { authorId: existing({ where: sql`id > 10` }) });
    };
    await runSeeders(db, { posts: defineSeeder({ tables: [posts], run }) });
    expect(reads).toBeLessThan(20 * 250);
    expect(distinctCount((await rows(posts)).map(({ authorId }) => Math.floor(authorId / (STORED / 4))))).toBe(4);
  });

  test('a sample does not hide the last free parent', async () => {
    const profiles = kit.table('profiles', { userId: ref(kit, () => users).unique() });
    const { db, count } = await open({ users, profiles });
    await userFactory.has(defineFactory(profiles)).load(db, 500);
    const free = await userFactory.create(db);
    expect(await defineFactory(profiles).create(db, { userId: existing() })).toEqual({ userId: free.id });
    expect(await count(users)).toBe(501);
  });
});

onEachDatabase(({ kit, open }) => {
  test('a small seeder draws its parents from all over a large table', async () => {
    const { users, posts } = blog(kit);
    const { db, rows } = await open({ users, posts });
    await defineFactory(users).load(db, 3000);
    await runSeeders(db, { posts: defineSeeder({ factory: defineFactory(posts), count: 45 }) });
    const authors = (await rows(posts)).map(({ authorId }) => authorId);
    expect(Math.max(...authors) - Math.min(...authors)).toBeGreaterThan(1500);
  });
});

// Only Postgres tells how many rows a query has visited, which for a count is far more than it returns.
onEachDatabase(({ kit, open }) => {
  const { users, posts } = blog(kit);
  const VISITED = sql`select sum(pg_stat_get_xact_tuples_returned(oid))::int as n from pg_class
    where oid = 'users'::regclass or oid in (select indexrelid from pg_index where indrelid = 'users'::regclass)`;
  const userFactory = defineFactory(users, { name: 'Ann', email: ({ seq }) => `u${seq}` });
  const run = ({ db }) => defineFactory(posts).create(db, { authorId: existing({ where: sql`id > 10` }) });

  test.each([
    ['a create with a hook', (db) => userFactory.afterCreate(() => {}).create(db)],
    ['a create in a seeder', (db) => runSeeders(db, { posts: defineSeeder({ tables: [posts], when: 'always', run }) })],
  ])('%s makes the database visit no more rows once the table has doubled', async (_, work) => {
    const { db, exec } = await open({ users, posts });
    const visitedBy = (task) =>
      db.transaction(async (tx) => {
        const visited = async () => (await tx.execute(VISITED)).rows[0].n;
        const before = await visited();
        await task(tx);
        return (await visited()) - before;
      });
    async function visitedAfterALoad() {
      await userFactory.load(db, STORED);
      await exec('analyze users');
      // As in a new process, which has not counted the table yet.
      reseed();
      return visitedBy(work);
    }
    const [once, twice] = [await visitedAfterALoad(), await visitedAfterALoad()];
    expect(twice - once).toBeLessThan(STORED / 10);
    expect(await visitedBy((tx) => tx.execute(sql`select count(*) from users`))).toBeGreaterThanOrEqual(2 * STORED);
  });
}, 'postgres');
