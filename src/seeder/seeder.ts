import type { Faker } from '@faker-js/faker';
import { type Known, knownOf, withKnownParents } from '../factory/define/known-row.js';
import { assertLayer } from '../factory/define/layers.js';
import { type Recipe, recipeOf } from '../factory/define/recipe.js';
import type { AnyFactory, ColumnsOf, Db, KnownRow } from '../factory/define/types.js';
import { columnByProperty } from '../schema/keys.js';
import type { DrizzleTable, Row } from '../schema/model.js';
import { plainRegistry } from '../schema/registry.js';
import { assertCount, assertOptions, invalid, isPlainObject, show } from '../support/arguments.js';
import { distinct } from '../support/collections.js';
import { assertFixtureOptions, FIXTURE_OPTIONS, type FixtureOptions } from './fixture/options.js';
import type { ScriptWork } from './script/script.js';

const DEFINITION: unique symbol = Symbol.for('furrow.seeder');

/**
 * What `defineSeeder` returns.
 *
 * @example
 * const seeders: Record<string, Seeder> = { roles, users };
 */
export interface Seeder {
  readonly [DEFINITION]: unknown;
}

export type When = 'empty' | 'once' | 'always' | ((context: { db: Db }) => boolean | Promise<boolean>);

interface Conditions {
  /** Seeders, or their names, that must run first for a reason that no foreign key shows. */
  after?: readonly (Seeder | string)[];
  /** Where it runs. Default: everywhere but in `production`. */
  environments?: readonly string[];
  /**
   * Default: `'empty'`, that its tables had no rows when the run began; with a `key` or known rows, `'always'`.
   * `'once'` runs it once in a database, whatever its tables hold, and records its name there.
   */
  when?: When;
}

/**
 * What a seeder's `run` receives.
 *
 * @example
 * defineSeeder({ tables: [users], run: ({ db, scale }: SeederContext) => userFactory.load(db, Math.ceil(100 * scale)) });
 */
export interface SeederContext {
  /** The run's transaction. */
  readonly db: Db;
  /** Follows the run's seed, `now` and locale. */
  readonly faker: Faker;
  /** The moment that dates are relative to. */
  readonly now: Date;
  /** The run's `scale`. Multiply your own counts by it. */
  readonly scale: number;
}

interface Keyed<T extends DrizzleTable> {
  table: T;
  /** The columns that identify a row. Rows that are already stored are updated, not added. */
  key?: readonly (keyof NoInfer<T>['$inferSelect'] & string)[];
}

type SeederOptions<T extends DrizzleTable> = Conditions &
  (
    | { factory: AnyFactory; count: number }
    | { rows: readonly KnownRow[] }
    | (Keyed<T> & { rows: readonly NoInfer<ColumnsOf<T>>[] })
    | (Keyed<T> & { file: string | URL } & FixtureOptions)
    | { tables?: readonly DrizzleTable[]; run(context: SeederContext): unknown }
  );

export type Work =
  | { readonly form: 'factory'; readonly recipe: Recipe; readonly count: number }
  | { readonly form: 'known'; readonly rows: readonly Known[] }
  | { readonly form: 'rows'; readonly rows: readonly Row[]; readonly key: readonly string[] | undefined }
  | {
      readonly form: 'file';
      readonly file: string | URL;
      readonly options: FixtureOptions;
      readonly key: readonly string[] | undefined;
    }
  | { readonly form: 'run'; readonly run: (context: SeederContext) => unknown }
  | ScriptWork;

export interface Definition {
  readonly work: Work;
  /** The tables that `when: 'empty'` looks at. */
  readonly tables: readonly DrizzleTable[];
  readonly after: readonly unknown[];
  readonly environments: readonly string[] | undefined;
  readonly when: When;
  /** Holds the stack of the `defineSeeder` call. */
  readonly site: { stack?: string };
}

export function definitionOf(value: unknown): Definition | undefined {
  return typeof value === 'object' && value !== null ? (value as { [DEFINITION]?: Definition })[DEFINITION] : undefined;
}

export const seederOf = (definition: Definition): Seeder => Object.freeze({ [DEFINITION]: definition });

const FORMS = {
  factory: ['factory', 'count'],
  rows: ['table', 'rows', 'key'],
  file: ['table', 'file', 'key', ...FIXTURE_OPTIONS],
  run: ['tables', 'run'],
};

type Given = Record<string, unknown>;

