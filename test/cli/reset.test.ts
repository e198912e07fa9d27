import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { onServer, ordinaryRole } from '../support/databases.js';
import { CLI, furrow, ROOT, startNode, writeFiles } from '../support/projects.js';
import {
  DIALECTS,
  migrationFiles,
  sampleProject,
  schemaSource,
  seederSource,
  tablesSql,
} from '../support/sample-project.js';

const targetOf = (url) => (url.startsWith('postgres') ? `localhost:${new URL(url).port}${new URL(url).pathname}` : url);

describe.each(DIALECTS)('furrow reset on %s', (dialect) => {
  /** Ten times the rows that a reset seeds, so that the two can be told apart. */
  async function seeded(files?) {
    const project = await sampleProject(dialect, files, dialect === 'postgres' ? await ordinaryRole() : undefined);
    await project.run('seed --migrate --scale 10');
    return project;
  }

  test('asks for its target even on localhost, and with it empties and seeds again', async () => {
    const { run, name, url, count } = await seeded();
    for (const args of ['reset', 'reset --confirm other']) {
      expect(await run(args)).toMatchObject({
        code: 3,
        stderr: expect.stringContaining(`pass --confirm ${targetOf(url)}\n`),
      });
    }
    expect((await run('reset --force')).code).toBe(2);
    expect(await count('users')).toBe(30);
    expect((await run(`reset --confirm ${name}`)).stdout).toContain(
      `Deleted 80 rows from 2 tables of ${targetOf(url)}.`,
    );
    expect(await count('users')).toBe(3);
    expect((await run(`reset --confirm ${targetOf(url)} --no-seed`)).stdout).toMatch(
      /Deleted 8 rows, and seeded none\. Repeat.*\n$/,
    );
    expect(await count('users')).toBe(0);
  });

  test("leaves and names the tables that drizzle-kit's filters leave out", async () => {
    const { cwd, run, name, count } = await seeded();
    const config = readFileSync(join(cwd, 'drizzle.config.ts'), 'utf8');
    writeFiles(cwd, { 'drizzle.config.ts': config.replace('schema:', "tablesFilter: ['!user*'], schema:") });
    expect((await run('reset --dry-run')).stdout).toContain("Left users as it is: the Drizzle configuration's filters");
    const { deleted, left } = JSON.parse((await run(`reset --confirm ${name} --no-seed --json`)).stdout);
    expect([deleted, Object.keys(left), await count('users')]).toEqual([{ posts: 50 }, ['users'], 30]);
  });

  test('names the rows of migrations before it asks and in its report, with a --keep that saves them', async () => {
    const inserts = ['insert into posts (title, "user") select \'Hi\', 1 where exists (select 1 from users)'];
    const { run, name, count } = await seeded(migrationFiles(tablesSql(dialect), inserts));
    const advice = /inserted rows into posts\..*\n--keep posts,users saves them/;
    expect(await run('reset')).toMatchObject({ code: 3, stderr: expect.stringMatching(advice) });
    expect((await run('reset --dry-run')).stdout).toMatch(advice);
    const kept = await run(`reset --confirm ${name} --keep posts,users`);
    expect([kept.code, await count('posts')]).toEqual([0, 50]);
    expect(kept.stdout + kept.stderr).not.toMatch(/migration/i);

    const rowsOf = async (flags) =>
      JSON.parse((await run(`reset --confirm ${name} --json ${flags}`)).stdout).migrationRows;
    expect(await rowsOf('--no-seed')).toEqual({ tables: ['posts'], keep: ['posts', 'users'] });
    expect(await rowsOf('--no-seed')).toEqual({ tables: [], keep: [] });
  });

  test('names the rows of a migration that is still to run', async () => {
    const files = migrationFiles([...tablesSql(dialect), "insert into users (email) values ('system')"]);
    const { run, name } = await sampleProject(dialect, files);
    const { stdout, stderr } = await run(`reset --migrate --confirm ${name}`);
    expect(stderr).toContain('--keep users saves them.');
    expect(stdout).toContain('--keep users would have saved them.');
  });

  test('takes --dry-run, --keep and --no-seed', async () => {
    const { run, name, count } = await seeded();
    expect((await run('reset --dry-run')).stdout).toMatch(new RegExp(`${name}[^]*users +30[^]*users +would run`));
    expect(await run(`reset --confirm ${name} --keep posts`)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('"posts" point at "users"'),
    });
    expect((await run(`reset --confirm ${name} --keep user`)).code).toBe(2);
    await run(`reset --confirm ${name} --keep users --no-seed`);
    expect([await count('users'), await count('posts')]).toEqual([30, 0]);
  });

  test('refuses in production, unless --env says that it is staging', async () => {
    const { run, name, count } = await seeded();
    expect(await run(`reset --confirm ${name}`, { NODE_ENV: 'production' })).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('--env staging'),
    });
    expect(await count('users')).toBe(30);
    expect((await run(`reset --confirm ${name} --env staging`, { NODE_ENV: 'production' })).code).toBe(0);
  });

  test('refuses a protected database before it migrates', async () => {
    const { cwd, run, name, count } = await seeded();
    expect((await run('protect')).code).toBe(0);
    writeFiles(cwd, migrationFiles(tablesSql(dialect), ['create table later (id integer)']));
    for (const args of [`reset --confirm ${name} --migrate`, 'fill --migrate']) {
      expect(await run(args)).toMatchObject({ code: 3, stderr: expect.stringContaining('protected') });
    }
    await expect(count('later')).rejects.toThrow();
    expect((await run('seed --force')).stdout).toMatch(/users +skipped +the database is protected/);
    await run('unprotect');
    expect((await run(`reset --confirm ${name}`)).code).toBe(0);
  });

  test('still refuses a protected database after drizzle-kit push', async () => {
    const { cwd, run, name, url, open } = await sampleProject(dialect);
    await open();
    await run('protect');
    const push = await startNode([join(ROOT, 'node_modules/drizzle-kit/bin.cjs'), 'push', '--force'], {
      cwd,
      env: { DATABASE_URL: url },
    }).done;
    expect(push.stdout).toMatch('Changes applied');
    expect(await run(`reset --confirm ${name}`)).toMatchObject({
      code: 3,
      stderr: expect.stringContaining('protected'),
    });
  });

  test('says to migrate after a table was renamed in code, and works with --migrate', async () => {
    const { cwd, run, name, count } = await seeded();
    writeFiles(cwd, {
      'schema.ts': schemaSource(dialect, 'people'),
      ...migrationFiles(tablesSql(dialect), ['alter table users rename to people']),
    });
    for (const args of ['seed', `reset --confirm ${name}`])
      expect(await run(args)).toMatchObject({ code: 1, stderr: expect.stringMatching(/people.*--migrate/) });
    expect((await run(`reset --confirm ${name} --migrate`)).code).toBe(0);
    expect(await count('people')).toBe(3);
  });

  test('leaves the old data whole, and its sequences fitting, when it is killed', async () => {
    const { cwd, name, open } = await seeded();
    writeFiles(cwd, {
      'seeders/z.ts': seederSource(
        "{ when: 'always', run: () => new Promise((resolve) => setTimeout(resolve, 60_000)) }",
      ),
    });
    const { child, printed, done } = startNode([CLI, 'reset', '--confirm', name], { cwd });
    await printed('Seeding z');
    child.kill('SIGKILL');
    await done;
    expect(await (await open()).query("insert into users (email) values ('next') returning id")).toEqual([{ id: 31 }]);
  });
});

