import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { DIALECTS, migrationFiles, sampleProject, seederSource, tablesSql } from '../support/sample-project.js';

describe.each(DIALECTS)('on %s', (dialect) => {
  test('its file gives a migrated database the rows that seed would', async () => {
    // A migration's row takes a second throw-away database, and PGlite is slow to start.
    const rows = dialect === 'sqlite' ? [`insert into users (email) values ('root@example.com')`] : [];
    const migration = [...tablesSql(dialect), ...rows];
    const project = await sampleProject(dialect, {
      ...migrationFiles(migration),
      'seeders/users.ts': seederSource(`{ table: users, rows: [{ email: 'ann@example.com' }], key: ['email'] }`),
    });
    const flags = '--seed 7 --now 2025-01-31 --scale 2';
    const result = await project.run(`export --out sql/seed.sql ${flags}`);
    expect(result).toMatchObject({ code: 0, stdout: 'Wrote 11 rows of 2 tables to sql/seed.sql.\n' });

    const target = await (await sampleProject(dialect)).open();
    await target.exec(...migration);
    await target.client[dialect === 'postgres' ? 'query' : 'exec'](
      readFileSync(join(project.cwd, 'sql/seed.sql'), 'utf8'),
    );
    expect((await project.run(`seed --migrate ${flags}`)).code).toBe(0);
    const seeded = await project.open();
    for (const query of ['select * from users order by id', 'select * from posts order by id'])
      expect(await target.query(query)).toEqual(await seeded.query(query));
  });
});

test('without --out, stdout holds the SQL alone, and the configured database is never opened', async () => {
  const { run, url } = await sampleProject('sqlite', {
    'seeders/loud.ts': seederSource(`{ when: 'always', run: () => console.log('hello') }`),
  });
  const { stdout, stderr } = await run('export');
  expect(stdout).toMatch(/^\/\*.*--seed 1 .*\*\/ INSERT INTO "users" .*;\nINSERT INTO "posts" .*;\n$/);
  expect(stderr).toContain('hello');
  expect((await run('export')).stdout).toBe(stdout);
  expect(existsSync(url)).toBe(false);
});

test('a project without seeders is filled, and --json lists the statements', async () => {
  const { run } = await sampleProject('sqlite', { 'seeders/users.ts': null, 'seeders/posts.ts': null });
  const { rows, statements } = JSON.parse((await run('export --json')).stdout);
  expect(rows).toEqual({ users: 50, posts: 50 });
  expect(statements).toHaveLength(2);
});

test('a dry run or a failed one leaves the file as it was', async () => {
  const { run, cwd } = await sampleProject('sqlite', {
    'seed.sql': 'earlier',
    'seeders/posts.ts': seederSource(`{ tables: [posts], run() { throw new Error('no'); } }`),
  });
  expect(await run('export --out seed.sql --dry-run')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('would run'),
  });
  expect((await run('export --out seed.sql')).code).toBe(1);
  expect(readFileSync(join(cwd, 'seed.sql'), 'utf8')).toBe('earlier');
});

test('--url, and an --out that is a folder or the database, are refused', async () => {
  const { run, url } = await sampleProject('sqlite');
  for (const [flags, message] of [
    [`--url ${url}`, 'Leave --url out'],
    ['--out seeders', 'is a folder'],
    [`--out ${url}`, 'the database itself'],
    ['--out schema.ts/seed.sql', 'schema.ts'],
  ])
    expect(await run(`export ${flags}`)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test.each(["select create_distributed_table('users', 'id')", 'create extension if not exists citus'])(
  'migrations for Citus are refused in its name: %s',
  async (statement) => {
    const { run, cwd } = await sampleProject('postgres', migrationFiles([...tablesSql('postgres'), statement]));
    const { code, stderr } = await run('export --out seed.sql');
    expect([code, existsSync(join(cwd, 'seed.sql'))]).toEqual([1, false]);
    expect(stderr).toContain('need Citus, which "furrow export" and "furrow serve --memory" do not support');
  },
);
