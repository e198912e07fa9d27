// Runs the pipeline for `create`, `createMany` and `load`: in a transaction, and again if another writer took a key first.
import { randomInt } from 'node:crypto';
import type { DrizzleDatabase } from '../database/connection/connection.js';
import { Database } from '../database/database.js';
import { isUniqueViolation } from '../database/connection/failures.js';
import type { Row, Table } from '../schema/model.js';
import { entry, processWide } from '../support/collections.js';
import { currentScope, type Scope } from '../values/core/scope.js';
import { type Call, Pause } from './call.js';
import { complete } from './completion.js';
import { Draft } from './draft.js';
import { Plan } from './plan.js';
import { Production, type ProductionOptions } from './production.js';
import { type AnyLayer, hasDatabaseHooks, type Recipe } from './recipe.js';
import { runRulesOf } from './run-rules.js';
import type { WriteOptions } from './types.js';

const MOST_TRIES = 10;
/** For a few rows into a table this large, reading its keys costs more than a rare second try. */
const LARGE_TABLE = 5000;

const COUNTED = processWide('counted-tables', () => ({}));

/** The tables of a database whose rows this scope's `seq` has been moved past. */
function countedTables(scope: Scope, database: Database): Set<Table> {
  return entry(
    scope.memory(COUNTED, () => new WeakMap<object, Set<Table>>()),
    database.identity,
    () => new Set(),
  );
}

/** For after rows were written under another scope. */
export function forgetCounts(scope: Scope): void {
  scope.forget(COUNTED);
}

/** The options that the scope's seeder run, if there is one, gives to a call. */
export function productionOptions(database: Database, own: WriteOptions = {}): ProductionOptions {
  const scope = currentScope();
  const rules = runRulesOf(scope);
  return {
    scope,
    catalog: database.catalog,
    drawsStored: rules !== undefined,
    batchSize: own.batchSize ?? rules?.batchSize,
    rebuildIndexes: own.rebuildIndexes ?? rules?.rebuildIndexes,
    onWrite: rules?.onWrite,
  };
}

/** A number of rows under one layer, or one row for each layer. */
export type Order = { readonly count: number; readonly layer?: AnyLayer | undefined } | readonly AnyLayer[];

export function* draftsOf(call: Call, recipe: Recipe, order: Order, firstIndex = 0): Generator<Draft> {
  const plan = call.plan(recipe);
  if ('count' in order) {
    const shared = plan.with(order.layer);
    for (let index = 0; index < order.count; index++) yield new Draft(call, shared, index);
  } else for (const [index, layer] of order.entries()) yield new Draft(call, plan.with(layer), firstIndex + index);
}

function standsAlone({ recipe, cells, table }: Plan): boolean {
  const needsParent = table.columns.some(
    ({ index, notNull }) => cells[index]!.kind === 'parent' && (notNull || recipe.rich || cells[index]!.source),
  );
  return !needsParent && !hasDatabaseHooks(recipe) && recipe.afterBuild.length + recipe.children.length === 0;
}

/** One row that needs nothing from the database is one statement. Nothing if it turns out to need more, or collides. */
async function createAlone(database: Database, plan: Plan, options: ProductionOptions): Promise<Row | undefined> {
  const counter = options.scope.counter(plan.table.id);
  let draft: Draft | undefined;
  try {
    return await database.statement(async (inner) => {
      const production = new Production(inner, { ...options, keepsRows: true, isCounted: true, trustsFrom: 0 });
      draft = new Draft(production.call, plan, 0);
      complete(draft);
      if (draft.parents) return undefined;
      await production.flush([draft], 1);
      runRulesOf(options.scope)?.onCounts(production.counts);
      return draft.stored;
    });
  } catch (error) {
    if (!(error instanceof Pause) && !(isUniqueViolation(error) && draft?.call.hasTrusted)) throw error;
    if (counter.seq === draft?.seq) counter.seq--;
    return undefined;
  }
}

/** Whether a unique violation may be down to a row that the call did not know of. */
async function missedRows(database: Database, call: Call): Promise<boolean> {
  if (call.hasTrusted) return true;
  for (const { key, knowsStored } of call.taken.values()) {
    const { table } = key.columns[0]!;
    if (knowsStored && (await database.statement((inner) => inner.count(table))) !== call.tables.get(table)!.stored)
      return true;
  }
  return false;
}

async function produce(
  database: Database,
  options: ProductionOptions,
  work: (production: Production) => Promise<void>,
): Promise<Record<string, number>> {
  for (let tries = 1; ; tries++) {
    let production: Production | undefined;
    try {
      await database.transaction(async (inner) => {
        production = new Production(inner, tries === 1 ? options : { ...options, trustsFrom: undefined });
        await production.through(work);
      });
      for (const table of production!.call.tables.keys()) countedTables(options.scope, database).add(table);
      runRulesOf(options.scope)?.onCounts(production!.counts);
      return production!.counts;
    } catch (error) {
      if (
        !production ||
        tries === MOST_TRIES ||
        !isUniqueViolation(error) ||
        !(await missedRows(database, production.call))
      )
        throw error;
      // Processes that race under one seed would go on drawing the same values.
      if (tries > 1) for (const { counter } of production.call.tables.values()) counter.seq += randomInt(100 * tries);
    }
  }
}

export async function create(db: DrizzleDatabase, recipe: Recipe, order: Order): Promise<Row[]> {
  const database = Database.of(db);
  const options = productionOptions(database);
  const count = 'count' in order ? order.count : order.length;
  const table = options.catalog.table(recipe.table);
  const plan = Plan.of(table, recipe).with('count' in order ? order.layer : order[0]);
  if (count === 0) return [];
  if (count === 1 && standsAlone(plan) && countedTables(options.scope, database).has(table)) {
    const row = await createAlone(database, plan, options);
    if (row) return [row];
  }

  let drafts: Draft[] = [];
  const trustsFrom = count <= 10 && !hasDatabaseHooks(recipe) ? LARGE_TABLE : undefined;
  await produce(database, { ...options, keepsRows: true, trustsFrom }, (production) => {
    drafts = [...draftsOf(production.call, recipe, order)];
    return production.run(drafts, count);
  });
  return drafts.map((draft) => draft.stored!);
}

export async function load(
  db: DrizzleDatabase,
  recipe: Recipe,
  count: number,
  layer: AnyLayer | undefined,
  own: WriteOptions,
): Promise<Record<string, number>> {
  const database = Database.of(db);
  const options = productionOptions(database, own);
  const counts = await produce(database, options, (production) =>
    production.run(draftsOf(production.call, recipe, { count, layer }), count),
  );
  return { [options.catalog.table(recipe.table).id]: 0, ...counts };
}
