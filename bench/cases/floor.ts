// What the database alone needs: the rows are made and encoded before the clock starts.
import { finished } from 'node:stream/promises';
import { from as copyFrom } from 'pg-copy-streams';
import { file, measure, pool } from '../connection.js';
import { ROWS, TABLE_NAMES } from '../rows.js';
import { COUNTS } from '../workload.js';

const COLUMNS = {
  users: 'name, email, created_at',
  posts: 'author_id, title, published, created_at',
  comments: 'post_id, author_id, body, created_at',
};
const KEYS = [
  ['posts', 'author_id', 'users'],
  ['comments', 'post_id', 'posts'],
  ['comments', 'author_id', 'users'],
];
const DROP_INDEXES = 'drop index posts_author; drop index comments_post';
const CREATE_INDEXES =
  'create index posts_author on posts (author_id); create index comments_post on comments (post_id)';

function encode(value: unknown): unknown {
  if (value instanceof Date) return pool ? value.toISOString() : Math.floor(value.getTime() / 1000);
  return typeof value === 'boolean' ? Number(value) : value;
}

const tables = TABLE_NAMES.map((name) => {
  const rows = Array.from({ length: COUNTS[name] }, (_, n) => Object.values(ROWS[name](n)).map(encode));
  return { name, rows, text: Buffer.from(pool ? rows.map((row) => `${row.join('\t')}\n`).join('') : '') };
});

async function intoPostgres(): Promise<void> {
  const client = await pool!.connect();
  await client.query(
    `begin; ${DROP_INDEXES}; ${KEYS.map(([table, column]) => `alter table ${table} drop constraint ${table}_${column}_fkey`).join('; ')}`,
  );
  for (const { name, text } of tables)
    await finished(client.query(copyFrom(`copy ${name} (${COLUMNS[name]}) from stdin`)).end(text));
  await client.query(
    `${CREATE_INDEXES}; ${KEYS.map(([table, column, target]) => `alter table ${table} add foreign key (${column}) references ${target}`).join('; ')}; commit`,
  );
  client.release();
}

async function intoSqlite(): Promise<void> {
  file!.exec(`begin; ${DROP_INDEXES}`);
  for (const { name, rows } of tables) {
    const insert = file!.prepare(`insert into ${name} (${COLUMNS[name]}) values (${rows[0]!.map(() => '?').join()})`);
    for (const row of rows) insert.run(row);
  }
  file!.exec(`${CREATE_INDEXES}; commit`);
}

await measure(pool ? intoPostgres : intoSqlite, COUNTS);
