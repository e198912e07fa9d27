import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect, emptyDatabase, temporaryFolder } from '../support/databases.js';
import { CLI, furrow, makeProject, startNode } from '../support/projects.js';
import { DIALECTS, DRIVER, tablesSql } from '../support/sample-project.js';

async function migrated(dialect, files = {}) {
  const { url, name } = await emptyDatabase(dialect);
  const { exec, query } = await connect(DRIVER[dialect], url);
  await exec(...tablesSql(dialect), 'create table schema_migrations (version text primary key)');
  await exec("insert into schema_migrations values ('1')");
  const cwd = makeProject(files);
  const count = async (table) => Number((await query(`select count(*) as n from ${table}`))[0].n);
  const run = (args, env?) => furrow([...args.split(' '), '--url', url], { cwd, env });
  return { url, name, cwd, exec, count, run };
}

describe.each(DIALECTS)('the command with no project, on %s', (dialect) => {
  test("fills, shows and empties the application's tables, and names them before it asks", async () => {
    const { run, count, name } = await migrated(dialect);
    expect(await run('fill --count 7')).toMatchObject({ code: 0 });
    expect(JSON.parse((await run('status --json')).stdout).tables).toEqual({ users: 7, posts: 7 });
    expect((await run('status --graph')).stdout).toContain('n0 --> n1');
    expect(await run('reset')).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(
        /:?\n {2}posts\n {2}users\n.*cannot tell which rows came from migrations.*\n.*pass --confirm/,
      ),
    });
    expect(await count('users')).toBe(7);
    expect((await run(`reset --confirm ${name}`)).code).toBe(0);
    expect([await count('users'), await count('schema_migrations')]).toEqual([0, 1]);
  });

  test("reads another tool's migrations, and says which it cannot", async () => {
    const { run } = await migrated(dialect, {
      'db/migrations/1_users.sql': '-- migrate:up\ninsert into users values (1);\n-- migrate:down\ndrop table users;',
      'db/migrations/2_posts.down.sql': 'insert into posts values (1);',
      'db/migrate/3_more.rb': '',
    });
    await run('fill --count 2');
    expect(JSON.parse((await run('reset --dry-run --json')).stdout).migrationRows).toEqual({
      tables: ['users'],
      keep: ['users'],
      unread: expect.stringContaining('3_more.rb'),
    });
  });

  test('says how to get a schema, which a factory needs', async () => {
    const { run } = await migrated(dialect);
    expect(await run('make factory --guessed')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('drizzle-kit pull'),
    });
  });

  test('keeps its guards', async () => {
    const { run, count, name, cwd } = await migrated(dialect);
    expect((await run('protect')).code).toBe(0);
    for (const args of ['fill', `reset --confirm ${name}`, 'serve --port 0'])
      expect(await run(args)).toMatchObject({ code: 3, stderr: expect.stringContaining('protected') });
    expect((await run('unprotect')).code).toBe(0);
    writeFileSync(join(cwd, '.env'), 'FURROW_ENV=production\n');
    await run('fill');
    expect(await run(`reset --confirm ${name}`)).toMatchObject({
      code: 3,
      stderr: expect.stringMatching(/production/),
    });
    expect(await count('users')).toBe(0);
  });

  test('follows a furrow configuration', async () => {
    const config = "export default { skip: ['posts'], keep: ['users'] };";
    const { run, count, name } = await migrated(dialect, { 'furrow.config.ts': config });
    await run('fill --count 4');
    expect(await run(`reset --confirm ${name}`)).toMatchObject({ code: 0 });
    expect([await count('users'), await count('posts')]).toEqual([4, 0]);
  });

  test("runs nothing from another tool's seeders and factories folders", async () => {
    const foreign = "throw new Error('not for furrow');";
    const { run, name } = await migrated(dialect, { 'seeders/demo.js': foreign, 'factories/user.js': foreign });
    for (const args of ['fill', 'status', `reset --confirm ${name}`])
      expect(await run(args)).toMatchObject({ code: 0 });
    for (const args of ['seed', 'check', 'fill --migrate'])
      expect(await run(args)).toMatchObject({ code: 2, stderr: expect.stringContaining('no drizzle.config.ts') });
  });

  test('serves the tables from an empty folder', async () => {
    const { url } = await migrated(dialect);
    const { printed } = startNode([CLI, 'serve', '--port', '0', '--url', url], { cwd: temporaryFolder() });
    const [address] = await printed(/http:\/\/127\.0\.0\.1:\d+/);
    expect(await (await fetch(`${address}/posts/1`)).json()).toMatchObject({ data: { id: 1 } });
  });

  test('protects a database without tables, and says to migrate before a fill', async () => {
    const { run, exec } = await migrated(dialect);
    await exec('drop table posts', 'drop table users');
    expect(await run('fill')).toMatchObject({ code: 1, stderr: expect.stringContaining('Run its migrations first') });
    expect((await run('protect')).code).toBe(0);
  });
});

