import { setTimeout as sleep } from 'node:timers/promises';
import { defineFactory, defineSeeder, runSeeders } from 'furrow';
import { withRollback } from 'furrow/testing';
import { describe, expect, test } from 'vitest';
import { ambient } from '../../../src/database/transaction/transaction.js';
import { abortIfStuck } from '../../../src/database/transaction/watchdog.js';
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

  // The real limit is a minute.
  const watchClosely = (patience) => abortIfStuck(ambient.getStore(), undefined, patience);

  test('a promise that the call cannot see beforehand fails it with advice', async () => {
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
    await stuck((id) => postFactory.beforeCreate(async (post) => (watchClosely(25), (post.authorId = await id))));
    await stuck((id) => postFactory.set(() => (watchClosely(25), { authorId: id })));
  });

  test('slow hooks may keep another call waiting for far longer than a query on another connection', async () => {
    const { db, count } = await open(schema);
    const uploading = userFactory.beforeCreate((_, { index }) => (index === 0 && watchClosely(100), sleep(400)));
    await seed(db, (tx) => Promise.all([uploading.createMany(tx, 4), userFactory.create(tx)]));
    expect(await count(users)).toBe(5);
  });
});
