import { isAbsolute } from 'node:path';
import { afterAll, beforeAll, test, type TestAPI, type TestContext } from 'vitest';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import type { Db } from '../factory/define/types.js';
import { assertOptions, invalid } from '../support/arguments.js';
import { type AppDatabaseOptions, checkOwnSetUp, createAppDatabase } from './app-database.js';
import { SET_UP_TIMEOUT, TEST_DATABASE_OPTIONS, type TestDatabaseOptions } from './options.js';
import { assertIsolation, createTestDatabase, type Isolation, type TestDatabase } from './test-database.js';

/**
 * The options of `createTestDatabase`, and how tests are kept apart.
 *
 * @example
 * const options: DbTestOptions = { seeders: { roles }, isolation: 'restore' };
 */
export interface DbTestOptions<TDb extends DrizzleDatabase = Db> extends TestDatabaseOptions<TDb> {
  /** `'rollback'`, the default, runs each test in a transaction. `'restore'` is for code that commits or has its own pool. */
  isolation?: Isolation;
  /** A database that you made, and will close, in place of a new one. */
  database?: TestDatabase<TDb>;
}

interface Fixtures<TDb extends DrizzleDatabase> {
  /** What the test writes through it is undone afterwards. */
  db: TDb;
  /** The test file's database, with its `url`. */
  database: TestDatabase<TDb>;
}

function nameOf(task: TestContext['task']): string {
  const names = [task.name];
  for (let { suite } = task; suite; suite = suite.suite) names.unshift(suite.name);
  return [task.file.name, ...names].join(' > ');
}

interface WorkerState {
  evaluatedModules?: { idToModuleMap?: Map<string, { id: string; exports?: unknown }> };
}

/** The exports of the project's files that vitest has loaded. It has no public way to list them. */
function loadedModules(): unknown[] {
  const worker = (globalThis as { __vitest_worker__?: WorkerState }).__vitest_worker__;
  const modules = [...(worker?.evaluatedModules?.idToModuleMap?.values() ?? [])];
  return modules.filter(({ id }) => isAbsolute(id) && !id.includes('/node_modules/')).map(({ exports }) => exports);
}

/**
 * A vitest `test` whose `db` starts at the seeded baseline in every test.
 *
 * @example
 * export const test = createDbTest({ seeders: { roles } });
 *
 * test('publishes', async ({ db }) => {
 *   const post = await postFactory.create(db);
 * });
 */
export function createDbTest<TDb extends DrizzleDatabase = Db>(
  options: DbTestOptions<TDb> = {},
): TestAPI<Fixtures<TDb>> {
  assertOptions(options, [...TEST_DATABASE_OPTIONS, 'isolation', 'database'], 'createDbTest');
  const { database } = options;
  if (database) beforeAll(() => checkOwnSetUp(database, loadedModules()), SET_UP_TIMEOUT);
  return testWith(options);
}

/**
 * As `createDbTest`, for an application that imports its own `db`. List the file in vitest's `setupFiles`. It sets
 * `DATABASE_URL`, checks that the application's `db` follows it, restores the data after each test, and closes the pool.
 *
 * @example
 * export const test = await createAppTest(() => import('./db.js'), { seeders: 'seeders' });
 */
export async function createAppTest<TDb extends DrizzleDatabase = Db>(
  loadDb: () => unknown,
  options: AppDatabaseOptions<TDb> = {},
): Promise<TestAPI<Fixtures<TDb>>> {
  const database = await createAppDatabase(loadDb, options);
  afterAll(() => database.close());
  return testWith({ database, isolation: 'restore' });
}

function testWith<TDb extends DrizzleDatabase>(options: DbTestOptions<TDb>): TestAPI<Fixtures<TDb>> {
  const { isolation = 'rollback', database: given, ...rest } = options;
  assertIsolation(isolation);

  let opening: Promise<TestDatabase<TDb>> | undefined;
  const open = async (): Promise<TestDatabase<TDb>> => given ?? (opening ??= createTestDatabase(rest));
  const close = async (): Promise<void> => {
    const opened = opening;
    opening = undefined;
    await (await opened)?.close();
  };
  beforeAll(() => open().then(() => close), SET_UP_TIMEOUT);

  type Use<T> = (value: T) => Promise<void>;
  // eslint-disable-next-line no-empty-pattern -- vitest reads a fixture's needs from this pattern
  const database = async ({}, use: Use<TestDatabase<TDb>>): Promise<void> => {
    await use(await open());
    await close();
  };
  const db = async ({ database, task, onTestFailed }: TestContext & Fixtures<TDb>, use: Use<TDb>): Promise<void> => {
    if (task.concurrent) {
      throw invalid(
        'A database test cannot be concurrent: the tests of a file share one database and one random scope. Files run in parallel.',
      );
    }
    onTestFailed(() => {
      const repeat = `\n\nRepeat its generated values with FURROW_SEED=${database.seed} FURROW_NOW=${database.now.toISOString()}`;
      for (const error of task.result?.errors ?? []) {
        const { message = '', stack } = error;
        // Some reporters print the message, and some only the stack.
        if (!message.endsWith(repeat))
          Object.assign(error, { message: message + repeat, stack: stack?.replace(message, () => message + repeat) });
      }
    });
    const isolated = await database.begin(nameOf(task), isolation);
    await use(isolated.db);
    await isolated.end();
  };
  return test.extend({
    database: [database, { scope: 'file' }],
    db: [db, { auto: true }],
  } as never) as unknown as TestAPI<Fixtures<TDb>>;
}
