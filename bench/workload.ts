// The three tables of most cases. Importing this creates them.
import * as postgres from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import { execute, isPostgres, scale } from './connection.js';

export const COUNTS = { users: 10_000 * scale, posts: 40_000 * scale, comments: 150_000 * scale };

// Typed as Postgres, which is close enough for both.
const kit = (
  isPostgres
    ? { ...postgres, table: postgres.pgTable, id: () => postgres.serial().primaryKey() }
    : {
        ...sqlite,
        table: sqlite.sqliteTable,
        id: () => sqlite.integer().primaryKey(),
        boolean: () => sqlite.integer({ mode: 'boolean' }),
        timestamp: (name: string) => sqlite.integer(name, { mode: 'timestamp' }),
      }
) as typeof postgres & { table: typeof postgres.pgTable; id: () => ReturnType<typeof postgres.serial> };

export const { table, id, text, integer, boolean, timestamp, primaryKey } = kit;
export const createdAt = () => timestamp('created_at').notNull();
export const key = (name: string, target: { id: postgres.AnyPgColumn }) =>
  integer(name)
    .notNull()
    .references(() => target.id);

export const users = table('users', {
  id: id(),
  name: text().notNull(),
  email: text().notNull().unique(),
  createdAt: createdAt(),
});
export const posts = table('posts', {
  id: id(),
  authorId: key('author_id', users),
  title: text().notNull(),
  published: boolean().notNull(),
  createdAt: createdAt(),
});
export const comments = table('comments', {
  id: id(),
  postId: key('post_id', posts),
  authorId: key('author_id', users),
  body: text().notNull(),
  createdAt: createdAt(),
});
export const likes = table('likes', { userId: key('user_id', users), postId: key('post_id', posts) }, (t) => [
  primaryKey({ columns: [t.userId, t.postId] }),
]);

export const [ID, TIME, FLAG] = isPostgres
  ? ['serial primary key', 'timestamp', 'boolean']
  : ['integer primary key', 'integer', 'integer'];
const DDL = `
  create table users (id ${ID}, name text not null, email text not null unique, created_at ${TIME} not null);
  create table posts (id ${ID}, author_id integer not null references users, title text not null, published ${FLAG} not null, created_at ${TIME} not null);
  create table comments (id ${ID}, post_id integer not null references posts, author_id integer not null references users, body text not null, created_at ${TIME} not null);
  create table likes (user_id integer not null references users, post_id integer not null references posts, primary key (user_id, post_id));
  create index posts_author on posts (author_id);
  create index comments_post on comments (post_id);`;

await execute(DDL);
