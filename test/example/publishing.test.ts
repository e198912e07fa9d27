// The example application's own tests, as a user would write them.
import { compare } from 'bcryptjs';
import { eq } from 'drizzle-orm';
import { checkFactories, related } from 'furrow';
import { expect } from 'vitest';
import { contactFactory } from '../../factories/contacts.js';
import { postFactory } from '../../factories/posts.js';
import { productFactory } from '../../factories/products.js';
import { administrator } from '../../factories/users.js';
import { comments, countries, posts, tags, users } from '../../schema/index.js';
import { test } from './fixture.js';

test('every test starts with the administrator alone', async ({ db }) => {
  expect(await db.select({ handle: users.handle }).from(users)).toEqual([{ handle: 'admin' }]);
});

test('the administrator has a known password, and can be named as an author', async ({ db }) => {
  const { id, passwordHash } = await administrator.get(db);
  expect(await compare('demo', passwordHash!)).toBe(true);
  expect(await postFactory.create(db, { authorId: administrator })).toMatchObject({ authorId: id });
});

test('comments follow the post that they are on', async ({ db }) => {
  const post = await postFactory.published().withTags().withComments(5).create(db, { title: 'Hello, world' });
  expect(post.slug).toBe('hello-world');
  expect(related(post, tags).length).toBeGreaterThan(0);
  expect(related(post, comments).map((comment) => comment.createdAt >= post.publishedAt!)).toEqual(Array(5).fill(true));
});

test('deleting a post deletes its comments', async ({ db }) => {
  const post = await postFactory.withComments().create(db);
  await db.delete(posts).where(eq(posts.id, post.id));
  expect(await db.select().from(comments)).toEqual([]);
});

test('a contact must be reachable', async ({ db }) => {
  const contacts = contactFactory.recycle(countries);
  await expect(contacts.create(db, { email: null, phone: null })).rejects.toThrow('contacts_reachable');
  expect((await contacts.create(db, { email: null })).phone).toMatch(/^0\d{3} /);
});

test('every factory and trait can create a row', async ({ db }) => {
  expect(await checkFactories(db, { contactFactory, postFactory, productFactory })).toEqual([]);
});
