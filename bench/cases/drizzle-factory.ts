// 100 posts with 5 comments each, as the case `graph` of furrow.ts makes them.
import { defineFactory } from '@praha/drizzle-factory';
import { db, measure } from '../connection.js';
import { ROWS, TABLE_NAMES } from '../rows.js';
import { comments, posts, users } from '../workload.js';

const schema = { users, posts, comments };
const [userFactory, postFactory, commentFactory] = TABLE_NAMES.map((table) =>
  defineFactory({ schema, table, resolver: ({ sequence }) => ({ id: sequence, ...ROWS[table](sequence) }) })(db),
);

const { id: authorId } = await userFactory!.create();
async function graph(): Promise<void> {
  const made = await postFactory!.create(Array.from({ length: 100 }, () => ({ authorId })));
  await commentFactory!.create(made.flatMap(({ id }) => Array.from({ length: 5 }, () => ({ authorId, postId: id }))));
}
await graph();
await measure(graph, { posts: 1100, comments: 5500 }, 10);
