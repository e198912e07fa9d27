// The code of docs/end-to-end.md, run by Playwright and Chromium against a real application.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect } from '../support/databases.js';
import { freePort } from '../support/postgres-server.js';
import { ROOT, startNode } from '../support/projects.js';
import { application } from './application.js';

const CHROMIUM = process.env.CHROMIUM ?? '/usr/bin/chromium';
const TABLES = ['user', 'session', 'account', 'organization', 'member', 'notes'];
const TIMEOUT = 400_000;

const page = readFileSync(join(ROOT, 'docs/end-to-end.md'), 'utf8');
const blocksOf = (file) =>
  [...page.matchAll(/^```js\n\/\/ (\S+)\n([^]*?)^```/gm)].filter((block) => block[1] === file).map((block) => block[2]);
const [CLEANUP, RESTORE] = blocksOf('e2e/fixtures.js');

const MORE_TESTS = `
  import { appendFileSync } from 'node:fs';
  import { expect } from '@playwright/test';
  import { defineFactory } from 'furrow';
  import { notes, user } from '../schema.js';
  import { test } from './fixtures.js';

  for (let n = 1; n <= 7; n++)
    test('adds a note ' + n, async ({ page, db, login }, { parallelIndex }) => {
      await defineFactory(notes).createMany(db, n, { organizationId: login.tenant.id });
      await page.request.post('/api/auth/sign-in/email', { data: login });
      await page.goto('/');
      await page.getByRole('textbox').fill('Typed');
      await page.keyboard.press('Enter');
      await expect(page.getByRole('heading')).toHaveText(login.tenant.name);
      await expect(page.getByRole('listitem')).toHaveCount(n + 1);
      const emails = defineFactory(user).buildMany(10).map(({ email }) => email);
      appendFileSync('built.jsonl', JSON.stringify({ parallelIndex, emails }) + '\\n');
    });

  test('fails', async ({ createLogin }) => {
    const { tenant } = await createLogin({ role: 'member' });
    throw new Error('Drew ' + tenant.slug + ' and ' + defineFactory(user).build().name + '.');
  });`;

const configOf = (isShared) => `export default {
  testDir: 'e2e', fullyParallel: true, workers: 4, reporter: 'list', timeout: 120_000, expect: { timeout: 30_000 },
  use: { baseURL: 'http://localhost:' + process.env.PORT, launchOptions: { executablePath: ${JSON.stringify(CHROMIUM)} } },
  ${isShared ? "webServer: { command: 'node server.js', url: 'http://localhost:' + process.env.PORT }," : ''}
};`;

/** A pushed database that has a customer already. */
async function setUp(dialect, files) {
  const { cwd, url } = await application(dialect, files);
  const env = { DATABASE_URL: url, PORT: String(await freePort()) };
  const node = (args, more = {}) => startNode(args, { cwd, env: { ...env, ...more } }).done;
  await node(['node_modules/drizzle-kit/bin.cjs', 'push']);
  expect(await node(['node_modules/furrow/dist/cli/main.js', 'fill', '--demo'])).toMatchObject({ code: 0 });
  const { query } = await connect(dialect === 'postgres' ? 'pg' : 'better-sqlite3', url);
  const contents = () => Promise.all(TABLES.map((table) => query(`select * from "${table}" order by id`)));
  return { cwd, node, contents };
}

// In CI, a missing browser fails these tests.
describe.runIf(process.env.CI || existsSync(CHROMIUM)).each(['postgres', 'sqlite'])('on %s', (dialect) => {
  test.each([
    ['cleanup', CLEANUP],
    ['restore', RESTORE],
  ])(
    'four workers sign in to tenants of their own under %s, and leave nothing',
    async (isolation, fixtures) => {
      const { cwd, node, contents } = await setUp(dialect, {
        'playwright.config.js': configOf(isolation === 'cleanup'),
        'e2e/fixtures.js': fixtures,
        'e2e/notes.spec.js': blocksOf('e2e/notes.spec.js')[0],
        'e2e/more.spec.js': MORE_TESTS,
      });
      const before = await contents();
      const playwright = (args, env) => node(['node_modules/@playwright/test/cli.js', 'test', ...args], env);
      const { stdout, stderr } = await playwright([]);
      expect(stdout + stderr).toMatch(/1 failed\n.*fails.*\n +8 passed/);
      expect(await contents()).toEqual(before);

      const built = readFileSync(join(cwd, 'built.jsonl'), 'utf8')
        .trim()
        .split('\n')
        .map((line) => JSON.parse(line));
      expect(new Set(built.map(({ parallelIndex }) => parallelIndex)).size).toBeGreaterThan(1);
      if (isolation === 'cleanup') expect(new Set(built.flatMap(({ emails }) => emails)).size).toBe(70);

      const variables = /Repeat its generated values with (.+)/.exec(stdout)[1].split(' ');
      const again = await playwright(['-g', 'fails'], Object.fromEntries(variables.map((pair) => pair.split('='))));
      expect(again.stdout).toContain(/Error: Drew .+/.exec(stdout)[0]);
    },
    TIMEOUT,
  );
});

test(
  "Cypress's tasks give values that it can pass to a browser, and leave nothing",
  async () => {
    const { node, contents } = await setUp('sqlite', {
      'cypress/tasks.js': blocksOf('cypress/tasks.js')[0],
      'run.js': `import { tasks } from './cypress/tasks.js';
      const task = async (name, value) => JSON.parse(JSON.stringify(await tasks[name](value)));
      await task('begin');
      const { tenant } = await task('begin');
      const note = await task('create', ['notes', { organizationId: tenant.id, title: 'Buy milk' }]);
      console.log(note.title, note.organizationId === tenant.id, await task('end'));`,
    });
    const before = await contents();
    expect(await node(['run.js'])).toMatchObject({ code: 0, stdout: 'Buy milk true null\n' });
    expect(await contents()).toEqual(before);
  },
  TIMEOUT,
);
