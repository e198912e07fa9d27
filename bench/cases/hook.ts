// One post with a new author and a hook that adds a comment, in tables that have `scale` rows each.
import { faker } from '@faker-js/faker/locale/en';
import { defineFactory } from 'furrow';
import { db, execute, isPostgres, measure, scale, variant } from '../connection.js';
import { email, flag, name, past, sentence } from '../values.js';
import { comments, posts, users } from '../workload.js';

const [WARM_UP, REPEATS] = [300, 500];

const numbers = `with recursive numbers (n) as (select 1 union all select n + 1 from numbers where n < ${scale})`;
const now = isPostgres ? 'now()' : 'unixepoch()';
// The keys of these rows need no checking.
await execute(`
  begin; ${isPostgres ? 'set local session_replication_role = replica;' : ''}
  ${numbers} insert into users (name, email, created_at) select 'Stored', 'stored' || n || '@example.com', ${now} from numbers;
  ${numbers} insert into posts (author_id, title, published, created_at) select n, 'Stored', true, ${now} from numbers;
  ${numbers} insert into comments (post_id, author_id, body, created_at) select n, n, 'Stored', ${now} from numbers;
  commit; analyze`);

async function addComment(into: typeof db, post: { id: number; authorId: number }): Promise<void> {
  await into
    .insert(comments)
    .values({ postId: post.id, authorId: post.authorId, body: 'First', createdAt: new Date() });
}

const userFactory = defineFactory(users, {
  name: ({ faker }) => name(faker),
  email: ({ faker, seq }) => email(faker, seq),
  createdAt: ({ faker }) => past(faker),
});
const postFactory = defineFactory(posts, {
  authorId: userFactory,
  title: ({ faker }) => sentence(faker),
  published: ({ faker }) => flag(faker),
  createdAt: ({ faker }) => past(faker),
}).afterCreate((post, context) => addComment(context.db as typeof db, post));

let seq = 0;
async function insertAll(into: typeof db): Promise<void> {
  const author = { name: name(faker), email: email(faker, seq++), createdAt: past(faker) };
  const [user] = await into.insert(users).values(author).returning();
  const values = { authorId: user!.id, title: sentence(faker), published: flag(faker), createdAt: past(faker) };
  const [post] = await into.insert(posts).values(values).returning();
  await addComment(into, post!);
}

/** In one transaction, as furrow's are: three commits would each wait for the disk. */
async function byHand(): Promise<void> {
  if (isPostgres) return db.transaction(insertAll);
  await execute('begin');
  await insertAll(db);
  await execute('commit');
}

const work = variant === 'furrow' ? () => postFactory.create(db) : byHand;
for (let i = 0; i < WARM_UP; i++) await work();
await measure(work, { comments: scale + WARM_UP + REPEATS }, REPEATS);
