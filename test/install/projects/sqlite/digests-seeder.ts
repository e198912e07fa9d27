// Moved into seeders/ once `furrow init` has made that folder.
import { defineSeeder } from 'furrow';
import { digests } from '../src/schema.js';

export default defineSeeder({
  tables: [digests],
  after: ['posts'],
  async run({ db }) {
    const posts = await db.query.posts.findMany({ with: { author: true }, orderBy: ({ id }) => id });
    await db.insert(digests).values(posts.map(({ title, author }) => ({ line: `${title} by ${author.fullName}` })));
  },
});
