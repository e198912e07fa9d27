import { seed } from 'drizzle-seed-newest';
import { db, measure } from '../connection.js';
import { comments, COUNTS, posts, users } from '../workload.js';

await measure(
  async () =>
    seed(db as never, { users, posts, comments }).refine(() => ({
      users: { count: COUNTS.users },
      posts: { count: COUNTS.posts },
      comments: { count: COUNTS.comments },
    })),
  COUNTS,
);
