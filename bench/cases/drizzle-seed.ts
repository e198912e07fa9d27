import { seed } from 'drizzle-seed';
import { db, measure } from '../connection.js';
import { comments, COUNTS, posts, users } from '../workload.js';

await measure(
  async () =>
    seed(db, { users, posts, comments }).refine((f) => ({
      users: { count: COUNTS.users, columns: { name: f.fullName(), email: f.email() } },
      posts: { count: COUNTS.posts, columns: { title: f.loremIpsum() } },
      comments: { count: COUNTS.comments, columns: { body: f.loremIpsum() } },
    })),
  COUNTS,
);
