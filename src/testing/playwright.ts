import {
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  test,
  type TestInfo,
  type TestType,
} from '@playwright/test';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import type { Db } from '../factory/define/types.js';
import { assertOptions, invalid, show } from '../support/arguments.js';
import { type CreateLoginOptions, LOGIN_OPTIONS, performLogin, type TestLogin } from './login/create-login.js';
import { SET_UP_TIMEOUT, TEST_DATABASE_OPTIONS, type TestDatabaseOptions } from './options.js';
import { copiedDatabase, SHARED_OPTIONS, sharedDatabase, type WorkerDatabase } from './worker-database.js';

/**
 * How the tests are kept apart. Those options of `createTestDatabase` that make a database need `isolation: 'restore'`.
 *
 * @example
 * const options: DbTestOptions = { isolation: 'restore', seeders: 'seeders' };
 */
export interface DbTestOptions<TDb extends DrizzleDatabase = Db> extends TestDatabaseOptions<TDb> {
  /** `'cleanup'`, the default, shares the application's database. With `'restore'`, each worker has a copy. */
  isolation?: 'cleanup' | 'restore';
  /** Under `'cleanup'`: the application's own `db`, in place of a connection to what `drizzle.config.*` names. */
  db?: TDb;
  /** How `login` and `createLogin` make their accounts. */
  login?: CreateLoginOptions;
}

/**
 * What a test can ask for, besides Playwright's own fixtures and the worker's `databaseUrl`.
 *
 * @example
 * const helper = ({ db, login }: DbFixtures) => projectFactory.create(db, { organizationId: login.tenant.id });
 */
export interface DbFixtures<TDb extends DrizzleDatabase = Db> {
  /** What the test makes through it is gone afterwards. */
  db: TDb;
  /** A new account, which owns a new, empty tenant. */
  login: TestLogin;
  /** Makes another account, with a tenant of its own. */
  createLogin(options?: CreateLoginOptions): Promise<TestLogin>;
}

interface WorkerFixtures<TDb extends DrizzleDatabase> {
  /** The URL of the worker's database, or the path of its file. */
  databaseUrl: string;
  furrowDatabase: WorkerDatabase<TDb>;
}

const nameOf = ({ project, titlePath, repeatEachIndex }: TestInfo): string =>
  [project.name, ...titlePath, repeatEachIndex].join(' > ');

/**
 * Playwright's `test`, with a database. What a test makes with `db` and `login` is gone after it.
 *
 * @example
 * export const test = createDbTest();
 *
 * test('shows the dashboard', async ({ page, login }) => {
 *   await page.request.post('/api/auth/sign-in/email', { data: login });
 *   await page.goto('/dashboard');
 * });
 */
export function createDbTest<TDb extends DrizzleDatabase = Db>(
  options: DbTestOptions<TDb> = {},
): TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & DbFixtures<TDb>,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions & { databaseUrl: string }
> {
  assertOptions(options, [...TEST_DATABASE_OPTIONS, 'isolation', 'db', 'login'], 'createDbTest');
  const { isolation = 'cleanup', login: loginOptions = {}, ...rest } = options;
  if (isolation !== 'cleanup' && isolation !== 'restore')
    throw invalid(`isolation must be 'cleanup' or 'restore', but is ${show(isolation)}.`);
  const allowed = isolation === 'cleanup' ? SHARED_OPTIONS : TEST_DATABASE_OPTIONS;
  const misplaced = Object.entries(rest).find(([name, value]) => value !== undefined && !allowed.includes(name));
  if (misplaced)
    throw invalid(`${misplaced[0]} needs isolation: '${isolation === 'cleanup' ? 'restore' : 'cleanup'}'.`);
  assertOptions(loginOptions, LOGIN_OPTIONS, 'login');

  return test.extend<DbFixtures<TDb>, WorkerFixtures<TDb>>({
    furrowDatabase: [
      // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from this pattern
      async ({}, use) => {
        const database = await (isolation === 'cleanup' ? sharedDatabase(rest) : copiedDatabase(rest));
        await use(database);
        await database.close();
      },
      { scope: 'worker', timeout: SET_UP_TIMEOUT, box: true },
    ],
    databaseUrl: [({ furrowDatabase }, use) => use(furrowDatabase.url()), { scope: 'worker', box: true }],
    // This fixture is automatic, so it begins before the page opens, and ends after the page has closed.
    db: [
      async ({ furrowDatabase }, use, testInfo) => {
        const { db, variables, end } = await furrowDatabase.begin(nameOf(testInfo));
        await (use as (db: TDb) => Promise<void>)(db);
        if (testInfo.status !== testInfo.expectedStatus)
          await testInfo.attach('furrow', { body: `Repeat its generated values with ${variables}` });
        await end();
      },
      { auto: true },
    ],
    createLogin: ({ db, furrowDatabase: { schema, signIn } }, use) =>
      use(async (own = {}) => {
        assertOptions(own, LOGIN_OPTIONS, 'createLogin');
        return performLogin(db, schema, { ...loginOptions, ...own }, signIn);
      }),
    login: async ({ createLogin }, use) => use(await createLogin()),
  });
}
