import { existsSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { freePort } from '../support/postgres-server.js';
import { CLI, furrow, makeProject, startNode, writeFiles } from '../support/projects.js';
import { DIALECTS, migrationFiles, sampleProject, seederSource, tablesSql } from '../support/sample-project.js';

const WAITING = seederSource(`{ when: 'always', after: ['posts'], async run() {
  if (!process.env.WAIT) return;
  console.error('half-way');
  await new Promise((resolve) => setTimeout(resolve, 60_000));
} }`);

describe.each(DIALECTS)('furrow seed on %s', (dialect) => {
  test.each([
    ['SIGKILL', null],
    ['SIGINT', 130],
  ])('leaves nothing after %s half-way, and the next run completes', async (signal, code) => {
    const { cwd, run, count } = await sampleProject(dialect, { 'seeders/wait.ts': WAITING });
    const { child, printed, done } = startNode([CLI, 'seed', '--migrate'], { cwd, env: { WAIT: '1' } });
    await printed('half-way');
    child.kill(signal);
    expect((await done).code).toBe(code);
    expect(await count('users')).toBe(0);
    expect((await run('seed')).code).toBe(0);
    expect(await count('posts')).toBe(5);
  });

  test('hears Ctrl-C in the middle of a large load', async () => {
    const { cwd, count } = await sampleProject(dialect);
    const { child, printed, done } = startNode([CLI, 'seed', '--migrate', '--scale', '3000000'], { cwd });
    await printed('Seeding users');
    child.kill('SIGINT');
    expect(await done).toMatchObject({ code: 130, stderr: expect.stringContaining('rolled back') });
    expect(await count('users')).toBe(0);
  });

  test.each(['seed', 'fill'])('%s names its target before it migrates', async (command) => {
    const { run, name } = await sampleProject(dialect, migrationFiles(['nonsense']));
    expect((await run(`${command} --migrate`)).stderr).toMatch(
      new RegExp(`^Target: .+/${name}\n(Reading .*\n)?Error: A migration`),
    );
  });

  test('says to migrate a database that is not', async () => {
    const { run, url } = await sampleProject(dialect);
    expect(await run('seed')).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringMatching(/^Error: .*--migrate/m),
    });
    expect((await run('seed --migrate --dry-run')).stdout).toMatch(/users +would run +3/);
    expect((await run('seed')).code).toBe(1);
    expect(existsSync(url)).toBe(false);
  });

  test('names the seeder that throws and its line, and writes nothing', async () => {
    const { run, count } = await sampleProject(dialect, {
      'seeders/z.ts': seederSource("{ when: 'always', run() { throw new Error('boom'); } }"),
    });
    expect(await run('seed --migrate')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/Error: Seeder "z": boom\n {2}at seeders\/z\.ts:3:\d+\n$/),
    });
    expect(await count('users')).toBe(0);
  });

  test('leaves nothing of a migration that fails', async () => {
    const { run, count } = await sampleProject(dialect, migrationFiles([...tablesSql(dialect), 'nonsense']));
    expect(await run('seed --migrate')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/A migration failed: .*syntax error/),
    });
    await expect(count('users')).rejects.toThrow();
  });

  test('lets processes with the same seed create users side by side', async () => {
    const { cwd, run, count } = await sampleProject(dialect, {
      'create.mjs': `import { defineFactory } from 'furrow';
        import { drizzle } from 'drizzle-orm/${dialect === 'postgres' ? 'node-postgres' : 'better-sqlite3'}';
        import * as core from 'drizzle-orm/${dialect === 'postgres' ? 'pg' : 'sqlite'}-core';
        const users = (core.pgTable ?? core.sqliteTable)('users', { email: core.text().notNull().unique() });
        const db = drizzle(process.env.DATABASE_URL);
        for (let i = 0; i < 40; i++) await defineFactory(users).createMany(db, 1 + (i % 2));
        process.exit(0);`,
    });
    await run('seed --migrate --scale 0');
    const runs = await Promise.all([1, 2, 3].map(() => startNode(['--env-file=.env', 'create.mjs'], { cwd }).done));
    expect(runs.map(({ stderr }) => stderr)).toEqual(['', '', '']);
    expect(await count('users')).toBe(180);
  });
});

