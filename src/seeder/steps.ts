import type { Database } from '../database/database.js';
import { Production, type ProductionOptions } from '../factory/production.js';
import { runRulesOf } from '../factory/run-rules.js';
import { draftsOf, productionOptions } from '../factory/writing.js';
import type { Catalog } from '../schema/catalog.js';
import type { Table } from '../schema/model.js';
import { Random } from '../values/core/random.js';
import { currentScope } from '../values/core/scope.js';
import type { OrderedSeeder } from './order.js';
import { writeRows } from './listed/listed-rows.js';
import { type RunOptions, scaled } from './run-options.js';
import type { Step } from './run.js';
import type { SeederContext } from './seeder.js';

/** A production inside the run's own transaction, whose rows count for the current step. */
export async function inProduction<T>(
  database: Database,
  options: Partial<ProductionOptions>,
  work: (production: Production) => Promise<T>,
): Promise<T> {
  return database.transaction(async (inner) => {
    const production = new Production(inner, { ...productionOptions(inner), ...options });
    const result = await production.through(work);
    runRulesOf(currentScope())!.onCounts(production.counts);
    return result;
  });
}

async function callRun(
  database: Database,
  name: string,
  run: (context: SeederContext) => unknown,
  tables: readonly Table[],
  rows: Record<string, number>,
  scale: number,
): Promise<void> {
  const scope = currentScope();
  // Its own stream, which the factories that it calls do not move.
  const random = new Random();
  random.seek(scope.key('seeder', name), 0);
  const before = await database.countEach(tables);
  // In a savepoint of its own, what it leaves un-awaited is finished, or refused, before the next seeder begins.
  await database.transaction(async ({ db }) =>
    run({ db, faker: scope.fakerOn(random), now: new Date(scope.now), scale }),
  );
  for (const [id, count] of Object.entries(await database.countEach(tables)))
    rows[id] = Math.max(rows[id] ?? 0, count - before[id]!);
  await database.syncSequences(tables);
}

export function stepOf({ name, definition }: OrderedSeeder, catalog: Catalog, options: RunOptions): Step {
  const { work, when, environments } = definition;
  const tables = definition.tables.map((table) => catalog.table(table));
  const total =
    work.form === 'factory' ? scaled(work.count, options) : work.form === 'rows' ? work.rows.length : undefined;
  const perform: Step['perform'] = (database, rows) => {
    if (work.form === 'run') return callRun(database, name, work.run, tables, rows, options.scale ?? 1);
    rows[tables[0]!.id] = 0;
    return inProduction(database, { catalog }, (production): Promise<string | void> =>
      work.form === 'factory'
        ? production.run(draftsOf(production.call, work.recipe, { count: total! }), total!)
        : writeRows(production, tables[0]!, work),
    );
  };
  return { name, tables, when, environments, total, perform };
}
