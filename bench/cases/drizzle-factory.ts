import { defineFactory } from '@praha/drizzle-factory';
import { ROWS, TABLE_NAMES } from '../rows.js';
import { comments, COUNTS, db, file, measure, posts, users, variant } from '../workload.js';

const schema = { users, posts, comments };
const factoryOf = (table: keyof typeof schema) =>
  defineFactory({ schema, table, resolver: ({ sequence }) => ({ id: sequence, ...ROWS[table](sequence) }) })(db);

if (variant === 'load') {
  await measure(async () => {
    // Without it every row would wait for the disk.
    file?.exec('begin');
    for (const table of TABLE_NAMES) await factoryOf(table).create(COUNTS[table]);
    file?.exec('commit');
  }, COUNTS);
} else {
  const [userFactory, postFactory, commentFactory] = TABLE_NAMES.map(factoryOf);
  const { id: authorId } = await userFactory!.create();
  const graph = async (): Promise<void> => {
    const made = await postFactory!.create(Array.from({ length: 100 }, () => ({ authorId })));
    await commentFactory!.create(made.flatMap(({ id }) => Array.from({ length: 5 }, () => ({ authorId, postId: id }))));
  };
  await graph();
  await measure(graph, { posts: 1100, comments: 5500 }, 10);
}
