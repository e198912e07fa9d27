// What a new user does after installing. Every project has the same tables and takes the same steps, in order.
import { existsSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import type { Database } from './databases.js';
import type { Shell } from './shell.js';

export interface Installation {
  /** In the folder of drizzle.config.ts. */
  shell: Shell;
  database: Database;
  packageManager: 'npm' | 'pnpm';
}

export const SEEDED = { users: 10, posts: 10, digests: 10, tags: 0 };

export async function rowCounts({ query }: Database): Promise<Record<string, unknown>> {
  const counts = Object.keys(SEEDED).map((table) => `(select cast(count(*) as integer) from ${table}) as ${table}`);
  return (await query(`select ${counts.join(', ')}`))[0]!;
}

/** Runs the project's vitest suite. */
export async function vitestResults(shell: Shell): Promise<{ passed: number; total: number; stderr: string }> {
  const { stdout, stderr } = await shell.run('vitest', 'run', '--reporter=json');
  const { numPassedTests, numTotalTests } = JSON.parse(stdout);
  return { passed: numPassedTests, total: numTotalTests, stderr };
}

export function testFirstSteps(installation: () => Installation, { absentDriver }: { absentDriver: string }): void {
  const run: Shell['run'] = (...command) => installation().shell.run(...command);
  const drizzleKit = (command: string) => run(installation().packageManager, 'run', `db:${command}`);
  const path = (file: string): string => join(installation().shell.folder, file);
  const counts = () => rowCounts(installation().database);

  test(`${absentDriver} was not installed along with furrow`, async () => {
    const fromFurrow = `require('node:module').createRequire(require.resolve('furrow')).resolve('${absentDriver}')`;
    const { stderr } = await installation().shell.attempt('node', '--eval', fromFurrow);
    expect(stderr).toContain(`Cannot find module '${absentDriver}'`);
  });

  test('init writes a seeder, its factory and a seed script', async () => {
    const { stdout } = await run('furrow', 'init');
    expect(stdout).toContain(`generate && ${installation().packageManager} run seed`);
    expect(['factories/users.ts', 'seeders/users.ts'].filter((file) => !existsSync(path(file)))).toEqual([]);
    expect(JSON.parse(readFileSync(path('package.json'), 'utf8')).scripts.seed).toBe('furrow seed');
  });

  test('make writes a factory and a seeder, and will not write over one', async () => {
    await run('furrow', 'make', 'factory', 'tags');
    await run('furrow', 'make', 'seeder', 'posts');
    expect(['factories/tags.ts', 'seeders/posts.ts'].filter((file) => !existsSync(path(file)))).toEqual([]);
    const again = await installation().shell.attempt('furrow', 'make', 'factory', 'tags');
    expect(again).toMatchObject({ code: 2, stderr: expect.stringContaining('already exists') });
  });

  test('seed says to migrate while there are no tables', async () => {
    await drizzleKit('generate');
    const outcome = await installation().shell.attempt('furrow', 'seed');
    expect(outcome).toMatchObject({ code: 1, stderr: expect.stringContaining('--migrate') });
  });

  test("seed --migrate applies drizzle-kit's migrations and runs the scaffolded seeders", async () => {
    await run('furrow', 'seed', '--migrate');
    expect(await counts()).toEqual({ ...SEEDED, digests: 0 });
  });

  test('drizzle-kit finds nothing left to migrate', async () => {
    await drizzleKit('migrate');
    expect(await counts()).toEqual({ ...SEEDED, digests: 0 });
  });

  test('the seed script runs only a new seeder, which reads through db.query', async () => {
    renameSync(path('digests-seeder.ts'), path('seeders/digests.ts'));
    await run(installation().packageManager, 'run', 'seed');
    expect(await counts()).toEqual(SEEDED);
    const { query } = installation().database;
    expect(await query('select line from digests order by id')).toEqual(
      await query(`select title || ' by ' || full_name as line from posts
                   join users on users.id = author_id order by posts.id`),
    );
  });

  test("the scaffolded files and the tests pass the project's own tsc", async () => {
    const { stdout } = await run('tsc', '--noEmit', '--listFiles');
    for (const file of ['factories/tags.ts', 'seeders/posts.ts', 'test/posts.spec.ts'])
      expect(stdout).toContain(path(file));
  });

  test('fill fills the table that is still empty', async () => {
    await run('furrow', 'fill', '--count', '25');
    expect(await counts()).toEqual({ ...SEEDED, tags: 25 });
  });

  test('a vitest suite passes, and leaves the development database alone', async () => {
    expect(await vitestResults(installation().shell)).toMatchObject({ passed: 2, total: 2 });
    expect(await counts()).toEqual({ ...SEEDED, tags: 25 });
  });

  test("reset refuses without the database's name", async () => {
    expect(await installation().shell.attempt('furrow', 'reset')).toMatchObject({ code: 3 });
    expect(await counts()).toEqual({ ...SEEDED, tags: 25 });
  });

  test('reset empties the tables and seeds the same users again', async () => {
    const { name, query } = installation().database;
    const users = () => query('select id, email, full_name from users order by id');
    const before = await users();
    await run('furrow', 'reset', '--confirm', name);
    expect(await counts()).toEqual(SEEDED);
    expect(await users()).toEqual(before);
  });

  test('fill --demo adds an account that has posts of its own', async () => {
    const { stdout } = await run('furrow', 'fill', '--demo');
    expect(stdout).toContain('demo@example.com');
    const own = "select posts.id from posts join users on users.id = author_id where email = 'demo@example.com'";
    expect((await installation().database.query(own)).length).toBeGreaterThan(0);
  });
}
