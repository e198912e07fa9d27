import { afterAll, afterEach, beforeAll, expect, test } from '@jest/globals';
import { createTestDatabase, type TestDatabase, withRollback } from 'furrow/testing';
import { postFactory } from '../factories/posts';
import { posts } from '@/db';

let database: TestDatabase;

beforeAll(async () => {
  database = await createTestDatabase({ seeders: 'seeders' });
}, 60_000);
afterEach(() => database.restore());
afterAll(() => database.close());

test('withRollback undoes what was written in it', async () => {
  await withRollback(database.db, async (tx) => {
    await postFactory.createMany(tx, 3);
    expect(await tx.$count(posts)).toBe(13);
  });
  expect(await database.db.$count(posts)).toBe(10);
});

test('a test may commit', async () => {
  const post = await postFactory.create(database.db, { title: 'Hello', publishedAt: new Date(0) });
  expect(await database.db.query.posts.findMany()).toContainEqual({
    ...post,
    title: 'Hello',
    publishedAt: new Date(0),
  });
});

test('the next test starts from the seeded rows', async () => {
  expect(await database.db.$count(posts)).toBe(10);
});
