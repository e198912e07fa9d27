import { checkFactories, defineFactory } from 'furrow';
import { withRollback } from 'furrow/testing';
import { describe, expect, test } from 'vitest';
import { failure, isSynchronous, onEachDatabase } from '../support/databases.js';
import { blog } from '../support/kit.js';

onEachDatabase(({ kit, open, driver }) => {
  const schema = blog(kit);
  const { users, posts, tags } = schema;
  const names = async (db) => (await db.select().from(tags)).map((tag) => tag.name).sort();

  /** An application's transaction, which on better-sqlite3 has to be synchronous. */
  const addTag = async (db, name, fails = false) => {
    const end = () => {
      if (fails) throw new Error('undo');
    };
    const insert = (tx) => tx.insert(tags).values({ name });
    return db.transaction(isSynchronous(driver) ? (tx) => end(insert(tx).run()) : (tx) => insert(tx).then(end));
  };

  describe('withRollback', () => {
    test('returns what the work returns, passes on what it throws, and keeps nothing', async () => {
      const { db, count } = await open(schema);
      expect(await withRollback(db, async (tx) => (await defineFactory(posts).createMany(tx, 2)).length)).toBe(2);
      const error = new Error('half-way');
      await expect(
        withRollback(db, (tx) =>
          defineFactory(users)
            .create(tx)
            .then(() => Promise.reject(error)),
        ),
      ).rejects.toBe(error);
      expect(await count(users)).toBe(0);
    });

    test("nests the application's transactions as savepoints, even those that start together", async () => {
      const { db } = await open(schema);
      await withRollback(db, async (tx) => {
        await addTag(tx, 'a');
        await expect(addTag(tx, 'b', true)).rejects.toThrow('undo');
        if (driver !== 'libsql')
          await Promise.allSettled([addTag(tx, 'c', true), addTag(tx, 'd'), addTag(tx, 'e', true)]);
        expect(await names(tx)).toEqual(driver === 'libsql' ? ['a'] : ['a', 'd']);
      });
      expect(await names(db)).toEqual([]);
    });

    test('lets a test expect a constraint error and go on', async () => {
      const { db } = await open(schema);
      await withRollback(db, async (tx) => {
        await tx.insert(tags).values({ name: 'a' });
        await expect(async () => tx.insert(tags).values({ name: 'a' })).rejects.toThrow();
        await failure(defineFactory(tags).create(tx, { name: 'a' }), 'CONSTRAINT_VIOLATION');
        await withRollback(tx, (inner) => inner.insert(tags).values({ name: 'inner' }));
        expect(await names(tx)).toEqual(['a']);
      });
    });

    test('gives each call the same values, and keeps concurrent calls apart', async () => {
      const { db } = await open(schema);
      const work = async (tx) => {
        await defineFactory(posts).create(tx, { authorId: defineFactory(users, { email: crypto.randomUUID() }) });
        await new Promise((resolve) => setTimeout(resolve, 5));
        return (await tx.select().from(posts)).map((post) => post.title);
      };
      const [first, second] = await Promise.all([withRollback(db, work), withRollback(db, work)]);
      expect(first).toHaveLength(1);
      expect(second).toEqual(first);
    });
  });

  test('checkFactories returns every failure, by factory and trait, and leaves nothing', async () => {
    const { db, count } = await open(schema);
    const userFactory = defineFactory(users, { email: 'same' }).traits({
      fine: (f, name = 'Ada') => f.set({ name }),
      nameless: (f) => f.set({ name: null }),
      needsArgument: (f, name) => f.set({ name: name.trim() }),
      misspelt: (f) => f.set({ nmae: 'x' }),
    });
    const failures = await checkFactories(db, {
      userFactory,
      orphans: defineFactory(posts, { authorId: 999 }),
      notAFactory: 1,
    });
    expect(failures.map(({ factory, trait, error }) => [factory, trait, error.code])).toEqual([
      ['userFactory', 'nameless', 'CONSTRAINT_VIOLATION'],
      ['userFactory', 'misspelt', 'UNKNOWN_COLUMN'],
      ['orphans', undefined, 'CONSTRAINT_VIOLATION'],
    ]);
    expect(failures[0].error.message).toMatch(/^userFactory\.nameless\(\): /);
    expect(await count(users)).toBe(0);
  });
});
