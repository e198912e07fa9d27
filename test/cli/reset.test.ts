import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { targetOf } from '../../src/project/project-database.js';
import { ordinaryRole } from '../support/databases.js';
import { CLI, ROOT, startNode, writeFiles } from '../support/projects.js';
import {
  DIALECTS,
  migrationFiles,
  sampleProject,
  schemaSource,
  seederSource,
  tablesSql,
} from '../support/sample-project.js';

describe.each(DIALECTS)('furrow reset on %s', (dialect) => {
  /** Ten times the rows that a reset seeds, so that the two can be told apart. */
  async function seeded(files?) {
    const project = await sampleProject(dialect, files, dialect === 'postgres' ? await ordinaryRole() : undefined);
    await project.run('seed --migrate --scale 10');
    return project;
  }

  test('asks for its target even on localhost, and with it empties and seeds again', async () => {
    const { run, name, count } = await seeded();
    for (const args of ['reset', 'reset --confirm other']) {
      expect(await run(args)).toMatchObject({ code: 3, stderr: expect.stringContaining(`pass --confirm ${name}\n`) });
    }
    expect((await run('reset --force')).code).toBe(2);
    expect(await count('users')).toBe(30);
    expect((await run(`reset --confirm ${name}`)).stdout).toContain(`Deleted 80 rows from 2 tables of ${name}.`);
    expect(await count('users')).toBe(3);
  });

  test('takes --dry-run, --keep and --no-seed', async () => {
    const { run, name, count } = await seeded();
    expect((await run('reset --dry-run')).stdout).toMatch(new RegExp(`of ${name}[^]*users +30[^]*users +would run`));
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

test.each([
  [{ url: 'postgres://me:p@ss@db.example.com:5432/shop' }, 'db.example.com/shop'],
  [{ url: 'postgres://localhost.example.com/shop' }, 'localhost.example.com/shop'],
  [{ url: 'postgres://localhost/shop?host=db.example.com' }, 'db.example.com/shop'],
  [{ host: 'db.example.com', database: 'shop' }, 'db.example.com/shop'],
  [{ url: 'libsql://shop.example.com?authToken=x' }, 'shop.example.com'],
  [{ url: 'postgres://me@localhost:6543/shop' }, 'shop'],
  [{ url: 'postgres://127.0.0.1/shop' }, 'shop'],
  [{ url: 'postgres://[::1]:5432/shop' }, 'shop'],
  [{ url: 'postgres:///shop?host=%2Fvar%2Frun' }, 'shop'],
])('the target of %o is %s', (credentials, target) => {
  expect(targetOf('shop', credentials)).toBe(target);
});
