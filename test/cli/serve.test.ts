import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { clientOf } from '../server/client.js';
import { emptyDatabase, temporaryFolder } from '../support/databases.js';
import { CLI, furrow, makeProject, ROOT, startNode } from '../support/projects.js';

/** The example application's schema and migrations, with no factories or seeders. */
function project(files = {}) {
  const cwd = makeProject(files);
  for (const name of ['drizzle.config.ts', 'schema', 'migrations'])
    cpSync(join(ROOT, name), join(cwd, name), { recursive: true });
  return cwd;
}

async function start(args, options) {
  const { child, done, printed } = startNode([CLI, 'serve', '--port', '0', ...args], options);
  const [url, port] = await printed(/http:\/\/127\.0\.0\.1:(\d+)/);
  const stop = (signal = 'SIGINT') => (child.kill(signal), done);
  return { url, port, stop, api: clientOf(url) };
}

/** Nothing listens on this socket, so a connection would fail. */
const unreachablePostgres = () => `postgres:///app?host=${temporaryFolder()}`;

describe.each(['postgres', 'sqlite'])('on %s', (dialect) => {
  test("it seeds by the project's seeders, writes by its factories, and adds no rows on a restart", async () => {
    const { url } = await emptyDatabase(dialect);
    const cwd = project({
      'factories/tags.ts': `import { defineFactory } from 'furrow';
        import { tags } from '../schema/index.js';
        export const tagFactory = defineFactory(tags, { name: ({ seq }) => 'tag ' + seq });`,
      'seeders/tags.ts': `import { defineSeeder } from 'furrow';
        import { tagFactory } from '../factories/tags.js';
        export default defineSeeder({ factory: tagFactory, count: 2, when: 'always' });`,
    });
    const first = await start(['--migrate', '--write', '--url', url], { cwd });
    expect((await first.api.post('/tags')).status).toBe(201);
    expect(await first.stop('SIGINT')).toMatchObject({ code: 0, stdout: expect.stringContaining('10 collections') });

    const second = await start(['--url', url], { cwd });
    expect(await second.api.column('/tags', 'name')).toEqual(['tag 1', 'tag 2', 'tag 3']);
    expect(await second.api.column('/users')).toEqual([]);
    expect((await second.api.post('/tags')).status).toBe(405);
    expect(await second.stop('SIGTERM')).toMatchObject({ code: 0, stderr: '' });
  });

  test('--memory fills a database of its own, and never opens the configured one', async () => {
    const cwd = project();
    const before = readdirSync(cwd);
    const env = dialect === 'postgres' ? { DATABASE_URL: unreachablePostgres() } : {};
    const origin = 'http://localhost:5173';
    const { api, url, stop } = await start(['--memory', '--write', '--cors', origin, '--json'], { cwd, env });

    const writes = await Promise.all(Array.from({ length: 5 }, () => api.post('/comments')));
    expect(writes.map(({ status }) => status)).toEqual(Array(5).fill(201));
    expect(await api.get('/comments', { origin })).toMatchObject({
      meta: { total: 55 },
      headers: { 'access-control-allow-origin': origin },
    });
    const { code, stdout } = await stop();
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ url, write: true, seed: 1 });
    expect(readdirSync(cwd)).toEqual(before);
  });

  test('it refuses a protected database before it seeds', async () => {
    const { url } = await emptyDatabase(dialect);
    const cwd = project();
    await furrow(['fill', '--count', '0', '--migrate', '--url', url], { cwd });
    await furrow(['protect', '--url', url], { cwd });
    const { code, stderr } = await furrow(['serve', '--port', '0', '--url', url], { cwd });
    expect(code).toBe(3);
    expect(stderr).toMatch(/^Error: This database is protected, so it is never served/);
  });
});

test('it refuses in production before it makes a database', async () => {
  const cwd = project({ '.env': 'NODE_ENV=production' });
  const { code, stdout } = await furrow(['serve', '--port', '0', '--migrate', '--json'], { cwd });
  expect([code, JSON.parse(stdout).error.code]).toEqual([3, 'PRODUCTION']);
  expect(existsSync(join(cwd, 'local.db'))).toBe(false);
});

test('a port that is in use is an error that names it', async () => {
  const cwd = project();
  const { port } = await start(['--memory'], { cwd });
  const { code, stderr } = await furrow(['serve', '--memory', '--port', port], { cwd });
  expect(code).toBe(2);
  expect(stderr).toContain(`Port ${port} is in use`);
});

test.each([
  [['--port', '65536'], '0 to 65535'],
  [['--port', '0', '--memory', '--url', 'app.db'], 'cannot be used with'],
  [['--port', '0', '--memory', '--cors', 'localhost:5173'], 'an origin such as'],
])('%j is wrong usage', async (args, message) => {
  const result = await furrow(['serve', ...args], { cwd: project() });
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('--memory on Postgres asks for PGlite where it is missing, and does not use the server instead', async () => {
  const installed = temporaryFolder();
  for (const name of ['dist', 'package.json']) cpSync(join(ROOT, name), join(installed, name), { recursive: true });
  mkdirSync(join(installed, 'node_modules'));
  for (const name of readdirSync(join(ROOT, 'node_modules')).filter((one) => one !== '@electric-sql'))
    symlinkSync(join(ROOT, 'node_modules', name), join(installed, 'node_modules', name));

  const args = [join(installed, 'dist/cli/main.js'), 'serve', '--port', '0', '--memory'];
  const { code, stderr } = await startNode(args, { cwd: project(), env: { DATABASE_URL: unreachablePostgres() } }).done;
  expect(code).toBe(2);
  expect(stderr).toContain('--memory runs Postgres in this process, which takes PGlite');
});
