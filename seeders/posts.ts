import { eq } from 'drizzle-orm';
import { defineSeeder, existing } from 'furrow';
import { maybe, zipf } from 'furrow/values';
import { postFactory } from '../factories/posts.js';
import { tags, users } from '../schema/index.js';

export default defineSeeder({
  factory: postFactory
    .published()
    .withTags()
    .recycle(tags)
    .withComments({ min: 0, max: 8 })
    .set({
      // A few editors write most of the posts.
      authorId: existing({ where: eq(users.role, 'editor'), distribution: zipf() }),
      coverId: maybe(existing(), 0.7),
    }),
  count: 200,
});
