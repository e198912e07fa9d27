import { connect, emptyDatabase } from './databases.js';
import { furrow, makeProject } from './projects.js';

export const DIALECTS = ['postgres', 'sqlite'];
export const DRIVER = { postgres: 'pg', sqlite: 'better-sqlite3' };

const SCHEMAS = {
  postgres: `import { integer, pgTable as table, serial, text } from 'drizzle-orm/pg-core';
    const id = () => serial().primaryKey();`,
  sqlite: `import { integer, sqliteTable as table, text } from 'drizzle-orm/sqlite-core';
    const id = () => integer().primaryKey({ autoIncrement: true });`,
};

export const schemaSource = (dialect, usersTable = 'users') => `${SCHEMAS[dialect]}
  export const users = table('${usersTable}', { id: id(), email: text().notNull().unique() });
  export const posts = table('posts', { id: id(), title: text().notNull(), user: integer().notNull().references(() => users.id) });`;

export const tablesSql = (dialect) => {
  const id = dialect === 'postgres' ? 'serial primary key' : 'integer primary key autoincrement';
  return [
    `create table users (id ${id}, email text not null unique)`,
    `create table posts (id ${id}, title text not null, "user" integer not null references users (id))`,
  ];
};

/** A migrations folder as drizzle-kit writes one, from lists of statements. */
export function migrationFiles(...migrations) {
  const entries = migrations.map((_, idx) => ({ idx, when: 1000 + idx, tag: `000${idx}_step`, breakpoints: true }));
  return {
    'drizzle/meta/_journal.json': JSON.stringify({ entries }),
    ...Object.fromEntries(
      entries.map(({ tag, idx }) => [`drizzle/${tag}.sql`, migrations[idx].join(';\n--> statement-breakpoint\n')]),
    ),
  };
}

export const seederSource = (options) => `import { defineFactory, defineSeeder } from 'furrow';
  import { posts, users } from '../schema.js';
  export default defineSeeder(${options});`;

/** Two tables, a migration and two seeders, with an empty database named in `.env`. */
export async function sampleProject(dialect, files = {}, owner?) {
  const { url, name } = await emptyDatabase(dialect, owner);
  const all = {
    '.env': `DATABASE_URL=${url}\n`,
    'drizzle.config.ts': `export default { dialect: '${dialect.replace('postgres', 'postgresql')}', schema: './schema.ts', dbCredentials: { url: process.env.DATABASE_URL! } };`,
    'schema.ts': schemaSource(dialect),
    ...migrationFiles(tablesSql(dialect)),
    'seeders/users.ts': seederSource('{ factory: defineFactory(users), count: 3 }'),
    'seeders/posts.ts': seederSource('{ factory: defineFactory(posts), count: 5 }'),
    ...files,
  };
  const cwd = makeProject(Object.fromEntries(Object.entries(all).filter(([, content]) => content !== null)));
  const open = () => connect(DRIVER[dialect], url);
  const count = async (table) => Number((await (await open()).query(`select count(*) as n from ${table}`))[0].n);
  return { cwd, url, name, open, count, run: (args, env?) => furrow(args.split(' '), { cwd, env }) };
}
