// A case's arguments, its connection to a fresh database, and its clock.
import Sqlite from 'better-sqlite3';
import { drizzle as onSqlite } from 'drizzle-orm/better-sqlite3';
import { drizzle as onPostgres, type NodePgDatabase } from 'drizzle-orm/node-postgres';
import pg from 'pg';

export const [url = '', variant = '', scaleText = '1'] = process.argv.slice(2);
export const isPostgres = url.startsWith('postgres');
export const scale = Number(scaleText);

export const pool = isPostgres ? new pg.Pool({ connectionString: url, allowExitOnIdle: true }) : undefined;
export const file = isPostgres ? undefined : new Sqlite(url);
export const db = (pool ? onPostgres({ client: pool }) : onSqlite({ client: file! })) as NodePgDatabase;
export const execute = async (script: string): Promise<unknown> => (pool ? pool.query(script) : file!.exec(script));
file?.pragma('foreign_keys = on');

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