describe('furrow seed', () => {
  test('keeps the children of a table that a SQLite migration rebuilds', async () => {
    const tables = tablesSql('sqlite').map((statement) =>
      statement.replace('users (id)', 'users (id) on delete cascade'),
    );
    const { cwd, run, count } = await sampleProject('sqlite', migrationFiles(tables));
    await run('seed --migrate');
    const rebuild = [
      'PRAGMA foreign_keys=OFF',
      tables[0].replace('users', 'fresh'),
      'insert into fresh select * from users',
      'drop table users',
      'alter table fresh rename to users',
    ];
    writeFiles(cwd, migrationFiles(tables, rebuild));
    expect((await run('seed --migrate')).stdout).toContain('Nothing was written');
    expect(await count('posts')).toBe(5);
  });

  test.each([
    [
      'a negative count',
      { 'seeders/x.ts': seederSource('{ factory: defineFactory(users), count: -1 }') },
      '',
      /seeders\/x\.ts: The count.*-1/,
    ],
    [
      'an unknown column',
      { 'seeders/x.ts': seederSource('{ factory: defineFactory(users, { emial: 1 }), count: 1 }') },
      '',
      /Did you mean "email"/,
    ],
    [
      'a cycle in after',
      { 'seeders/x.ts': seederSource("{ when: 'always', after: ['x'], run() {} }") },
      '',
      /cycle: x → x/,
    ],
    [
      'a file that is no seeder',
      { 'seeders/x.ts': 'export const x = 1;' },
      '',
      /seeders\/x\.ts has no "export default/,
    ],
    ['an unknown seeder', {}, ' user', /Did you mean "users"/],
    ['an unknown flag', {}, ' --forse', /unknown option '--forse'.*--force/],
    ['a wrong scale', {}, ' --scale x', /--scale.*must be a number/],
    ['-i without a terminal', {}, ' -i', /needs a terminal/],
  ])('exits 2 for %s, with one message and no database', async (_, files, args, message) => {
    const { run, url } = await sampleProject('sqlite', files);
    const { code, stderr } = await run(`seed --migrate${args}`);
    expect([code, stderr]).toEqual([2, expect.stringMatching(message)]);
    expect(stderr.trim().split('\n')).toHaveLength(1);
    expect(existsSync(url)).toBe(false);
  });

  test('reports all the faults of a configuration at once', async () => {
    const cwd = makeProject({
      'drizzle.config.ts': "export default { dialect: 'mysql', schema: 'gone.ts' };",
      'furrow.config.ts': "export default { sed: 1, locale: 'dee' };",
    });
    const { code, stderr } = await furrow(['seed'], { cwd });
    expect(code).toBe(2);
    expect(stderr).toMatch(
      /5 faults:\n.*Did you mean "seed".*\n.*Did you mean "de".*\n.*'mysql'.*\n.*gone\.ts.*\n.*no url/,
    );
  });

  test('says that it passes over a database in .env.local', async () => {
    const { cwd, run, count } = await sampleProject('sqlite', { '.env.local': 'DATABASE_URL=other.db' });
    expect((await run('seed --migrate')).stderr).toMatch(/^Ignoring DATABASE_URL from .*\.env\.local/);
    expect([await count('users'), existsSync(`${cwd}/other.db`)]).toEqual([3, false]);
  });

  test('loads a configuration that uses __dirname and require in an ESM project', async () => {
    const { run } = await sampleProject('sqlite', {
      'drizzle.config.ts':
        "export default { dialect: 'sqlite', schema: require('node:path').join(__dirname, 'schema.ts') };",
    });
    expect((await run('seed --migrate --url a.db')).stdout).toContain('Wrote 8 rows');
  });

  test('follows furrow.config.ts, and flags over that', async () => {
    const { run } = await sampleProject('sqlite', {
      'furrow.config.ts':
        "import { defineConfig } from 'furrow'; export default defineConfig({ seeders: 'other', seed: 5, now: '2020-02-02' });",
      'other/few.ts': seederSource('{ factory: defineFactory(users), count: 1 }'),
    });
    expect(JSON.parse((await run('seed --migrate --json --seed 6')).stdout)).toMatchObject({
      seed: 6,
      now: '2020-02-02T00:00:00.000Z',
      seeders: [{ name: 'few' }],
    });
  });

  test('prints one JSON document under --json, for failures too, whatever a seeder prints', async () => {
    const { run } = await sampleProject('sqlite', {
      'seeders/z.ts': seederSource("{ when: 'always', run() { console.log('noise'); throw new Error('boom'); } }"),
    });
    expect(JSON.parse((await run('seed --migrate --json')).stdout)).toEqual({
      error: { code: 'SEEDER_FAILED', message: 'Seeder "z": boom' },
    });
    expect(JSON.parse((await run('seed --json --nope')).stdout).error.code).toBe('INVALID_ARGUMENT');
  });

  test('says that a server is down, and never shows a password', async () => {
    const { run } = await sampleProject('postgres');
    const url = `postgres://me:p@ss-w0rd@127.0.0.1:${await freePort()}/app`;
    const [down, misspelt] = [await run(`seed --url ${url}`), await run(`seed --ulr=${url}`)];
    expect(down).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^Error: Could not connect.*ECONNREFUSED.*\n$/),
    });
    expect(misspelt.code).toBe(2);
    expect(down.stderr + misspelt.stderr).not.toContain('w0rd');
  });
});