function listIn(options: Given, name: string): unknown[] | undefined {
  const list = options[name];
  if (list === undefined || Array.isArray(list)) return list;
  throw invalid(`defineSeeder: ${name} must be an array, but is ${show(list)}.`);
}

const isOfKnownRows = (options: Given): boolean =>
  Array.isArray(options.rows) && !('table' in options) && !('key' in options);

function readWork(form: keyof typeof FORMS, options: Given): Pick<Definition, 'work' | 'tables'> {
  if (form === 'factory') {
    const recipe = recipeOf(options.factory);
    if (!recipe) throw invalid(`defineSeeder: factory must come from defineFactory, but is ${show(options.factory)}.`);
    assertCount(options.count, `The count of a seeder of "${plainRegistry.table(recipe.table).id}"`);
    return { work: { form, recipe, count: options.count }, tables: [recipe.table] };
  }
  if (form === 'run') {
    const tables = (listIn(options, 'tables') ?? []).map((table) => plainRegistry.table(table as DrizzleTable).drizzle);
    if (typeof options.run !== 'function')
      throw invalid(`defineSeeder: run must be a function, but is ${show(options.run)}.`);
    if (!options.tables && !options.when)
      throw invalid(`defineSeeder: list the tables that run fills, or say when it runs, as with when: 'always'.`);
    return { work: { form, run: options.run as (context: SeederContext) => unknown }, tables };
  }

  if (form === 'rows' && isOfKnownRows(options)) {
    const rows = listIn(options, 'rows')!.map((row) => {
      if (knownOf(row)) return knownOf(row)!;
      throw invalid(`defineSeeder: without a table, each of rows must come from defineRow, but one is ${show(row)}.`);
    });
    return {
      work: { form: 'known', rows },
      tables: distinct(withKnownParents(rows).map(({ recipe }) => recipe.table)),
    };
  }
  const table = plainRegistry.table(options.table as DrizzleTable);
  const key = listIn(options, 'key')?.map((name) => columnByProperty(table, String(name)).property);
  if (key?.length === 0) throw invalid('defineSeeder: key must name at least one column.');
  if (form === 'file') {
    const { file } = options;
    if (typeof file !== 'string' && !(file instanceof URL))
      throw invalid(`defineSeeder: file must be a path or a URL, but is ${show(file)}.`);
    assertFixtureOptions(options);
    const fixtureOptions = Object.fromEntries(FIXTURE_OPTIONS.map((name) => [name, options[name]]));
    return { work: { form, file, options: fixtureOptions, key }, tables: [table.drizzle] };
  }
  const rows = listIn(options, 'rows') ?? [];
  for (const row of rows) {
    if (!isPlainObject(row))
      throw invalid(`defineSeeder: each of rows must be an object of columns, but one is ${show(row)}.`);
    assertLayer(table, row);
  }
  return { work: { form, rows: rows as Row[], key }, tables: [table.drizzle] };
}

/**
 * Says what to seed: rows from a factory, fixed rows, a file, or whatever a function writes.
 *
 * @example
 * export default defineSeeder({ factory: postFactory.withComments(5), count: 200 });
 * @example
 * export default defineSeeder({ table: roles, rows: [{ code: 'admin', label: 'Admin' }], key: ['code'] });
 */
export function defineSeeder<T extends DrizzleTable>(options: SeederOptions<T>): Seeder {
  const given: Given = isPlainObject(options) ? options : {};
  const form = (Object.keys(FORMS) as (keyof typeof FORMS)[]).find((name) => name in given);
  const known = [...(form ? FORMS[form] : Object.values(FORMS).flat()), 'after', 'environments', 'when'];
  assertOptions(options, known, form ? `defineSeeder({ ${form} })` : 'defineSeeder');
  if (!form)
    throw invalid(
      'defineSeeder takes { factory, count }, { table, rows }, { rows }, { table, file } or { tables, run }.',
    );

  const { when = given.key || isOfKnownRows(given) ? 'always' : 'empty' } = options;
  if (typeof when !== 'function' && !['empty', 'once', 'always'].includes(when)) {
    throw invalid(`defineSeeder: when must be 'empty', 'once', 'always' or a function, but is ${show(when)}.`);
  }
  const site = {};
  Error.captureStackTrace(site, defineSeeder);
  const environments = listIn(given, 'environments')?.map(String);
  const definition: Definition = {
    ...readWork(form, given),
    after: listIn(given, 'after') ?? [],
    environments,
    when,
    site,
  };
  return seederOf(definition);
}
