import type { Database } from '../database/database.js';
import { callOptions, type CallOptions, createOne, tablesOf } from '../factory/calls/create.js';
import { getKnown, withKnownValues } from '../factory/calls/known.js';
import { runRulesOf } from '../factory/calls/run-rules.js';
import type { PipelineOptions } from '../factory/write/assembly.js';
import { Pipeline } from '../factory/write/pipeline.js';
import type { LiveRegistry } from '../schema/live-registry.js';
import type { Table } from '../schema/model.js';
import { Random } from '../values/core/random.js';
import { currentScope } from '../values/core/scope.js';
import { writeRows } from './listed/listed-rows.js';
import type { OrderedSeeder } from './order.js';
import { type RunOptions, scaled } from './run-options.js';
import type { Step } from './run.js';
import { runScript } from './script/script-runner.js';
import type { SeederContext } from './seeder.js';

/** A pipeline inside the run's own transaction, whose rows count for the current step. A caller that survives its failure needs a savepoint. */
export async function inPipeline<T>(
  database: Database,
  options: Partial<CallOptions> & Pick<PipelineOptions, 'registry'>,
  work: (pipeline: Pipeline) => Promise<T>,
): Promise<T> {
  const { result, counts } = await database.step(async (inner) => {
    const pipeline = new Pipeline(inner, { ...callOptions(), ...options });
    return { result: await pipeline.through(work), counts: pipeline.counts };
  });
  runRulesOf(currentScope())!.onCounts(counts);
  return result;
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
  // The seeder gets its own random stream, which the factories that it calls do not advance.
  const random = new Random();
  random.seek(scope.streamId('seeder', name), 0);
  const before = await database.countEach(tables);
  // The savepoint makes sure that calls which the seeder did not await finish, or are refused, before the next seeder
  // begins.
  await database.transaction(async ({ db }) =>
    run({ db, faker: scope.fakerOn(random), now: new Date(scope.now), scale }),
  );
  for (const [id, count] of Object.entries(await database.countEach(tables)))
    rows[id] = Math.max(rows[id] ?? 0, count - before[id]!);
  await database.syncSequences(tables);
}

export function stepOf({ name, definition }: OrderedSeeder, atStart: LiveRegistry, options: RunOptions): Step {
  const { work, when, environments } = definition;
  const { declared } = atStart;
  const tables = definition.tables.map((table) => atStart.table(table));
  const total =
    work.form === 'factory' ? scaled(work.count, options) : work.form === 'rows' ? work.rows.length : undefined;
  const perform: Step['perform'] = async (database, rows) => {
    if (work.form === 'run') return callRun(database, name, work.run, tables, rows, options.scale ?? 1);
    if (work.form === 'script') {
      const run = (context: SeederContext): Promise<void> =>
        runScript(work, context, atStart, (outer, write) =>
          outer.transaction((inner) => inPipeline(inner, { registry: atStart }, write)),
        );
      return callRun(database, name, run, tables, rows, options.scale ?? 1);
    }
    if (work.form === 'known') {
      for (const known of work.rows) await getKnown(database.db, known, createOne);
      return;
    }
    rows[tables[0]!.id] = 0;
    // An earlier seeder may have changed a table.
    const registry = await database.liveRegistry(
      declared,
      work.form === 'factory' ? tablesOf(declared, work.recipe) : tables,
    );
    if (work.form === 'factory') {
      const { recipe } = work;
      return inPipeline(database, { registry }, (pipeline) =>
        pipeline.run(pipeline.draftsOf(recipe, { count: total! }), total!),
      );
    }
    const table = registry.table(tables[0]!.drizzle);
    const listed =
      work.form === 'rows'
        ? { ...work, rows: await withKnownValues(database, registry, table, work.rows, createOne) }
        : work;
    return inPipeline(database, { registry }, (pipeline) => writeRows(pipeline, table, listed));
  };
  return { name, tables, when, environments, total, perform };
}
