// A call must not pay for the rows already stored. These count the rows that it reads, since time is too noisy to test.
import { sql } from 'drizzle-orm';
import { defineFactory, defineSeeder, existing, runSeeders } from 'furrow';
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
    database.statements.length = reads = 0;
    return database;
  }
  const wholeCounts = (statements) => statements.filter((statement) => /count\(\*\) as n from "users"/.test(statement));

  test.each(['afterBuild', 'beforeCreate', 'afterCreate'])(
    'a create with %s asks about its own key alone',
    async (hook) => {
      const { db, statements } = await large();
      await userFactory[hook](() => {}).create(db);
      expect([reads, wholeCounts(statements)]).toEqual([1, []]);
    },
  );

  test('a loop of create in a seeder reads a sample of the parents, and spreads over all of them', async () => {
    const { db, statements, rows } = await large();
    const run = async (context) => {
      for (let i = 0; i < 20; i++)
        await defineFactory(posts).create(context.db, { authorId: existing({ where: sql`id > 10` }) });
    };
    await runSeeders(db, { posts: defineSeeder({ tables: [posts], run }) });
    expect(reads).toBeLessThan(20 * 250);
    expect(wholeCounts(statements)).toEqual([]);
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
