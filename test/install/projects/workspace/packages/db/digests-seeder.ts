// Moved into seeders/ once `furrow init` has made that folder.
import { defineSeeder } from 'furrow';
import { digests } from '../src/schema';

export default defineSeeder({
  tables: [digests],
  after: ['posts'],
  async run({ db }) {
    const posts = await db.query.posts.findMany({ with: { author: true }, orderBy: { id: 'asc' } });
    await db.insert(digests).values(posts.map(({ title, author }) => ({ line: `${title} by ${author.fullName}` })));
  },
});
