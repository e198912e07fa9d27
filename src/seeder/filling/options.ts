import { blankRecipe, type Recipe, recipeOf } from '../../factory/define/recipe.js';
import { factoriesIn } from '../../factory/factory-check.js';
import type { DrizzleTable, Table } from '../../schema/model.js';
import { type AnySchema, findTable } from '../../schema/registry.js';
import { assertCount, invalid, isPlainObject, show } from '../../support/arguments.js';
import { entry } from '../../support/collections.js';
import { assertLogin, type LoginOptions, type LoginReport } from '../login/options.js';
import type { RunOptions, RunReport } from '../run-options.js';

/**
 * The options of `fill` and `explain`. Tables are named by their export name or their SQL name.
 *
 * @example
 * const options: FillOptions = { count: 20, counts: { posts: 500 }, skip: ['auditLog'] };
 */
export interface FillOptions extends RunOptions {
  /** Rows for each table. Default: 50. */
  count?: number;
  /** Rows for single tables, in place of `count`. */
  counts?: Readonly<Record<string, number>>;
  /** Factories to fill their tables through, in an object or an array. Of several for one table, the first counts. */
  factories?: object;
  /** Tables to leave as they are. */
  skip?: readonly (string | DrizzleTable)[];
  /** Skips each table that cannot be filled, and those that need it, and commits the rest. */
  keepGoing?: boolean;
  /** An account that can sign in, owns the largest tenant, and has rows of its own. */
  login?: LoginOptions;
  /** Makes what one customer would have after some months, with a login, in place of `count` rows in every table. */
  demo?: boolean;
  /** Folders of the application's source, which is read, and never run, for the values that it expects. Default: none. */
  source?: string | readonly string[] | false;
}

export const FILL_OPTIONS = ['count', 'counts', 'factories', 'skip', 'keepGoing', 'login', 'demo', 'source'];

export function assertFillOptions({ login, keepGoing = false, demo = false }: FillOptions): void {
  for (const [name, value] of Object.entries({ keepGoing, demo }))
    if (typeof value !== 'boolean') throw invalid(`${name} must be true or false, but is ${show(value)}.`);
  if (login !== undefined) assertLogin(login);
}

/**
 * What `fill` did. `seeders` has an entry for each table.
 *
 * @example
 * const { guessed, tenant }: FillReport = await fill(db, schema);
 */
export interface FillReport extends RunReport {
  /** A sentence for each guess, with those most likely to matter first. A factory settles it. */
  guessed: string[];
  /** The tenant's table, or null if there is none. */
  tenant: string | null;
  /** The table of the tenant's members, or null. */
  members: string | null;
  /** How to sign in, if there is a login. */
  login?: LoginReport;
}

export function tablesIn(schema: AnySchema, names: unknown, option: string): Table[] {
  if (names !== undefined && !Array.isArray(names))
    throw invalid(`${option} must be an array of tables or their names, but is ${show(names)}.`);
  return (names ?? []).map((name: string | DrizzleTable) => findTable(schema, name, option));
}

/** Each table's factory, by table id. Of several for one table, the first counts. */
export function recipesByTable({ registry }: AnySchema, factories: object | undefined): Map<string, Recipe> {
  const recipes = new Map<string, Recipe>();
  const isEmpty = typeof factories === 'object' && !recipeOf(factories) && Object.keys(factories).length === 0;
  if (factories === undefined || isEmpty) return recipes;
  for (const [, factory] of factoriesIn(factories))
    entry(recipes, registry.table(recipeOf(factory)!.table).id, () => recipeOf(factory)!);
  return recipes;
}

export const recipeOrBlank = (recipes: ReadonlyMap<string, Recipe>, table: Table): Recipe =>
  recipes.get(table.id) ?? blankRecipe(table.drizzle);

/** The counts that were given for single tables. */
export function countsByTable(schema: AnySchema, { count = 50, counts = {} }: FillOptions): Map<Table, number> {
  assertCount(count, 'count');
  if (!isPlainObject(counts)) throw invalid(`counts must be an object such as { users: 10 }, but is ${show(counts)}.`);
  const byTable = new Map<Table, number>();
  for (const [name, own] of Object.entries(counts)) {
    assertCount(own, `counts.${name}`);
    byTable.set(findTable(schema, name, 'counts'), own);
  }
  return byTable;
}
