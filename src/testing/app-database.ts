// Test databases for an application that makes its own `db` from an environment variable.
import { beginClosing, databasesIn, expectDisconnection, placeOf } from '../database/app-clients.js';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import type { Db } from '../factory/define/types.js';
import { setVariables } from '../project/environment.js';
import { assertOptions, invalid, show } from '../support/arguments.js';
import { FurrowError, messageOf } from '../support/errors.js';
import { orUndo } from '../support/undo.js';
import { TEST_DATABASE_OPTIONS, type TestDatabaseOptions } from './options.js';
import { createTestDatabase, type TestDatabase } from './test-database.js';

/**
 * The options of `createTestDatabase`, and where the application looks for its URL.
 *
 * @example
 * const options: AppDatabaseOptions = { seeders: 'seeders', variable: 'POSTGRES_URL' };
 */
export interface AppDatabaseOptions<TDb extends DrizzleDatabase = Db> extends TestDatabaseOptions<TDb> {
  /** The environment variables that get the test database's URL. Default: `DATABASE_URL`. */
  variable?: string | readonly string[];
}

function wrongDatabase(finding: string, variables: readonly string[], fix: string): FurrowError {
  return new FurrowError(
    'INVALID_CONFIG',
    `The application's db ${finding}, so no test was run. It was probably made before ${variables.join(' and ')} was set: ` +
      `a seeder, the schema or the set-up file imports it, or the file that reads the variable. Remove that import, ` +
      `or in vitest give the seeders as a folder: { seeders: 'seeders' }. ${fix}`,
  );
}

const leadsTo = (place: string): string => `leads to "${place}", and not to the test database`;

async function assertReaches(db: DrizzleDatabase, place: string, variables: readonly string[]): Promise<void> {
  const fix =
    'If it reads another variable, name that in the option "variable". Each test file must load it anew, which "isolate: false" prevents.';
  const reached = await placeOf(db).catch((error: unknown) => {
    throw wrongDatabase(`does not reach the test database (${messageOf(error)})`, variables, fix);
  });
  if (reached !== place) throw wrongDatabase(leadsTo(reached), variables, fix);
}

/** For a set-up that puts the URL in a variable itself. One of the databases that `modules` export must follow it. */
export async function checkOwnSetUp(
  { db: own, url }: TestDatabase<DrizzleDatabase>,
  modules: readonly unknown[],
): Promise<void> {
  const variables = Object.keys(process.env).filter((name) => process.env[name] === url);
  if (variables.length === 0) return;
  const place = await placeOf(own);
  const others: string[] = [];
  let isFollowed = false;
  for (const db of new Set(modules.flatMap(databasesIn))) {
    // A database that cannot be queried cannot be written to either.
    const reached = db === own ? undefined : await placeOf(db).catch(() => undefined);
    if (reached === place) expectDisconnection(db);
    else if (reached) others.push(reached);
    isFollowed ||= reached === place;
  }
  if (others.length > 0 && !isFollowed)
    throw wrongDatabase(leadsTo(others[0]!), variables, 'createAppTest, from furrow/vitest, does the whole set-up.');
}

/**
 * A test database that the application's own `db` uses too. It sets `DATABASE_URL`, loads that `db`, and fails if it
 * leads anywhere else. `close` also closes the application's connections.
 *
 * @example
 * const database = await createAppDatabase(() => import('./db.js'));
 * afterEach(() => database.restore());
 * after(() => database.close());
 */
export async function createAppDatabase<TDb extends DrizzleDatabase = Db>(
  loadDb: () => unknown,
  options: AppDatabaseOptions<TDb> = {},
): Promise<TestDatabase<TDb>> {
  if (typeof loadDb !== 'function')
    throw invalid(
      "The application's db must be loaded after its URL is set. Pass a function: () => import('./db.js').",
    );
  assertOptions(options, [...TEST_DATABASE_OPTIONS, 'variable'], "An application's test database");
  const { variable = 'DATABASE_URL', ...rest } = options;
  const variables = [variable].flat();
  if (variables.length === 0 || variables.some((name) => typeof name !== 'string' || name === ''))
    throw invalid(`variable must name an environment variable, or several, but is ${show(variable)}.`);

  const database = await createTestDatabase(rest);
  const { url } = database;
  const checked: DrizzleDatabase[] = [];
  const unsetVariables = setVariables(Object.fromEntries(url ? variables.map((name) => [name, url]) : []));
  const close = (): Promise<void> => {
    checked.splice(0).forEach(beginClosing);
    unsetVariables();
    return database.close();
  };
  return orUndo(async () => {
    if (!url) throw invalid('PGlite has no URL for the application to connect to. Give a Postgres server as url.');
    const found = databasesIn(await loadDb());
    if (found.length === 0)
      throw invalid(
        "The function must give the application's Drizzle database, or a module that exports it: () => import('./db.js').",
      );
    const place = await placeOf(database.db);
    for (const db of found) {
      await assertReaches(db, place, variables);
      checked.push(db);
    }
    return { ...database, close };
  }, close);
}
