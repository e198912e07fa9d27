// Runs every case in a fresh process and database, and prints Markdown. `npm run bench -- load scale` runs some sections.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import pg from 'pg';
import { startPostgres } from '../test/support/postgres-server.js';

interface Result {
  ms: number;
  megabytes: number;
}

type Dialect = 'Postgres' | 'SQLite';
type Case = [file: string, variant: string, scale?: number];

const DIALECTS: Dialect[] = ['Postgres', 'SQLite'];
const server = await startPostgres();
const admin = new pg.Client(server.url);
await admin.connect();
const folder = mkdtempSync(join(tmpdir(), 'furrow-bench-'));
const name = `bench_${process.pid}`;

async function once(dialect: Dialect, [file, variant, scale = 1]: Case): Promise<Result> {
  const path = join(folder, 'bench.db');
  if (dialect === 'Postgres') await admin.query(`create database ${name}`);
  const url = dialect === 'Postgres' ? Object.assign(new URL(server.url), { pathname: name }).href : path;
  try {
    const script = fileURLToPath(new URL(`cases/${file}.js`, import.meta.url));
    return JSON.parse(execFileSync(process.execPath, [script, url, variant, String(scale)], { encoding: 'utf8' }));
  } finally {
    await admin.query(`drop database if exists ${name} with (force)`);
    rmSync(path, { force: true });
  }
}

const median = (values: number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;

/** The cases take turns, so that a slow minute on the machine falls on all of them. */
async function compare(dialect: Dialect, cases: Case[], rounds = 3): Promise<Result[]> {
  const results = cases.map((): Result[] => []);
  for (let round = 0; round < rounds; round++)
    for (const [i, one] of cases.entries()) results[i]!.push(await once(dialect, one));
  return results.map((runs) => ({
    ms: median(runs.map(({ ms }) => ms)),
    megabytes: Math.max(...runs.map(({ megabytes }) => megabytes)),
  }));
}

const time = (ms: number): string => (ms >= 500 ? `${(ms / 1000).toFixed(2)} s` : `${ms.toPrecision(3)} ms`);
const times = (ratio: number): string => `${ratio.toFixed(ratio < 20 ? 1 : 0)}×`;
const row = (...cells: string[]): void => console.log(`| ${cells.join(' | ')} |`);

function head(title: string, ...cells: string[]): void {
  console.log(`\n## ${title}\n`);
  row(...cells);
  row(...cells.map(() => '---'));
}

const SECTIONS: Record<string, () => Promise<void>> = {
  async load() {
    const files = ['furrow', 'drizzle-seed', 'by-hand', 'floor'];
    head('200,000 related rows', 'Database', 'Contender', 'Time', 'Against furrow');
    for (const dialect of DIALECTS) {
      const results = [
        ...(await compare(
          dialect,
          files.map((file) => [file, 'load']),
          5,
        )),
        await once(dialect, ['drizzle-factory', 'load']),
      ];
      for (const [i, file] of [...files, 'drizzle-factory'].entries())
        row(dialect, file, time(results[i]!.ms), times(results[i]!.ms / results[0]!.ms));
    }
  },

  async scale() {
    head('Ten times the rows', 'Database', 'Workload', '1×', '10×', 'Ratio', 'Peak memory');
    for (const dialect of DIALECTS) {
      for (const variant of ['load', 'children', 'join', 'join table alone', 'tenants']) {
        const file = variant === 'tenants' ? variant : 'furrow';
        const [small, large] = (await compare(dialect, [
          [file, variant],
          [file, variant, 10],
        ])) as [Result, Result];
        row(
          dialect,
          variant,
          time(small.ms),
          time(large.ms),
          times(large.ms / small.ms),
          `${Math.round(large.megabytes)} MB`,
        );
      }
    }
  },

  async create() {
    head('Rows returned', 'Database', 'Call', 'furrow', 'Other', 'Other / furrow');
    for (const dialect of DIALECTS) {
      for (const [variant, other] of [
        ['graph', 'drizzle-factory'],
        ['single', 'by-hand'],
      ] as const) {
        const [own, theirs] = (await compare(dialect, [
          ['furrow', variant],
          [other, variant],
        ])) as [Result, Result];
        row(
          dialect,
          `${variant}, against ${other}`,
          time(own.ms),
          time(theirs.ms),
          `${(theirs.ms / own.ms).toFixed(2)}×`,
        );
      }
    }
  },

  async start() {
    const env = { ...process.env, DATABASE_URL: join(folder, 'example.db') };
    const run = (...args: string[]): number => {
      const start = performance.now();
      execFileSync(process.execPath, args, { env, stdio: 'ignore' });
      return performance.now() - start;
    };
    run('dist/cli/main.js', 'seed', '--migrate');
    const rounds = Array.from({ length: 7 }, () => [
      run('dist/cli/main.js', 'seed'),
      run('node_modules/tsx/dist/cli.mjs', 'bench/imports-only.ts'),
    ]);
    const [own, bare] = [0, 1].map((i) => median(rounds.map((round) => round[i]!))) as [number, number];
    head('Start-up', '`furrow seed`, already seeded', 'A tsx script that only imports', 'Ratio');
    row(time(own), time(bare), `${(own / bare).toFixed(2)}×`);
  },

  async isolation() {
    const variants = ['truncate', 'rollback', 'restore'];
    const results = await compare(
      'Postgres',
      variants.map((variant) => ['isolation', variant]),
    );
    head('Undoing a test', 'Method', 'For each test', 'TRUNCATE / this');
    for (const [i, variant] of variants.entries())
      row(variant, time(results[i]!.ms), times(results[0]!.ms / results[i]!.ms));
  },
};

try {
  const { rows } = await admin.query('show server_version');
  console.log(`Node ${process.version}, Postgres ${rows[0].server_version}, ${cpus().length} × ${cpus()[0]!.model}`);
  const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
  for (const section of wanted) {
    if (!SECTIONS[section]) throw new Error(`The sections are ${Object.keys(SECTIONS).join(', ')}.`);
    await SECTIONS[section]();
  }
} finally {
  await admin.end();
  await server.stop();
  rmSync(folder, { recursive: true });
}
