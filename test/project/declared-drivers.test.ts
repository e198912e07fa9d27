import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openClient } from '../../src/database/connection/drivers.js';
import { declaredFirst } from '../../src/project/declared-drivers.js';
import { temporaryFolder } from '../support/databases.js';
import { installedProject } from '../support/installed-project.js';
import { startNode, writeFiles } from '../support/projects.js';
import { seederSource } from '../support/sample-project.js';

const NEON = '@neondatabase/serverless';

test("a package's own driver comes before its workspace's, and that before the rest", () => {
  const root = temporaryFolder();
  writeFiles(root, {
    '.git/HEAD': '',
    'package.json': '{ "devDependencies": { "postgres": "*", "bun": "*" } }',
    'packages/package.json': 'not JSON',
    'packages/db/package.json': `{ "dependencies": { "${NEON}": "*" } }`,
  });
  expect(declaredFirst(['pg', 'postgres.js', 'neon', 'bun:sql'], join(root, 'packages/db'))).toEqual([
    'neon',
    'postgres.js',
    'pg',
    'bun:sql',
  ]);
});

test.each([
  ['postgres', 'postgres', 'pg', 'PostgresJsSession'],
  ['sqlite', '@libsql/client', 'better-sqlite3', 'LibSQLSession'],
])('on %s, the command takes the declared %s before a hoisted %s', async (dialect, declared, hoisted, session) => {
  const { seed } = await installedProject(dialect, { declared: [declared], hoisted: [hoisted] });
  expect(await seed()).toBe(session);
});

test.each([
  ['ep-quiet-sun-1.eu-west-2.aws.neon.tech', 'neon'],
  ['localhost', 'postgres.js'],
])('of Neon and postgres.js, the driver for %s is %s', async (host, driver) => {
  // A pool connects only for a query.
  const client = await openClient(['neon', 'postgres.js'], { url: `postgres://me@${host}/shop` });
  await client.close();
  expect(client.driver).toBe(driver);
});

test("a Neon project reaches an ordinary server through furrow's own driver, which drizzle-kit does not find", async () => {
  const { cwd, seed } = await installedProject('postgres', { declared: [NEON, 'ws'] });
  expect(await seed()).toBe('PostgresJsSession');
  // drizzle-kit takes the first driver that it can import.
  const { stderr } = await startNode(['--input-type=module', '--eval', "import 'postgres'"], { cwd }).done;
  expect(stderr).toContain('ERR_MODULE_NOT_FOUND');
});

test.each([
  ['sqlite', [], 'bunx --bun furrow seed', 'bun-sqlite'],
  ['postgres', [], 'bunx --bun furrow seed', 'bun-sql'],
  ['postgres', ['pg'], 'furrow seed', 'node-postgres'],
])("init in a Bun project on %s with %j writes the script '%s'", async (dialect, declared, script, module) => {
  const { cwd, run } = await installedProject(dialect, { declared });
  writeFiles(cwd, { 'bun.lock': '', 'tsconfig.json': '{}' });
  await run('init');
  const read = (name) => readFileSync(join(cwd, name), 'utf8');
  expect(JSON.parse(read('package.json')).scripts.seed).toBe(script);
  expect(read('seeders/_register.ts')).toContain(`'drizzle-orm/${module}'`);
});

test("furrow's own driver works with Drizzle 1.0, whose files lie elsewhere", async () => {
  const { seed } = await installedProject('postgres', { onDrizzle1: true });
  expect(await seed()).toBe('PostgresJsSession');
});

test("furrow's own driver changes how no import resolves", async () => {
  const { cwd, run } = await installedProject('postgres', {});
  const seeder = `{ when: 'always', run: () => import('drizzle-orm/postgres-js').catch(({ code }) => console.log(code)) }`;
  writeFiles(cwd, { 'seeders/driver.ts': seederSource(seeder) });
  expect(await run('seed --migrate')).toContain('ERR_MODULE_NOT_FOUND');
});

test('with no driver, a Bun project is told of bunx --bun, and no other is', async () => {
  const { cwd, url, run } = await installedProject('sqlite', {});
  await expect(run('seed --migrate')).rejects.toThrow(/Install "better-sqlite3" or "@libsql\/client"\.\n/);
  writeFiles(cwd, { 'bun.lock': '' });
  for (const command of ['seed --migrate', 'export']) await expect(run(command)).rejects.toThrow('bunx --bun furrow');

  for (const name of ['bun.lock', 'drizzle.config.ts']) rmSync(join(cwd, name));
  writeFileSync(url, '');
  await expect(run(`fill --url ${url}`)).rejects.toThrow(/\. Under npx, add "-p @libsql\/client"(?!.*-p furrow)/);
});
