// `fill` on the wide project, and its floor: the very same rows, read back and encoded before the clock starts.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { pathToFileURL } from 'node:url';
import { getTableName, isTable } from 'drizzle-orm';
import { fill } from 'furrow';
import { from as copyFrom, to as copyTo } from 'pg-copy-streams';
import { db, execute, file, measure, pool, variant } from '../connection.js';
import { wideProject } from '../wide-project.js';

const COUNT = 2000;

const folder = wideProject(pool ? 'Postgres' : 'SQLite');
const schema = await import(pathToFileURL(join(folder, 'schema.mjs')).href);
const statements = readFileSync(join(folder, 'migrations/0000_tables.sql'), 'utf8').split('--> statement-breakpoint');
const matching = (pattern: RegExp): string => statements.filter((statement) => pattern.test(statement)).join('');
const names = Object.values(schema).filter(isTable).map(getTableName);
const work = (): Promise<unknown> => fill(db, schema, { count: COUNT });
// Every tenant gets a member, which can take more rows.
const counts = Object.fromEntries(names.filter((name) => name !== 'members').map((name) => [name, COUNT]));

/** With keys and plain indexes built at the end, which is the fastest way. */
async function postgresFloor(): Promise<() => Promise<void>> {
  const client = await pool!.connect();
  const texts: Buffer[] = [];
  for (const name of names) texts.push(await buffer(client.query(copyTo(`copy "${name}" to stdout`))));
  await client.query(`drop schema public cascade; create schema public; ${matching(/CREATE (TYPE|TABLE)/)}`);
  return async () => {
    await client.query('begin');
    for (const [i, name] of names.entries())
      await finished(client.query(copyFrom(`copy "${name}" from stdin`)).end(texts[i]));
    await client.query(`${matching(/CREATE INDEX|ADD CONSTRAINT/)}; commit`);
    client.release();
  };
}

async function sqliteFloor(): Promise<() => Promise<void>> {
  const inOrder = file!.prepare('select name from sqlite_master where type = ?').pluck().all('table') as string[];
  const tables = inOrder.map((name) => ({ name, rows: file!.prepare(`select * from "${name}"`).raw().all() as [][] }));
  const position = (name: string): number =>
    readFileSync(join(folder, 'schema.mjs'), 'utf8').indexOf(`table('${name}'`);
  tables.sort((a, b) => position(a.name) - position(b.name));
  file!.exec(`pragma foreign_keys = off; ${names.map((name) => `drop table "${name}";`).join('')} vacuum`);
  file!.exec(`pragma foreign_keys = on; ${matching(/CREATE (TABLE|UNIQUE)/)}`);
  return async () => {
    file!.exec('begin');
    for (const { name, rows } of tables) {
      const insert = file!.prepare(`insert into "${name}" values (${rows[0]!.map(() => '?').join()})`);
      for (const row of rows) insert.run(row);
    }
    file!.exec(`${matching(/CREATE INDEX/)}; commit`);
  };
}

await execute(`begin; ${statements.join('')}; commit`);
if (variant === 'floor') {
  await work();
  await measure(await (pool ? postgresFloor() : sqliteFloor()), counts);
} else await measure(variant === 'fill' ? work : async () => {}, variant === 'fill' ? counts : {});
