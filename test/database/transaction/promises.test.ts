import { setTimeout as sleep } from 'node:timers/promises';
import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import { describe, expect, test } from 'vitest';
import { failure, isSynchronous, onEachDatabase } from '../../support/databases.js';
import { blog } from '../../support/kit.js';

onEachDatabase(({ kit, open, driver }) => {
  const schema = blog(kit);
  const { users, posts, comments } = schema;
  const [userFactory, postFactory] = [defineFactory(users), defineFactory(posts)];
  const seed = (db, work) => runSeeders(db, { own: defineSeeder({ tables: [users], run: ({ db }) => work(db) }) });
  const signUp = async (db) => (await sleep(5), (await userFactory.create(db)).id);

  describe.each([
    ['by itself', (db, work) => work(db)],
    ['in a seeder', seed],
    ['in withRollback', withRollback],
    ...(isSynchronous(driver) ? [] : [["in the application's transaction", (db, work) => db.transaction(work)]]),
  ])('%s', (_, within) => {
    test('a promise on a column may use the database, in a layer, a parent or a child', async () => {
      const { db } = await open(schema);
      await within(db, async (tx) => {
        await postFactory.create(tx, { authorId: signUp(tx) });
        await postFactory.createMany(tx, [{ authorId: 1 }, { authorId: signUp(tx) }]);
        await postFactory.load(tx, 1, { authorId: signUp(tx) });
        await defineFactory(comments).create(tx, { authorId: 1, postId: postFactory.set({ authorId: signUp(tx) }) });
        await postFactory.has(defineFactory(comments, { authorId: signUp(tx) })).create(tx, { authorId: 1 });
        const stored = await tx.select().from(posts).orderBy(posts.id);
        expect(stored.map(({ authorId }) => authorId)).toEqual([1, 1, 2, 3, 4, 1]);
      });
    });
  });

  test('a call that waits for a promise, and is not awaited, finishes inside the seeder', async () => {
    const { db, count } = await open(schema);
    const { seeders } = await seed(db, (tx) => void postFactory.create(tx, { authorId: signUp(tx) }));
    expect([seeders[0].rows, await count(posts)]).toEqual([{ users: 1, posts: 1 }, 1]);
  });

  // Each takes the five seconds that furrow waits, so they start together.
  test('a promise that the call cannot see beforehand fails it with advice, and many slow hooks do not', async () => {
    const stuck = async (factoryOf) => {
      const { db, count } = await open(schema);
      const { message } = await failure(
        seed(db, (tx) => {
          const id = signUp(tx);
          id.catch(() => {});
          return factoryOf(id).create(tx);
        }),
        'LOCK_TIMEOUT',
      );
      expect([message, await count(users)]).toEqual([expect.stringContaining('await that promise before the call'), 0]);
    };
    const slow = async () => {
      const { db, count } = await open(schema);
      const hashing = userFactory.beforeCreate(() => sleep(1400));
      await seed(db, (tx) => Promise.all([hashing.createMany(tx, 5), userFactory.create(tx)]));
      expect(await count(users)).toBe(6);
    };
    await Promise.all([
      stuck((id) => postFactory.beforeCreate(async (post) => void (post.authorId = await id))),
      stuck((id) => postFactory.set(() => ({ authorId: id }))),
      slow(),
    ]);
  });
});
