import { expect, test } from 'vitest';
import { configSource, load } from './loading.js';

const PLAIN = configSource();
const LOCAL = { '.env.local': 'APP_DB=local.db\nAPP_KEY=local' };
const withUrl = (code) => configSource(`dbCredentials: { url: ${code} }`);

test.each([
  ['after a line of spaces', 'A=1\n   \nAPP_DB=a.db'],
  ['after an indented comment', 'A=1\n  # no\nAPP_DB=a.db'],
  ['after a byte order mark', '\uFEFFAPP_DB=a.db\r\n'],
  ['with export, quotes and a comment', 'export APP_DB = "a.db" # here'],
  ['after a colon', 'APP_DB: a.db'],
  ['the second time', 'APP_DB=b.db\nAPP_DB=a.db'],
])('a variable of .env is read %s', async (_, text) => {
  expect((await load({ 'drizzle.config.ts': PLAIN, '.env': text })).file).toBe('a.db');
});

test.each([
  ['the shell', { '.env': 'APP_DB=b.db' }, { APP_DB: 'a.db' }],
  ['.env', { '.env': 'APP_DB=a.db\nAPP_KEY=shared' }, {}],
  ['DOTENV_CONFIG_PATH', { '.env': 'APP_DB=b.db', ci: 'APP_DB=a.db' }, { DOTENV_CONFIG_PATH: 'ci' }],
  ['DOTENV_CONFIG_OVERRIDE', { '.env': 'APP_DB=a.db' }, { APP_DB: 'b.db', DOTENV_CONFIG_OVERRIDE: 'true' }],
  [
    'a file that the configuration loads',
    { dev: 'APP_DB=a.db', 'drizzle.config.ts': `process.loadEnvFile('dev'); ${PLAIN}` },
    {},
  ],
  [
    '.env, ahead of a file that the configuration loads,',
    { '.env': 'APP_DB=a.db', dev: 'APP_DB=b.db', 'drizzle.config.ts': `process.loadEnvFile('dev'); ${PLAIN}` },
    {},
  ],
  [
    'a configuration that awaits',
    { 'drizzle.config.ts': withUrl("process.env.APP_DB ?? (await Promise.resolve('a.db'))") },
    {},
  ],
  ["the configuration's default", { 'drizzle.config.ts': withUrl("process.env.APP_DB ?? 'a.db'") }, {}],
])('%s decides the database, and .env.local the other variables', async (_, files, env) => {
  const { file } = await load({ 'drizzle.config.ts': PLAIN, ...LOCAL, ...files }, { env });
  expect([file, process.env.APP_KEY]).toEqual(['a.db', 'local']);
  expect(process.env.APP_DB).not.toBe('local.db');
});

test.each([
  ['has no url', PLAIN],
  ['throws', `if (!process.env.APP_DB) throw new Error('Set APP_DB.'); ${PLAIN}`],
  ['exits', `if (!process.env.APP_DB) process.exit(1); ${PLAIN}`],
  ['puts "undefined" in its url', withUrl('`file:${process.env.APP_DB}`')],
])('.env.local names the database if without it the configuration %s', async (_, source) => {
  const project = await load({ 'drizzle.config.ts': source, ...LOCAL, '.env/pyvenv.cfg': '' });
  expect(project).toMatchObject({ file: 'local.db', ignoredVariables: [] });
});

test('.env.local may give a password and ask for TLS, but not move the port', async () => {
  const { location, ignoredVariables } = await load({
    'drizzle.config.ts': configSource(
      "dialect: 'postgresql', dbCredentials: { host: 'localhost', database: 'shop', password: process.env.APP_KEY }",
    ),
    '.env.local': 'APP_KEY=secret\nPGPORT=1\nPGSSLMODE=require',
  });
  expect([location.credentials.password, ignoredVariables, process.env.PGSSLMODE]).toEqual([
    'secret',
    ['PGPORT'],
    'require',
  ]);
  expect(process.env.PGPORT).not.toBe('1');
});

test('from a folder below it, the configuration has its own .env and its own relative paths', async () => {
  const source = `process.loadEnvFile('dev'); ${withUrl('`${process.env.APP_DIR}/${process.env.APP_DB}`')}`;
  const files = { 'drizzle.config.ts': source, dev: 'APP_DIR=data', '.env': 'APP_DB=a.db', 'web/.env': 'APP_DB=b.db' };
  const { file, short } = await load(files, { from: 'web' });
  expect([file, short(process.cwd())]).toEqual(['data/a.db', 'web']);
});

const NPM_WORKSPACE = { 'package.json': '{ "type": "module", "workspaces": ["packages/*"] }' };
const inPackage = (files) => {
  const own = { 'packages/db/drizzle.config.ts': PLAIN, 'packages/db/schema.ts': '' };
  return load({ ...own, '.env': 'APP_DB=root.db\nAPP_KEY=root', ...files }, { from: 'packages/db' });
};

test.each([
  ['package.json', NPM_WORKSPACE],
  ['pnpm-workspace.yaml', { 'pnpm-workspace.yaml': 'packages: [packages/*]' }],
])('a package has the .env of the root whose %s lists packages', async (_, files) => {
  expect((await inPackage(files)).file).toBe('packages/db/root.db');
});

test("a package's own .env comes before the root's", async () => {
  const { file } = await inPackage({ ...NPM_WORKSPACE, 'packages/db/.env': 'APP_DB=own.db' });
  expect([file, process.env.APP_KEY]).toEqual(['packages/db/own.db', 'root']);
});

test.each([
  ['is no workspace', {}],
  ['is outside the repository', { ...NPM_WORKSPACE, 'packages/db/.git/HEAD': '' }],
])('the .env of a folder above that %s is not read', async (_, files) => {
  await expect(inPackage(files)).rejects.toThrow('dbCredentials has no url');
});
