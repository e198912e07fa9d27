import { join } from 'node:path';
import { expect, test } from 'vitest';
import { furrow, makeProject } from '../support/projects.js';

const PACKAGE = {
  'db/drizzle.config.json': '{ "dialect": "sqlite", "schema": "schema.ts" }',
  'db/schema.ts': `
    import { integer, sqliteTable } from 'drizzle-orm/sqlite-core';
    export const users = sqliteTable('users', { id: integer().primaryKey() });`,
};

test.each([
  ['pnpm-lock.yaml', {}, 'pnpm run seed'],
  ['pnpm-lock.yaml', { seed: 'taken' }, 'pnpm exec furrow seed'],
  ['yarn.lock', {}, 'yarn run seed'],
])('in a workspace with %s and the scripts %j, init says to run "%s"', async (lockFile, scripts, command) => {
  const workspace = makeProject({ ...PACKAGE, [lockFile]: '', 'db/package.json': JSON.stringify({ scripts }) });
  const { stdout } = await furrow(['init'], { cwd: join(workspace, 'db') });
  expect(stdout).toContain(
    ` drizzle-kit generate && ${command} --migrate\nIf the database has its tables already: ${command}\n`,
  );
});

test('with migrations, the next step applies them', async () => {
  const project = makeProject({ ...PACKAGE, 'db/drizzle/0000_first.sql': '' });
  const { stdout } = await furrow(['init'], { cwd: join(project, 'db') });
  expect(stdout).toContain('Next: npm run seed -- --migrate\n');
});

test('init leaves the type of db to a project that declares it', async () => {
  const project = makeProject({
    ...PACKAGE,
    'db/tsconfig.json': '{}',
    'db/types/db.d.ts': "declare module 'furrow' {}",
  });
  const { stdout } = await furrow(['init', '--json'], { cwd: join(project, 'db') });
  expect(JSON.parse(stdout).created).toEqual(['factories/users.ts', 'seeders/users.ts']);
});
