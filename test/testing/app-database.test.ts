// Applications that make their own `db` from an environment variable.
import { join } from 'node:path';
import { createAppDatabase } from 'furrow/testing';
import { globSync } from 'tinyglobby';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect, emptyDatabase, failure, onServer, ordinaryRole, temporaryFolder } from '../support/databases.js';
import { blog, KITS } from '../support/kit.js';
import { ROOT, startNode } from '../support/projects.js';
import { DIALECTS, DRIVER, sampleProject, seederSource, tablesSql } from '../support/sample-project.js';

const VITEST = join(ROOT, 'node_modules/vitest/vitest.mjs');
const DRIZZLE = { postgres: 'drizzle-orm/node-postgres', sqlite: 'drizzle-orm/better-sqlite3' };

const ADDING = `import { expect } from 'vitest';
  import { db } from './db.js';
  import { users } from './schema.js';
  import { test } from './setup.js';
  for (const n of [1, 2]) test('commits ' + n, async () => {
    expect(await db.insert(users).values({ email: 'same' }).returning()).toMatchObject([{ id: 4 }]);
  });`;

const SET_UPS = {
  createAppTest: (seeders) => `import { createAppTest } from 'furrow/vitest';
    export const test = await createAppTest(() => import('./db.js'), { seeders: ${seeders} });`,
  'a set-up that sets the variable itself': (seeders) => `import { createTestDatabase } from 'furrow/testing';
    import { createDbTest } from 'furrow/vitest';
    import { afterAll } from 'vitest';
    const database = await createTestDatabase({ seeders: ${seeders} });
    process.env.DATABASE_URL = database.url;
    afterAll(() => database.close());
    export const test = createDbTest({ database, isolation: 'restore' });`,
};

const serverOwner = (dialect) => (dialect === 'postgres' ? ordinaryRole('createdb') : undefined);

describe.each(DIALECTS)('on %s', (dialect) => {
  /** Its seeder imports the application's db, and its development database has the tables. */
  async function runVitest(setUp) {
    const files = {
      // vitest leaves an installed furrow to Node, but not a linked one.
      'vitest.config.ts': `export default { test: { setupFiles: ['setup.ts'], server: { deps: { external: [RegExp('/dist/')] } } } };`,
      'db.ts': `import { drizzle } from '${DRIZZLE[dialect]}';
        export const db = drizzle(process.env.DATABASE_URL!);`,
      'seeders/users.ts': `import '../db.js'; ${seederSource('{ factory: defineFactory(users), count: 3 }')}`,
      'setup.ts': setUp,
      'a.test.ts': ADDING,
      'b.test.ts': ADDING,
    };
    const { cwd, url, open, count } = await sampleProject(dialect, files, await serverOwner(dialect));
    await (await open()).exec(...tablesSql(dialect));
    const env = { TMPDIR: temporaryFolder(), DATABASE_URL: url, NO_COLOR: '1' };
    const { code, stdout, stderr } = await startNode([VITEST, 'run'], { cwd, env }).done;
    const left =
      dialect === 'sqlite'
        ? globSync('furrow-*/test-*/test.db', { cwd: env.TMPDIR })
        : await onServer(
            "select from pg_database where datname like 'furrow_test%' and datdba = current_user::regrole",
            url,
          );
    return { code, output: stdout + stderr, left, developmentRows: await count('users') };
  }

  describe.each(Object.keys(SET_UPS))('under %s', (name) => {
    test("the application uses each file's database, and the run ends cleanly", async () => {
      expect(await runVitest(SET_UPS[name]("'seeders'"))).toEqual({
        code: 0,
        output: expect.stringContaining('4 passed'),
        left: [],
        developmentRows: 0,
      });
    });

    test('no test runs if an imported seeder has loaded the db first', async () => {
      expect(await runVitest(`import users from './seeders/users.js'; ${SET_UPS[name]('{ users }')}`)).toEqual({
        code: 1,
        output: expect.stringMatching(/not to the test database.*before DATABASE_URL was set.*seeders: 'seeders'/),
        left: [],
        developmentRows: 0,
      });
    });
  });

  async function optionsFor() {
    const { url } = await emptyDatabase(dialect, await serverOwner(dialect));
    return { schema: blog(KITS[dialect]), migrate() {}, url, variable: 'SHOP_URL' };
  }
  const appDb = async (url = process.env.SHOP_URL) => (await import(DRIZZLE[dialect])).drizzle(url);

  test("close ends the application's connections, and takes the variable back", async () => {
    let db;
    const database = await createAppDatabase(async () => (db = await appDb()), await optionsFor());
    onTestFinished(database.close);
    const isOpen = () => db.$client.open ?? !db.$client.ending;
    expect([process.env.SHOP_URL, isOpen()]).toEqual([database.url, true]);
    await database.close();
    expect([process.env.SHOP_URL, isOpen()]).toEqual([undefined, false]);
  });

  test('every db of the module must lead to the test database', async () => {
    const options = await optionsFor();
    const load = async () => ({ db: await appDb(), admin: (await connect(DRIVER[dialect], options.url)).db });
    const { message } = await failure(createAppDatabase(load, options), 'INVALID_CONFIG');
    expect([message, process.env.SHOP_URL]).toEqual([expect.stringContaining('the option "variable"'), undefined]);
  });
});

test.each([
  ['a db that is loaded already', {}, {}, 'Pass a function'],
  ['a module without a db', () => ({ getDb() {} }), {}, 'a module that exports it'],
  ['a variable without a name', () => {}, { variable: '' }, 'must name an environment variable'],
  ['PGlite', () => {}, { schema: blog(KITS.postgres), driver: 'pglite' }, 'PGlite has no URL'],
])('%s is refused', async (_, load, options, advice) => {
  const opening = createAppDatabase(load, { schema: blog(KITS.sqlite), migrate() {}, ...options });
  expect((await failure(opening, 'INVALID_ARGUMENT')).message).toContain(advice);
});
