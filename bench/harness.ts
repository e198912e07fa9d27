// Runs a case in a fresh process and database, and prints Markdown.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { startPostgres } from '../test/support/postgres-server.js';

export interface Result {
  ms: number;
  megabytes: number;
  trips?: number;
}

export type Dialect = 'Postgres' | 'SQLite';
export const DIALECTS: Dialect[] = ['Postgres', 'SQLite'];

/** One measurement, given an empty database. */
export type Case = (url: string) => Result;

const server = await startPostgres();
const admin = new pg.Client(server.url);
await admin.connect();
const folder = mkdtempSync(join(tmpdir(), 'furrow-bench-'));
const name = `bench_${process.pid}`;

export async function describeMachine(): Promise<string> {
  const { rows } = await admin.query('show server_version');
  return `Node ${process.version}, Postgres ${rows[0].server_version}, ${cpus().length} × ${cpus()[0]!.model}`;
}

export async function close(): Promise<void> {
  await admin.end();
  await server.stop();
  rmSync(folder, { recursive: true });
}

const beside = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** A file of `cases/`, which times itself. */
export function script(file: string, variant: string, { scale = 1, onDrizzle1 = false } = {}): Case {
  const preload = onDrizzle1 ? ['--import', new URL('drizzle-1.js', import.meta.url).href] : [];
  return (url) => {
    const args = [...preload, beside(`cases/${file}.js`), url, variant, String(scale)];
    return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
  };
}

/** Runs Node to its end, and returns how many milliseconds that took. */
export function timeProcess(args: string[], url: string, cwd = '.'): number {
  const start = performance.now();
  execFileSync(process.execPath, args, { cwd, env: { ...process.env, DATABASE_URL: url }, stdio: 'pipe' });
  return performance.now() - start;
}

export async function once(dialect: Dialect, run: Case): Promise<Result> {
  const path = join(folder, 'bench.db');
  if (dialect === 'Postgres') await admin.query(`create database ${name}`);
  try {
    return run(dialect === 'Postgres' ? Object.assign(new URL(server.url), { pathname: name }).href : path);
  } finally {
    await admin.query(`drop database if exists ${name} with (force)`);
    rmSync(path, { force: true });
  }
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;

/** The cases take turns, so that a slow minute on the machine falls on all of them. */
export async function compare<const T extends Case[]>(
  dialect: Dialect,
  cases: T,
  rounds = 3,
): Promise<{ [K in keyof T]: Result }> {
  const results = cases.map((): Result[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [i, one] of cases.entries()) results[i]!.push(await once(dialect, one));
  return results.map((runs) => ({
    ms: median(runs.map(({ ms }) => ms)),
    megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
  })) as { [K in keyof T]: Result };
}

export const time = ({ ms }: Result): string => (ms >= 500 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toPrecision(3)} ms`);

export function ratio(a: Result, b: Result): string {
  const times = a.ms / b.ms;
  return `${times.toFixed(times < 20 ? 1 : 0)}×`;
}

export const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);

export function head(title: string, ...cells: string[]): void {
  console.log(`\n## ${title}\n`);
  row(...cells);
  row(...cells.map(() => '---'));
}
