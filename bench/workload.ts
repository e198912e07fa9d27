// The tables of the benchmark, and a connection to a fresh database that has them.
import Sqlite from 'better-sqlite3';
import { drizzle as onSqlite } from 'drizzle-orm/better-sqlite3';
import { drizzle as onPostgres, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import * as postgres from 'drizzle-orm/pg-core';
import * as sqlite from 'drizzle-orm/sqlite-core';
import pg from 'pg';

export const [url = '', variant = '', scaleText = '1'] = process.argv.slice(2);
export const isPostgres = url.startsWith('postgres');

export const scale = Number(scaleText);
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

export const pool = isPostgres ? new pg.Pool({ connectionString: url, allowExitOnIdle: true }) : undefined;
export const file = isPostgres ? undefined : new Sqlite(url);
export const db = (pool ? onPostgres({ client: pool }) : onSqlite({ client: file! })) as NodePgDatabase;
export const execute = async (script: string): Promise<unknown> => (pool ? pool.query(script) : file!.exec(script));
await execute(pool ? DDL : `pragma foreign_keys = on; ${DDL}`);

/** Times `work`, checks that the rows are there, and prints the result for the parent process. */
export async function measure(
  work: () => Promise<unknown>,
  expected: Record<string, number>,
  repeats = 1,
): Promise<void> {
  const start = performance.now();
  for (let i = 0; i < repeats; i++) await work();
  const ms = (performance.now() - start) / repeats;
  const megabytes = process.resourceUsage().maxRSS / 1024;
  for (const [name, count] of Object.entries(expected)) {
    const query = `select count(*) as n from ${name}`;
    const { n } = pool ? (await pool.query(query)).rows[0] : (file!.prepare(query).get() as { n: number });
    if (Number(n) !== count) throw new Error(`${name} has ${n} rows, not ${count}.`);
  }
  console.log(JSON.stringify({ ms, megabytes }));
}