test("a package's reset keeps what the furrow.config.ts above it keeps", async () => {
  const { cwd, url, name, run, count } = await sampleProject('sqlite', {
    'furrow.config.ts': "export default { keep: ['users', 'invoices'] };",
    'db/furrow.config.ts': 'export default {};',
    'db/drizzle.config.ts': "export default { dialect: 'sqlite', schema: '../schema.ts' };",
  });
  await run('seed --migrate');
  const { stderr } = await furrow(['reset', '--confirm', name, '--url', url], { cwd: join(cwd, 'db') });
  expect(stderr).toContain('keep names "invoices", which is not a table');
  expect([await count('users'), await count('posts')]).toEqual([3, 0]);
});

test('a database whose project only the user names is not confirmed by its name alone', async () => {
  const username = `postgres.${randomBytes(6).toString('hex')}`;
  await onServer(`create role "${username}" login superuser password 'hunter2-secret'`);
  onTestFinished(() => onServer(`drop role "${username}"`));
  const { run, name, url, count } = await sampleProject('postgres');
  await run('seed --migrate');
  const env = { DATABASE_URL: Object.assign(new URL(url), { username, password: 'hunter2-secret' }).href };
  const target = `${username}@${targetOf(url)}`;
  expect(await run(`reset --confirm ${name}`, env)).toMatchObject({
    code: 3,
    stderr: expect.stringContaining(`--confirm ${target}\n`),
  });
  expect(await count('users')).toBe(3);
  await run(`reset --confirm ${target} --no-seed`, env);
  expect(await count('users')).toBe(0);
});
