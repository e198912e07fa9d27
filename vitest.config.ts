import { isBuiltin } from 'node:module';
import { fileURLToPath } from 'node:url';
import { defineConfig, type TestProjectInlineConfiguration } from 'vitest/config';

interface Selection {
  include: string[];
  exclude?: string[];
  testNamePattern?: RegExp;
  setupFiles?: string[];
}

const source = (path: string): string => fileURLToPath(new URL(`src/${path}`, import.meta.url));

const FURROW = [
  { find: /^furrow$/, replacement: source('index.ts') },
  { find: /^furrow\/vitest$/, replacement: source('testing/vitest.ts') },
  { find: /^furrow\/(\w+)$/, replacement: source('$1/index.ts') },
];
/** package.json installs each of these versions as `drizzle-orm-<name>`. */
const withDrizzle = (name: string): typeof FURROW => [
  ...FURROW,
  { find: /^drizzle-orm(?=\/|$)/, replacement: `drizzle-orm-${name}` },
];

/** Each of its tests starts a PGlite, which takes seconds. */
const EXTENSIONS = 'test/inference/extensions.test.ts';

const BEHAVIOUR = {
  include: [
    'test/{factory,seeder,inference,database,server}/**/*.test.ts',
    'test/testing/{rollback,cleanup,create-login}.test.ts',
    'test/types/factories.test.ts',
  ],
  exclude: [EXTENSIONS, 'test/seeder/fixture/**'],
};
/** The part of the behaviour suite in which drivers can differ. */
const PORTABLE = {
  include: [
    'test/database/{transaction,reset,catalog,export}/**/*.test.ts',
    'test/database/{values,wide-integers,sequences,introspection,views,migration}.test.ts',
    'test/seeder/{fill,login,run,once,rows,reset,upserts}.test.ts',
    'test/factory/{parents,triggers}.test.ts',
    EXTENSIONS,
    'test/testing/{rollback,cleanup}.test.ts',
  ],
};
/** The part in which versions of Drizzle differ most: reading a schema, encoding values, and transactions. */
const VERSIONS = {
  include: [
    'test/database/{values,wide-integers}.test.ts',
    'test/database/transaction/calls.test.ts',
    'test/seeder/fill-links.test.ts',
  ],
};
const NODE_SQLITE = {
  include: [
    ...VERSIONS.include,
    'test/database/reset/sqlite.test.ts',
    'test/database/transaction/{busy-file,endings}.test.ts',
    'test/testing/rollback.test.ts',
    'test/**/*.driver.ts',
  ],
};
const BUN = {
  include: [
    ...VERSIONS.include,
    'test/database/{introspection,catalog/drift,transaction/waiting}.test.ts',
    'test/seeder/{login,upserts}.test.ts',
    'test/testing/rollback.test.ts',
    'test/**/*.driver.ts',
  ],
};
const NEON = {
  include: [...VERSIONS.include, 'test/testing/rollback.test.ts', 'test/**/*.driver.ts'],
  setupFiles: ['test/support/neon-proxy.ts'],
};

/** The suites of test/testing that have their own matrix, of drivers or of whole vitest runs. */
const OWN_MATRIX = /(a test database on (postgres\.js|pglite|libsql)|a shuffled vitest project) /;
/** What `npm test` leaves to the project `slow`. The other projects choose their files without regard to this. */
const SLOW_FILES = [
  // These mostly wait: for a new process or role, a compiler, a PGlite, or a time limit.
  'test/cli/{serve,example,commands,explain,export,seed,reset,once,login}.test.ts',
  'test/testing/{test-database,runners,pgbouncer,supabase,pushed-schema,app-database}.test.ts',
  'test/project/{environment,declared-drivers,package-managers,resolution/frameworks,types/load-types}.test.ts',
  'test/database/transaction/{promises,waiting}.test.ts',
  'test/database/catalog/rights.test.ts',
  'test/types/{types,factories}.test.ts',
  'test/project/schema-files.test.ts',
  'test/support/command/runner.test.ts',
  'test/browser/chromium.test.ts',
  'test/docs/*.test.ts',
  // These try hundreds of generated or listed inputs.
  'test/**/random-*.test.ts',
  'test/json-schema/generator.test.ts',
  'test/inference/checks.test.ts',
  'test/database/{transaction/interleaving,export/export}.test.ts',
  // These write thousands of rows, hash passwords, or validate whole documents.
  'test/database/{fast-path,late-failures}.test.ts',
  'test/factory/{cost,load-memory}.test.ts',
  'test/seeder/login/sign-in.test.ts',
  'test/server/openapi.test.ts',
];
const EVERYDAY = {
  include: ['test/**/*.test.ts'],
  exclude: [EXTENSIONS, ...SLOW_FILES],
  testNamePattern: new RegExp(`^(?!.*${OWN_MATRIX.source})`),
};
const SLOW = { include: SLOW_FILES, testNamePattern: EVERYDAY.testNamePattern };
const TEST_DATABASES = { include: ['test/testing/**/*.test.ts'], testNamePattern: OWN_MATRIX };

const MAIN_DRIVERS = 'pg,better-sqlite3';
const OTHER_DRIVERS = 'postgres.js,pglite,libsql';

function project(name: string, tests: Selection, drivers: string, alias = FURROW): TestProjectInlineConfiguration {
  return {
    resolve: { alias },
    test: {
      name,
      ...tests,
      env: { TEST_DRIVERS: drivers },
      // A worker loads furrow, Drizzle and faker once, and not for every file.
      isolate: false,
      setupFiles: ['test/support/file-setup.ts', ...(tests.setupFiles ?? [])],
      expect: { requireAssertions: true },
      testTimeout: 120_000,
      hookTimeout: 120_000,
    },
  };
}

export default defineConfig({
  test: {
    globalSetup: 'test/support/global-setup.ts',
    maxWorkers: 2,
    projects: [
      project('main', EVERYDAY, MAIN_DRIVERS),
      project('slow', SLOW, MAIN_DRIVERS),
      project('test-databases', TEST_DATABASES, MAIN_DRIVERS),
      project('browser', { include: ['test/**/*.browser.ts'] }, MAIN_DRIVERS),
      project('d1', { include: ['test/**/*.d1.ts'] }, 'better-sqlite3'),
      project('drizzle-1', BEHAVIOUR, MAIN_DRIVERS, withDrizzle('v1')),
      project('drivers', PORTABLE, OTHER_DRIVERS),
      project('drivers-drizzle-1', PORTABLE, OTHER_DRIVERS, withDrizzle('v1')),
      project('neon', NEON, 'neon', withDrizzle('v1')),
      ...(process.versions.bun ? [project('bun', BUN, 'bun:sqlite,bun:sql', withDrizzle('v1'))] : []),
      ...(isBuiltin('node:sqlite') ? [project('node-sqlite', NODE_SQLITE, 'node:sqlite', withDrizzle('v1'))] : []),
      ...['oldest', 'rc2', 'rc4'].map((name) => project(`drizzle-${name}`, VERSIONS, MAIN_DRIVERS, withDrizzle(name))),
    ],
  },
});
