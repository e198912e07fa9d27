import type { Clone } from '../database/clones/clone.js';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import type { Client } from '../database/connection/drivers.js';
import { Database } from '../database/database.js';
import { migrationError } from '../database/migration.js';
import { type TableSource, withTables } from '../database/table-source.js';
import type { Db } from '../factory/define/types.js';
import { forgetCounts } from '../factory/write/row-counts.js';
import { forgetTriggerRows } from '../factory/write/trigger-rows.js';
import { drizzleOptions } from '../project/project-database.js';
import { viewsIn } from '../schema/internals.js';
import { performSeeders } from '../seeder/run-seeders.js';
import { assertOptions, invalid, show } from '../support/arguments.js';
import { errorIn } from '../support/errors.js';
import { orUndo } from '../support/undo.js';
import { currentScope, enterScope, Scope } from '../values/core/scope.js';
import { templateKey } from './fingerprint.js';
import { resolveOptions, TEST_DATABASE_OPTIONS, type TestDatabaseOptions, type TestSettings } from './options.js';
import { beginSandbox } from './rollback.js';

/**
 * How a test is undone: by rolling back the transaction it ran in, or by restoring what it committed.
 *
 * @example
 * const isolation: Isolation = 'restore';
 */
export type Isolation = 'rollback' | 'restore';

/**
 * A private, migrated and seeded database.
 *
 * @example
 * const database: TestDatabase = await createTestDatabase({ seeders: { roles } });
 */
export interface TestDatabase<TDb extends DrizzleDatabase = Db> {
  readonly db: TDb;
  /** For code that connects by itself. PGlite has none. */
  readonly url: string | undefined;
  /** With `now`, it repeats the generated values. */
  readonly seed: number;
  readonly now: Date;
  /** Puts the data back at the seeded baseline, ids included. */
  restore(): Promise<void>;
  /** Starts a test, with random streams that depend on its name alone. `end` undoes it. */
  begin(name?: string, isolation?: Isolation): Promise<{ db: TDb; end(): Promise<void> }>;
  /** Closes the database and deletes it. */
  close(): Promise<void>;
}

export function assertIsolation(isolation: unknown): void {
  if (isolation !== 'rollback' && isolation !== 'restore')
    throw invalid(`isolation must be 'rollback' or 'restore', but is ${show(isolation)}.`);
}

function testDatabase<TDb extends DrizzleDatabase>(copy: Clone, db: TDb, { random }: TestSettings): TestDatabase<TDb> {
  let closing: Promise<void> | undefined;
  let isInTest = false;
  const restore = async (): Promise<void> => {
    await copy.restore().catch((error: unknown) => {
      throw errorIn(
        'Could not restore the test database (did a test leave a transaction open, or change a table?)',
        error,
        'DATABASE_ERROR',
      );
    });
    forgetCounts(currentScope());
    forgetTriggerRows(currentScope());
  };
  return {
    db,
    url: copy.url,
    seed: random.seed,
    now: new Date(random.now),
    restore,
    async begin(name = '', isolation = 'rollback') {
      assertIsolation(isolation);
      if (isInTest)
        throw invalid(
          'Another test is using this database. Tests that share one cannot run concurrently: end each before the next begins.',
        );
      isInTest = true;
      const sandbox =
        isolation === 'rollback'
          ? await orUndo(
              () => beginSandbox(db),
              async () => (isInTest = false),
            )
          : undefined;
      const leaveScope = enterScope(new Scope({ ...random, secrets: 'repeatable' }, name));
      const end = async (): Promise<void> => {
        leaveScope();
        try {
          await (sandbox ? Promise.all([sandbox.rollback(), copy.rewind()]) : restore());
        } finally {
          isInTest = false;
        }
      };
      let ending: Promise<void> | undefined;
      return { db: (sandbox?.db ?? db) as TDb, end: () => (ending ??= end()) };
    },
    close: () => (closing ??= copy.drop()),
  };
}

/**
 * A private copy of a template that is migrated and seeded once. The database that `url` names is never written to.
 *
 * @example
 * const database = await createTestDatabase({ seeders: { roles } });
 * afterEach(() => database.restore());
 * after(() => database.close());
 */
export async function createTestDatabase<TDb extends DrizzleDatabase = Db>(
  options: TestDatabaseOptions<TDb> = {},
): Promise<TestDatabase<TDb>> {
  assertOptions(options, TEST_DATABASE_OPTIONS, 'createTestDatabase');
  const settings = await resolveOptions(options);
  const { connector, drivers, server, schema, casing, seeders, random } = settings;
  const { migrate, cacheKey } = options;
  const connect = (client: Client): TDb => {
    const db = options.connect
      ? options.connect(client.native)
      : (client.drizzle(drizzleOptions(schema, casing)) as TDb);
    // Otherwise the tests would write to the application's real database.
    if (Database.of(db).connection.client === client.native) return db;
    throw invalid('connect must use the client that it is given: (client) => drizzle({ client }).');
  };

  const tables: TableSource = settings.tables ?? {
    scripts: [],
    standIns: connector.standIns,
    async apply(client) {
      const db = connect(client);
      try {
        await migrate!(db);
      } catch (error) {
        throw migrationError(error);
      }
    },
  };
  const seed = async (client: Client): Promise<void> => {
    const database = Database.of(connect(client));
    const views = viewsIn(Object.values(schema));
    await performSeeders(database, seeders, { registry: database.registry, views }, { ...random, env: 'test' });
  };
  const key = templateKey({
    settings: [connector.dialect.title, drivers, !server, casing, random, options.connect, settings.types],
    seeders,
    tables,
    migrate,
    cacheKey,
  });
  const copy = await withTables(tables, (makeTables) =>
    connector.clone(drivers, server, { key, build: (client) => makeTables(client).then(() => seed(client)) }),
  );
  return orUndo(async () => testDatabase(copy, connect(copy.client), settings), copy.drop);
}
