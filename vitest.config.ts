import { fileURLToPath } from 'node:url';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

const FURROW = [
  { find: /^furrow$/, replacement: source('index.ts') },
  { find: /^furrow\/vitest$/, replacement: source('testing/vitest.ts') },
  { find: /^furrow\/(\w+)$/, replacement: source('$1/index.ts') },
];
const DRIZZLE_1 = { find: /^drizzle-orm(?=\/|$)/, replacement: 'drizzle-orm-v1' };

const BEHAVIOUR = [
  'test/database/*/*.test.ts',
  'test/{factory,seeder,inference,database,server}/*.test.ts',
  'test/testing/rollback.test.ts',
];
const PORTABLE = [
  'test/database/{values,sequences,migration}.test.ts',
  'test/database/{transaction,reset}/*.test.ts',
  'test/seeder/{fill,run,rows,reset}.test.ts',
  'test/factory/parents.test.ts',
  'test/testing/rollback.test.ts',
];

function project(name: string, include: string[], drivers: string, alias = FURROW): TestProjectInlineConfiguration {
  return {
    resolve: { alias },
    test: { name, include, env: { TEST_DRIVERS: drivers }, testTimeout: 120_000, hookTimeout: 120_000 },
  };
}

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    maxWorkers: 2,
    projects: [
      project('main', ['test/**/*.test.ts'], 'pg,better-sqlite3'),
      project('drizzle-1', BEHAVIOUR, 'pg,better-sqlite3', [...FURROW, DRIZZLE_1]),
      project('drivers', PORTABLE, 'postgres.js,pglite,libsql'),
      project('drivers-drizzle-1', PORTABLE, 'postgres.js,pglite,libsql', [...FURROW, DRIZZLE_1]),
    ],
  },
});
