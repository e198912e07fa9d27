import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { FillingParents, type FillRules } from '../factory/parents/policies/filling.js';
import { factoriesIn } from '../factory/factory-check.js';
import { deferOneOf } from '../factory/parents/cycles.js';
import { Plan } from '../factory/row/plan.js';
import { blankRecipe, type Recipe, recipeOf } from '../factory/define/recipe.js';
import { findTable, readSchema, type AnySchema, type Schema } from '../schema/registry.js';
import { orderTables, requiredPath, withParents } from '../schema/graph.js';
import { isRequired } from '../schema/keys.js';
import type { DrizzleTable, ForeignKey, Table } from '../schema/model.js';
import { findSharedColumns } from '../schema/shared-columns.js';
import { assertCount, invalid, isPlainObject, show } from '../support/arguments.js';
import { entry } from '../support/collections.js';
import { FurrowError } from '../support/errors.js';
import { backfill } from './backfill.js';
import { assertRunOptions, type RunOptions, type RunReport, scaled } from './run-options.js';
import { inRun, Run, type RunSettings, type Step } from './run.js';
import { inPipeline } from './steps.js';

/**
 * Tables are named by their export name or their SQL name.
 *
 * @example
 * const options: FillOptions = { count: 20, counts: { posts: 500 }, skip: ['auditLog'] };
 */
export interface FillOptions extends RunOptions {
  /** Rows for each table. Default: 50. */
  count?: number;
  counts?: Readonly<Record<string, number>>;
  /** Factories to fill their tables through, in an object or an array. */
  factories?: object;
  /** Tables to leave as they are. */
  skip?: readonly (string | DrizzleTable)[];
}

export function tablesIn(schema: AnySchema, names: unknown, option: string): Table[] {
  if (names !== undefined && !Array.isArray(names))
    throw invalid(`${option} must be an array of tables or their names, but is ${show(names)}.`);
  return (names ?? []).map((name: string | DrizzleTable) => findTable(schema, name, option));
}

/** Each table's factory, by table id. Of several for one table, the first counts. */
export function recipesByTable({ registry }: AnySchema, factories: object | undefined): Map<string, Recipe> {
  const recipes = new Map<string, Recipe>();
  if (
    factories === undefined ||
    (typeof factories === 'object' && !recipeOf(factories) && Object.keys(factories).length === 0)
  )
    return recipes;
  for (const [, factory] of factoriesIn(factories))
    entry(recipes, registry.table(recipeOf(factory)!.table).id, () => recipeOf(factory)!);
  return recipes;
}

function countsByTable(schema: AnySchema, options: FillOptions): (table: Table) => number {
  const { count = 50, counts = {} } = options;
  assertCount(count, 'count');
  if (!isPlainObject(counts)) throw invalid(`counts must be an object such as { users: 10 }, but is ${show(counts)}.`);
  const byTable = new Map<Table, number>();
  for (const [name, own] of Object.entries(counts)) {
    assertCount(own, `counts.${name}`);
    byTable.set(findTable(schema, name, 'counts'), own);
  }
  return (table) => scaled(byTable.get(table) ?? count, options);
}

/** Finds a required cycle that cannot be filled before any row is written. */
async function assertCyclesCanClose(database: Database, closing: readonly ForeignKey[]): Promise<void> {
  for (const key of closing.filter(isRequired)) {
    if ((await database.hasRows(key.table)) || (await database.hasRows(key.target))) continue;
    await database.undone(async (inner) => {
      const writer = inner.writer({ batchSize: Infinity, rebuildIndexes: false });
      await deferOneOf([key, ...(requiredPath(key.target, key.table) ?? [])], writer);
      await writer.close();
    });
  }
}

export async function assertMayFill(database: Database): Promise<void> {
  if (!(await database.isProtected())) return;
  throw new FurrowError(
    'PROTECTED',
    'This database is protected, so it is never filled. "furrow unprotect" lifts that.',
  );
}

export async function performFill(
  database: Database,
  exported: Schema,
  options: FillOptions & RunSettings,
): Promise<RunReport> {
  return inRun(database, options, async (inner) => {
    const live = await inner.liveSchema(exported); // A parent that the module does not export has to be filled too.
    const schema = { ...live, tables: withParents(live.tables) };
    const countOf = countsByTable(schema, options);
    const skipped = tablesIn(schema, options.skip, 'skip');
    const named = options.only && tablesIn(schema, options.only, 'only');
    const tables = named ? withParents(named) : schema.tables;
    const { order, closing } = orderTables(tables);

    const given = recipesByTable(schema, options.factories);
    const recipes = new Map<Table, Recipe>();
    const recipeFor = (table: Table): Recipe =>
      entry(recipes, table, () => ({ ...(given.get(table.id) ?? blankRecipe(table.drizzle)), rich: true }));
    const isUnset = ({ table, columns }: ForeignKey): boolean =>
      columns.every(
        ({ index, notNull }) => notNull || Plan.of(schema.registry, recipeFor(table)).cells[index]!.kind === 'parent',
      );
    const postponed = closing.filter((key) => !isRequired(key) && isUnset(key));
    const fill: FillRules = { postponed: new Set(postponed), sharedColumns: findSharedColumns(tables), recipeFor };

    const run = new Run({
      ...options,
      views: schema.views,
      only: named?.map(({ id }) => id),
      untouchable: new Map(skipped.map(({ id }) => [id, `"${id}" is listed in skip`])),
    });
    const filled = new Set<Table>();
    const stepFor = (table: Table): Step => ({
      name: table.id,
      tables: [table],
      when: 'empty',
      environments: undefined,
      total: countOf(table),
      async perform(inner, rows) {
        rows[table.id] = 0;
        // Rows that an earlier table had made here count.
        const isFresh = run.began(table) === 'empty';
        const count = Math.max(0, countOf(table) - (isFresh ? await inner.count(table) : 0));
        if (isFresh) filled.add(table);
        await inPipeline(
          inner,
          { registry: schema.registry, policy: (tools) => new FillingParents(tools, fill), stopsWhenFull: true },
          (pipeline) => pipeline.run(pipeline.draftsOf(recipeFor(table), { count }), count),
        );
        return rows[table.id]! < count ? 'its unique keys allow no more rows' : undefined;
      },
    });

    await assertMayFill(inner);
    if (!options.dryRun)
      await assertCyclesCanClose(
        inner,
        closing.filter((key) => !skipped.includes(key.table)),
      );
    const report = await run.perform(inner, order.map(stepFor));
    for (const key of postponed) if (filled.has(key.table)) await backfill(inner, key, run.scope);
    return report;
  });
}

/**
 * Fills every empty table of a schema with believable rows that satisfy its keys and CHECKs. It needs no factories.
 *
 * @example
 * import * as schema from './schema.js';
 * await fill(db, schema, { count: 100 });
 */
export async function fill(db: DrizzleDatabase, schema: object, options: FillOptions = {}): Promise<RunReport> {
  assertRunOptions(options, 'fill', ['count', 'counts', 'factories', 'skip']);
  const database = Database.of(db);
  return performFill(database, readSchema(schema, database.registry), options);
}
