import { symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { findSchemaFiles } from '../../src/project/schema-files.js';
import { furrow, makeProject, ROOT, startNode } from '../support/projects.js';

const FILES = ['db/a.ts', 'db/b.mjs', 'db/.c.ts', 'db/d.spec.ts', 'db/deep/e.ts', 'db/deep/deeper/f.ts', 'shared/g.ts'];

const tableOf = (file) => /[a-z]/.exec(basename(file))[0];
const sourceOf = (file) => `import { integer, sqliteTable } from 'drizzle-orm/sqlite-core';
  export const table = sqliteTable('${tableOf(file)}', { id: integer() });`;

test.each([[['./db']], [['db/*']], [['./db/**/*.ts']], [['db/{a,d.spec}.ts', 'db/deep/', '!db/a.ts']]])(
  '%j means the files that drizzle-kit loads',
  async (schema) => {
    const cwd = makeProject({
      ...Object.fromEntries(FILES.map((file) => [file, sourceOf(file)])),
      'drizzle.config.json': JSON.stringify({ dialect: 'sqlite', schema }),
    });
    symlinkSync(join(cwd, 'shared/g.ts'), join(cwd, 'db/g.ts'));
    const { stdout } = await startNode([join(ROOT, 'node_modules/drizzle-kit/bin.cjs'), 'export'], { cwd }).done;
    const tables = [...stdout.matchAll(/CREATE TABLE `(\w)`/g)].map(([, name]) => name);
    expect(tables).toContain('a');
    expect(findSchemaFiles(schema, cwd).map(tableOf).sort()).toEqual(tables.sort());
  },
);

test('a path may hold brackets, and tests and other files beside the tables are not run', () => {
  const cwd = makeProject({ '[id]/a.ts': '', '[id]/a.test.ts': "test('a', () => {});", '[id]/README.md': '' });
  expect(findSchemaFiles(['[id]'], cwd)).toEqual([join(cwd, '[id]/a.ts')]);
});

test('tables in sub-folders are named in a notice, unless a schema file exports them', async () => {
  const core = "import { integer, pgSchema, pgTable, pgTableCreator } from 'drizzle-orm/pg-core';\n";
  const cwd = makeProject({
    'drizzle.config.json': JSON.stringify({ dialect: 'postgresql', schema: 'db' }),
    'db/index.ts': "export * from './shop/items.js';\nexport { a as people } from './people/users.js';",
    'db/shop/items.ts': `${core}const createTable = pgTableCreator((name) => 'shop_' + name);
      export const items = createTable('items', { id: integer() });`,
    'db/people/users.ts': `${core}export const a = pgTable('users', { id: integer() });
      export const teams = pgTable(\n'teams', { id: integer() });`,
    'db/people/visits.ts': `${core.trim()} export const visits = pgTable('visits', {}); export const calls = pgTable('calls', {});
      // first(); const old = pgTable('old', {});`,
    'db/billing/old/plans.ts': `${core}export const users = pgSchema('billing').table('users', { id: integer() });
      // export const gone = pgTable('gone', {});
      throw new Error('It is never run.');`,
  });
  const { code, stderr } = await furrow(['status', '--graph'], { cwd });
  expect(code).toBe(0);
  expect(stderr.match(/^ {2}.*/gm)).toEqual([
    '  users (db/billing/old/plans.ts)',
    '  teams (db/people/users.ts)',
    '  visits, calls (db/people/visits.ts)',
  ]);
});
