import { related } from 'furrow';
import { createDbTest } from 'furrow/vitest';
import { expect } from 'vitest';
import { postFactory } from '../factories/posts.js';
import { posts, users } from '../src/schema.js';

const test = createDbTest({ seeders: 'seeders' });

test('a post comes with an author', async ({ db }) => {
  const post = await postFactory.create(db, { title: 'Hello' });
  const stored = await db.query.posts.findMany({ with: { author: true } });
  expect(stored).toContainEqual({ ...post, title: 'Hello', author: related(post, users)[0] });
});

test('the next test starts from the seeded rows', async ({ db }) => {
  expect(await db.$count(posts)).toBe(10);
});