test("Prisma's URL names the schema, and its other parameters are not sent to the server", async () => {
  const { url, cwd, exec, count } = await migrated('postgres');
  await exec('create schema shop', 'create table shop."Order" (id text primary key)');
  const args = ['fill', '--url', `${url}?schema=shop&connection_limit=5`];
  expect(await furrow(args, { cwd })).toMatchObject({ code: 0 });
  expect([await count('shop."Order"'), await count('users')]).toEqual([50, 0]);
});

test.each([
  ['search_path=shop', ['items']],
  ['search_path=Shop,%20missing', ['items']],
  ['search_path=%22Old%20Shop%22,$user', ['carts', 'notes']],
  ['search_path=shop,pgboss', ['items']],
  ['options=-c%20search_path%3Dshop,public', ['items', 'posts', 'users']],
  ['options=-csearch_path=public+-c+work_mem=8MB+--search-path=shop', ['items']],
  ['options=-c%20search_path=%22Old%5C%20Shop%22', ['carts']],
  ['currentSchema=shop', ['items']],
  ['schema_search_path=shop', ['items']],
  ['schema=shop&search_path=public', ['items']],
  ['application_name=a', ['items'], { PGOPTIONS: '-c search_path=shop' }],
])('with ?%s, a reset empties only %j', async (query, tables, env?) => {
  const { url, cwd, exec, name } = await migrated('postgres');
  const schemas = { shop: 'items', 'Old Shop': 'carts', pgboss: 'job', [new URL(url).username]: 'notes' };
  for (const [schema, table] of Object.entries(schemas))
    await exec(`create schema "${schema}"`, `create table "${schema}".${table} (id int)`);
  const { stdout } = await furrow(['reset', '--json', '--confirm', name, '--url', `${url}?${query}`], { cwd, env });
  const emptied = Object.keys(JSON.parse(stdout).deleted).map((id) => id.split('.').at(-1));
  expect(emptied.sort()).toEqual(tables);
});

test.each(['missing', ''])('the search path "%s", which leads to no table, empties none', async (path) => {
  const { url, cwd, name } = await migrated('postgres');
  expect(await furrow(['reset', '--confirm', name, '--url', `${url}?search_path=${path}`], { cwd })).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(`on the search path (${path})`),
  });
});

test('a materialized view that cannot be refreshed is named', async () => {
  const { run, exec, name } = await migrated('postgres');
  await exec('create materialized view share as select 1 / count(*) from users with no data');
  expect(await run(`reset --confirm ${name}`)).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('view share could not be refreshed: division by zero.'),
  });
});

test.each([
  ['mysql://app:hunter2@127.0.0.1/shop', 2, 'starts with mysql://'],
  ['host=127.0.0.1 password=hunter2', 2, 'is not a URL'],
  ['missing.db', 1, 'There is no database at missing.db'],
])('the URL %s is refused, without its password', async (url, code, message) => {
  const result = await furrow(['fill', '--url', url], { cwd: makeProject({}) });
  expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toContain('hunter2');
});
