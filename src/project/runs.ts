// The public calls that may read the application's source, which the layers below know nothing of.
import { fileURLToPath } from 'node:url';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { readSchema, type Schema } from '../schema/registry.js';
import { type Explanation, performExplain } from '../seeder/explain.js';
import { performFill } from '../seeder/fill.js';
import type { FillSettings } from '../seeder/filling/fill-job.js';
import { FILL_OPTIONS, type FillOptions, type FillReport } from '../seeder/filling/options.js';
import { performReset, planReset, type ResetOptions, type ResetReport } from '../seeder/reset.js';
import { assertRunOptions } from '../seeder/run-options.js';
import { invalid, show } from '../support/arguments.js';
import { withCallerStack } from '../support/stacks.js';
import { readAuthSource } from './auth-config.js';
import { sourceFolders } from './furrow-config.js';
import { readSource } from './source/read-source.js';

/** When called from code, the source is read only if `source` names it. */
function withSource(schema: Schema, options: FillOptions): FillSettings {
  const [root, folders] = [process.cwd(), sourceFolders(options.source)];
  if (!folders) return options;
  return { ...options, facts: readSource({ schema, root, folders }), readAuth: () => readAuthSource(root, folders) };
}

/**
 * Fills every empty table of a schema with believable rows that satisfy its keys and CHECKs. It needs no factories.
 *
 * @example
 * import * as schema from './schema.js';
 * await fill(db, schema, { count: 100, login: { email: 'me@example.com', password: 'sesame' } });
 */
export async function fill(db: DrizzleDatabase, schema: object, options: FillOptions = {}): Promise<FillReport> {
  assertRunOptions(options, 'fill', FILL_OPTIONS);
  const database = Database.of(db);
  const tables = readSchema(schema, database.registry);
  return withCallerStack(fill, () => performFill(database, tables, withSource(tables, options)));
}

/**
 * Says what `fill` would write with these options, and where each column's values would come from. It writes nothing.
 *
 * @example
 * const { tables } = await explain(db, schema, { source: 'src' });
 * const guesses = tables.flatMap(({ columns }) => columns.filter(({ from }) => from === 'guess'));
 */
export async function explain(db: DrizzleDatabase, schema: object, options: FillOptions = {}): Promise<Explanation> {
  assertRunOptions(options, 'explain', FILL_OPTIONS);
  const database = Database.of(db);
  const tables = readSchema(schema, database.registry);
  return withCallerStack(explain, () => performExplain(database, tables, withSource(tables, options)));
}

/**
 * Empties the schema's tables, restarts their ids and runs the seeders, all in one transaction. It refuses in
 * production, on a protected database, and without the database's name.
 *
 * @example
 * await reset(db, schema, { confirm: 'shop_staging', keep: [schema.featureFlags], seeders });
 */
export async function reset(db: DrizzleDatabase, schema: object, options: ResetOptions = {}): Promise<ResetReport> {
  assertRunOptions(options, 'reset', ['confirm', 'keep', 'seeders', 'lockTimeout', 'migrations', 'fill']);
  const { keep, migrations, fill: filling = false } = options;
  if (typeof filling !== 'boolean') {
    assertRunOptions(filling, 'fill', FILL_OPTIONS);
    if (filling.dryRun !== undefined)
      throw invalid('fill.dryRun would not keep reset from deleting rows. Put dryRun beside fill, and not in it.');
  }
  if (migrations !== undefined && typeof migrations !== 'string' && !(migrations instanceof URL))
    throw invalid(`migrations must be the path of a folder, but is ${show(migrations)}.`);
  const migrationFolders = [migrations instanceof URL ? fileURLToPath(migrations) : (migrations ?? [])].flat();
  const database = Database.of(db);
  const tables = readSchema(schema, database.registry);
  return withCallerStack(reset, () =>
    performReset(database, tables, planReset(tables, { keep, migrationFolders }), {
      ...options,
      fill: filling === false ? undefined : withSource(tables, filling === true ? {} : filling),
    }),
  );
}
