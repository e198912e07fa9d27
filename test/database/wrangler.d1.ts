import { join } from 'node:path';
import { Miniflare } from 'miniflare';
import { expect, onTestFinished, test } from 'vitest';
import { sampleProject, tablesSql } from '../support/sample-project.js';

const FILES = {
  'wrangler.toml': '',
  'drizzle.config.ts': `export default { dialect: 'sqlite', driver: 'd1-http', schema: './schema.ts', dbCredentials: { accountId: 'a', databaseId: 'b', token: 'c' } };`,
};

/** Migrated databases, running, and stored where Wrangler has miniflare store them. */
async function runningD1(cwd, names) {
  const miniflare = new Miniflare({
    modules: true,
    script: 'export default {}',
    host: '127.0.0.1',
    cf: false,
    d1Databases: names,
    d1Persist: join(cwd, '.wrangler/state/v3/d1'),
  });
  onTestFinished(() => miniflare.dispose());
  const databases = await Promise.all(names.map((name) => miniflare.getD1Database(name)));
  for (const d1 of databases) await d1.exec(tablesSql('sqlite').join('\n'));
  return databases;
}

const postsIn = (d1) => d1.prepare('select count(*) as n from posts').first('n');

test("the command seeds and resets Wrangler's local database while it runs, and leaves its migrations to Wrangler", async () => {
  const { cwd, run } = await sampleProject('sqlite', FILES);
  const [d1] = await runningD1(cwd, ['DB']);
  expect(await run('seed --migrate')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('wrangler d1 migrations apply'),
  });
  expect([(await run('seed')).code, await postsIn(d1)]).toEqual([0, 5]);
  await d1.exec("insert into posts (title, user) values ('mine', 1)");
  const { database } = JSON.parse((await run('status --json')).stdout);
  expect([(await run(`reset --confirm ${database}`)).code, await postsIn(d1)]).toEqual([0, 5]);
});

test('of several local databases, the user has to choose', async () => {
  const { cwd, run } = await sampleProject('sqlite', FILES);
  const databases = await runningD1(cwd, ['ONE', 'TWO']);
  const { code, stderr } = await run('seed');
  const files = stderr.match(/\S+\.sqlite/g);
  expect([code, files.length]).toEqual([2, 2]);
  await run(`seed --url ${files[0]}`);
  expect((await Promise.all(databases.map(postsIn))).sort()).toEqual([0, 5]);
});

test('without a local database, seed says how to make one, and export still works', async () => {
  const { run } = await sampleProject('sqlite', FILES);
  expect(await run('seed')).toMatchObject({ code: 2, stderr: expect.stringContaining('no local D1 database') });
  expect(await run('export')).toMatchObject({ code: 0, stdout: expect.stringMatching(/insert into "posts"/i) });
});
