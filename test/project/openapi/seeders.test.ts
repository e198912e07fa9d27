import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createTestDatabase } from '../../../src/testing/index.js';
import { temporaryFolder } from '../../support/databases.js';
import { KITS } from '../../support/kit.js';
import { startNode, writeFiles } from '../../support/projects.js';
import { migrationFiles, sampleProject, tablesSql } from '../../support/sample-project.js';

const documentOf = (code) => `openapi: 3.1.0\ncomponents:\n  schemas:\n    User:\n      x-seed: |\n        ${code}\n`;
const projectWith = (code, files = {}) =>
  sampleProject('sqlite', { 'seeders/users.ts': null, 'seeders/openapi.yaml': documentOf(code), ...files });

test('the command runs an x-seed once, before the seeders that need its rows', async () => {
  const { run, count } = await projectWith('seed.count(2, () => ({}))');
  const names = async (args) =>
    JSON.parse((await run(`${args} --json`)).stdout).seeders.map(({ name, status }) => `${name} ${status}`);
  expect(await names('seed --migrate')).toEqual(['openapi/User ran', 'posts ran']);
  expect(await names('seed openapi/User')).toEqual(['openapi/User skipped']);
  expect(await names('reset --confirm app.db')).toEqual(['openapi/User ran', 'posts ran']);
  expect([await count('users'), await count('posts')]).toEqual([2, 5]);
});

test("a failure in the code is shown at the document's line", async () => {
  const { run } = await projectWith('seed([{}]);\n        faker.nothing.here();');
  expect(await run('seed --migrate')).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/at seeders\/openapi\.yaml:7:/),
  });
});

test('loadSeeders finds the schema by the Drizzle configuration, and loads yaml only for a document', async () => {
  const { cwd } = await projectWith('seed([{}])', {
    'fixtures/rows.yaml': 'rows: []',
    'load.js': `import { createRequire } from 'node:module';
      import { loadSeeders } from 'furrow';
      const hasYaml = () => Object.keys(createRequire(import.meta.url).cache).some((path) => path.includes('/yaml/'));
      for (const folder of ['fixtures', 'seeders']) console.log(Object.keys(await loadSeeders(folder)).join(), hasYaml());`,
  });
  expect((await startNode(['load.js'], { cwd }).done).stdout).toBe(' false\nposts,openapi/User true\n');
});

test("a test database's template is kept until the document changes", async () => {
  const { table, id, text } = KITS.sqlite;
  const users = table('users', { id: id(), email: text().notNull() });
  const folder = temporaryFolder();
  writeFiles(folder, migrationFiles(tablesSql('sqlite')));
  async function emailUnder(prefix) {
    writeFiles(folder, { 'seeders/api.yaml': documentOf(`seed([{ email: '${prefix}' + Math.random() }])`) });
    const options = { schema: { users }, migrations: join(folder, 'drizzle'), seeders: join(folder, 'seeders') };
    const { db, close } = await createTestDatabase(options);
    onTestFinished(close);
    return (await db.select().from(users))[0].email;
  }
  const first = await emailUnder('a');
  expect(await emailUnder('a')).toBe(first);
  expect(await emailUnder('b')).toMatch(/^b/);
});
